#include "mm/reclaim/pageout.h"

#include "kernel/lib/settings.h"
#include "kernel/lib/util.h"
#include "mm/alloc/pool.h"
#include "mm/alloc/slab.h"
#include "mm/page.h"
#include "mm/reclaim/oom.h"
#include "mm/reclaim/reclaim.h"
#include "mm/swap/compress.h"
#include "mm/swap/swap.h"
#include "mm/task.h"
#include "mm/watch/event.h"
#include "mm/watch/vmstat.h"

static bool daemon_is_awake;
static uint32_t in_transit;
static uint32_t waiters; /* asleep on `pool` */

/* Evicts one cluster of pages; their writes become one disk command. Returns the frames gained. */
static uint32_t reclaim_cluster(uint64_t *counter)
{
    uint32_t slabs = slab_shrink();
    uint32_t pages = reclaim_for_pool(min(settings.cluster, pool.min));
    vmstat.slabs_freed += slabs;
    *counter += pages;
    return slabs + pages;
}

static void wake_waiters(void)
{
    if (waiters)
        wake_all(&pool);
}

static void run_daemon(void)
{
    for (;;) {
        while (!daemon_is_awake)
            sleep_on(&daemon_is_awake);
        vmstat.pageoutrun++;
        EMIT(EVENT_WATERMARK, DAEMON_WAKES, 0, pool_free_frames(), 0, 0);

        while (pool_will_be_below(pool.high) && reclaim_cluster(&vmstat.pgsteal_kswapd)) {
            compress_spill();
            task_yield();
        }
        EMIT(EVENT_WATERMARK, DAEMON_RESTS, 0, pool_free_frames() + pool.writing, 0, 0);
        daemon_is_awake = false;
        wake_waiters();
    }
}

void pageout_start_daemon(void)
{
    task_start_daemon("pageout", run_daemon);
}

void pageout_wake_if_low(void)
{
    if (unlikely(pool_will_be_below(pool.low)) && !daemon_is_awake) {
        daemon_is_awake = true;
        wake_all(&daemon_is_awake);
    }
}

static void wait_for_news(void)
{
    waiters++;
    if (!sleep_unless_dying(&pool))
        task_yield();
    waiters--;
}

/* After a search that found no victim: it may have freed slots, and compressed pages have slots
 * to go to even when swap is full. May sleep. */
static bool found_more_room(void)
{
    return (stranded_count && swap_has_room()) || compress_spill_oldest();
}

bool pageout_directly(void)
{
    vmstat.allocstall++;
    EMIT(EVENT_WATERMARK, DIRECT_RECLAIM, current_task->pid, pool_free_frames(), 0, 0);
    while (pool_free_frames() <= pool.min && !current_task->dying) {
        if (pool_will_be_below(pool.high) && reclaim_cluster(&vmstat.pgsteal_direct))
            continue;
        if (!in_transit && found_more_room())
            continue;
        if (!in_transit && !oom_kill())
            return false;
        wait_for_news();
    }
    return !current_task->dying;
}

void pageout_memory_freed(void)
{
    wake_waiters();
}

void pageout_io_begun(void)
{
    in_transit++;
}

void pageout_io_done(void)
{
    in_transit--;
    wake_waiters();
}

uint32_t pageout_in_transit(void)
{
    return in_transit;
}

void pageout_await_writes(void)
{
    /* Others may keep the queue busy for ever, but it is served in order. A page that changed
     * while it was being written goes round a second time. */
    for (int round = 0; round < 2; round++) {
        uint64_t enough = vmstat.pswpout + pool.writing;
        while (pool.writing && vmstat.pswpout < enough && !current_task->dying)
            wait_for_news();
    }
}

void pageout_await_quiet(void)
{
    while (in_transit || daemon_is_awake)
        wait_for_news();
}
