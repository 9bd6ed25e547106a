#include "mm/page/pool.h"

#include "kernel/lib/settings.h"
#include "mm/alloc/buddy.h"
#include "mm/base/event.h"
#include "mm/page/page.h"
#include "mm/page/pageout.h"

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
    pool.low = pool.min + pool.min / 4 + pool.boost;
    pool.high = pool.min + pool.min / 2 + pool.boost;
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

void pool_check_level(void)
{
    if (unlikely(pool_will_be_below(pool.low)))
        pageout_wake_daemon();
}

static struct frame *reuse_oldest_standby(void)
{
    return page_reuse(container_of(pool.standby.next, struct frame, link));
}

static struct frame *take(void)
{
    struct frame *frame = frame_from_chosen_node();
    if (!frame)
        frame = buddy.free_frames ? buddy_alloc(0) : reuse_oldest_standby();
    pool_check_level();
    return frame;
}

struct frame *pool_alloc(void)
{
    if (allocation_must_fail())
        return NULL;
    if (unlikely(pool_free_frames() <= pool.min) && !pageout_directly())
        return NULL;
    return take();
}

struct frame *pool_alloc_now(void)
{
    return pool_free_frames() > pool.min / 2 ? take() : NULL;
}

void pool_drop_standby(void)
{
    while (pool.standby_count)
        frame_free(reuse_oldest_standby());
}
