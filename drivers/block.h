/* The block layer: a queue of requests in front of each disk. A block is the size of a page.
 *
 * A disk command costs about the same whatever its size, so requests for neighbouring blocks are
 * merged into one. To give them the chance, a queue is started only when the kernel has finished
 * what it is doing. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "kernel/cpu/layout.h"
#include "kernel/lib/defer.h"

enum { BLOCK_MAX_MERGE = 256 };

/* One page to or from one block. Every frame descriptor has one, so that paging out never needs
 * memory. */
struct block_request {
    struct block_request *next;
    void (*done)(struct block_request *request); /* called like an interrupt handler */
    paddr_t page;
    uint32_t block : 20, write : 1, failed : 1, failures : 2;
};

/* Requests for the blocks from `first->block` upwards, in order. */
struct block_command {
    struct block_request *first;
    uint32_t count;
};

struct block_queue {
    struct block_request *first, *last;
};

enum block_priority { BLOCK_URGENT, BLOCK_BACKGROUND, BLOCK_PRIORITIES };

struct block_device {
    char name[8];
    uint32_t blocks;
    uint32_t max_merge;
    bool merge_writes;
    /* Begins `command`. The driver calls block_finish() later, never from here. */
    void (*start)(struct block_device *device);

    struct block_command command; /* first is NULL while the disk is idle */
    struct block_queue queues[BLOCK_PRIORITIES];
    uint32_t overtakes; /* urgent commands since the background queue's last turn */
    struct deferred dispatch;
    bool dead; /* it stopped answering: every request fails at once */
    uint64_t commands, retries;
};

/* Urgent is for a read that a process is waiting for. */
void block_submit(struct block_device *device, struct block_request *request,
                  enum block_priority priority);
/* Tries a read again whose data proved wrong. False if it has had all its tries. */
bool block_retry(struct block_device *device, struct block_request *request);

void block_finish(struct block_device *device, bool succeeded);
