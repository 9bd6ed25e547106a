#include "mm/alloc/pool.h"

#include "kernel/cpu/page_ops.h"
#include "kernel/lib/settings.h"
#include "kernel/lib/util.h"
#include "mm/alloc/buddy.h"
#include "mm/page.h"
#include "mm/reclaim/pageout.h"
#include "mm/task.h"
#include "mm/watch/event.h"

enum { POISON = 0x6B6B6B6B };

struct pool pool = {.standby = LIST_INIT(pool.standby)};

static uint32_t square_root(uint32_t square)
{
    uint32_t root = 0;
    while ((root + 1) * (root + 1) <= square)
        root++;
    return root;
}

/* Linux's formulas. */
void pool_set_watermarks(void)
{
    uint32_t kib = settings.min_free_kbytes;
    if (!kib)
        kib = square_root(16 * buddy.total_frames * KIB_PER_PAGE);
    pool.min = clamp(kib / KIB_PER_PAGE, 8, buddy.total_frames / 4);
    pool.low = pool.min + pool.min / 4;
    pool.high = pool.min + pool.min / 2;
    settings.min_free_kbytes = pool.min * KIB_PER_PAGE;
    EMIT(EVENT_LIMITS, 0, 0, pool.min, pool.low, pool.high);
}

uint32_t pool_free_frames(void)
{
    return buddy.free_frames + pool.standby_count;
}

bool pool_will_be_below(uint32_t watermark)
{
    return pool_free_frames() + pool.writing < watermark;
}

static struct frame *reuse_oldest_standby(void)
{
    struct frame *frame = container_of(pool.standby.next, struct frame, link);
    pool_remove_standby(frame);
    page_forget(frame);
    return frame;
}

static struct frame *take(enum frame_state state)
{
    struct frame *frame = buddy.free_frames ? buddy_alloc(0) : reuse_oldest_standby();
    frame->state = state;
    /* Also for speed: an emulator slows every store to a frame that still holds old code. */
    if (state != FRAME_LOOSE)
        page_fill(frame_data(frame), 0);
    pageout_wake_if_low();
    return frame;
}

struct frame *pool_alloc(enum frame_state state)
{
    if (pool_failure_is_due())
        return NULL;
    if (unlikely(pool_free_frames() <= pool.min) && !pageout_directly())
        return NULL;
    return take(state);
}

struct frame *pool_alloc_now(enum frame_state state)
{
    return pool_free_frames() > pool.min / 2 ? take(state) : NULL;
}

void pool_free(struct frame *frame)
{
    if (CHECKED)
        page_fill(frame_data(frame), POISON);
    buddy_free(frame, 0);
}

void *pool_alloc_data(void)
{
    struct frame *frame = pool_alloc(FRAME_KERNEL);
    return frame ? frame_data(frame) : NULL;
}

void pool_free_data(void *data)
{
    if (data)
        pool_free(frame_containing(data));
}

void pool_add_standby(struct frame *frame)
{
    frame->state = FRAME_STANDBY;
    list_append(&pool.standby, &frame->link);
    pool.standby_count++;
}

void pool_remove_standby(struct frame *frame)
{
    frame->state = FRAME_LOOSE;
    list_remove(&frame->link);
    pool.standby_count--;
}

void pool_drop_standby(void)
{
    while (pool.standby_count)
        pool_free(reuse_oldest_standby());
}

bool pool_failure_is_due(void)
{
    return CHECKED && current_task->allocations_to_failure &&
           --current_task->allocations_to_failure == 0;
}
