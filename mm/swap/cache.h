/* Finds the frame that holds a block of a disk. For the root archive this is the page cache, which
 * lets processes share a program. For swap it is the swap cache, which lets a parent and a child
 * that hold one slot share one read. */
#pragma once

#include "mm/frame.h"

void cache_init(struct block_device *root);

struct frame *cache_find(enum backing backing, uint32_t block);
void cache_add(struct frame *frame, enum backing backing, uint32_t block);
void cache_remove(struct frame *frame);
/* Whether anyone could still ask for this page, which nobody maps. */
bool cache_can_find_later(const struct frame *frame);

/* Finds the block, or starts to read it. The frame comes pinned; NULL if there is no memory.
 * May sleep. */
struct frame *cache_get(enum backing backing, uint32_t block);
/* Sleeps until the pinned frame has been read. False if it could not be. */
bool cache_await(struct frame *frame);

/* Starts to read a block that may be wanted soon; it will wait on the standby list. Never sleeps,
 * and returns false if no frame is to spare. */
bool cache_prefetch(enum backing backing, uint32_t block, enum block_priority priority);
