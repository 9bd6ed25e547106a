/* The free-frame pool: the buddy allocator's frames, and behind them the standby list of evicted
 * pages, oldest first. pool_alloc() takes from it, and three watermarks keep it stocked:
 *
 *     high   the page-out daemon rests
 *     low    the daemon wakes
 *     min    whoever wants a frame must reclaim one first; the rest is a reserve, half of which
 *            is for those who cannot wait
 */
#pragma once

#include "mm/alloc/frame.h"
#include "mm/base/upcalls.h"

struct pool {
    uint32_t min, low, high;
    uint32_t boost; /* how far low and high are above their usual levels; 0 in the textbook */
    struct list standby;
    uint32_t standby_count;
    uint32_t reading, writing; /* pages on their way from and to a disk */
};
extern struct pool pool;

void pool_set_watermarks(void);
uint32_t pool_free_frames(void);
/* Whether the pool will be under `watermark` even when the writes in progress are done. */
bool pool_will_be_below(uint32_t watermark);
/* Call after taking a frame: wakes the daemon if the pool is low. */
void pool_check_level(void);
/* Forgets every page on standby. */
void pool_drop_standby(void);
