/* Eviction. A policy chooses the victim; this takes it away. Nothing here sleeps or needs memory:
 * a dirty victim is queued for the disk, and its frame reaches the pool when the write is done. */
#pragma once

#include "mm/reclaim/domain.h"

/* Evicts up to `count` pages from wherever they can best be spared. Returns how many. */
uint32_t reclaim_for_pool(uint32_t count);
/* Tells the domain's policy of a miss on `incoming`, and evicts if its quota is used up. */
void reclaim_make_room(struct domain *domain, struct frame *incoming);
/* Evicts what a process holds beyond its limit. */
void reclaim_excess(struct space *space);
/* Evicts every page of a range that only this process uses. Returns how many. */
uint32_t reclaim_range(struct space *space, vaddr_t start, vaddr_t end);
