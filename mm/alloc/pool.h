/* The free-frame pool: the buddy allocator's frames, and behind them the standby list of evicted
 * pages, oldest first. Three watermarks keep it stocked:
 *
 *     high   the page-out daemon rests
 *     low    the daemon wakes
 *     min    whoever wants a frame must reclaim one first; the rest is reclaim's own reserve
 */
#pragma once

#include "mm/frame.h"

struct pool {
    uint32_t min, low, high;
    struct list standby;
    uint32_t standby_count;
    uint32_t writing; /* pages being written to swap, whose frames will soon be here */
};
extern struct pool pool;

void pool_set_watermarks(void);
uint32_t pool_free_frames(void);
/* Whether the pool will be under `watermark` even when the writes in progress are done. */
bool pool_will_be_below(uint32_t watermark);

/* A frame comes zeroed, unless it is to hold a page (FRAME_LOOSE).
 * May sleep. NULL only if the caller has been killed, or memory is gone and nobody can be. */
struct frame *pool_alloc(enum frame_state state);
/* Never sleeps and never evicts. It may use half of the reserve; past that, NULL. */
struct frame *pool_alloc_now(enum frame_state state);
void pool_free(struct frame *frame);

/* The same, for the kernel's own use of a whole frame. */
void *pool_alloc_data(void);
void pool_free_data(void *data);

void pool_add_standby(struct frame *frame);
void pool_remove_standby(struct frame *frame);
/* Forgets every page on standby. */
void pool_drop_standby(void);

/* Counts down the `fail_alloc` setting of the checked kernel. */
bool pool_failure_is_due(void);
