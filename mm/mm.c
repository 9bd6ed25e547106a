#include "mm/mm.h"

#include "drivers/clock.h"
#include "kernel/lib/settings.h"
#include "mm/alloc/buddy.h"
#include "mm/alloc/pool.h"
#include "mm/alloc/slab.h"
#include "mm/load/quota.h"
#include "mm/load/thrashing.h"
#include "mm/reclaim/exact.h"
#include "mm/reclaim/pageout.h"
#include "mm/reclaim/reclaim.h"
#include "mm/space/space.h"
#include "mm/swap/swap.h"
#include "mm/watch/audit.h"
#include "mm/watch/event.h"
#include "mm/watch/vmstat.h"

/* A window must be long enough for a program to go through all of memory. */
enum { SHORTEST_DEFAULT_TAU_MS = 200, FRAMES_PER_TAU_MS = 50 };
/* A tick that looks at every page may take at most one part in so many of the time. */
enum { TICK_COST_RATIO = 10 };

struct vmstat vmstat;

void mm_init(void)
{
    if (!settings.tau_ms)
        settings.tau_ms = max(SHORTEST_DEFAULT_TAU_MS, buddy.total_frames / FRAMES_PER_TAU_MS);
    if (!settings.max_map_count)
        settings.max_map_count = min(buddy.total_frames, 65530);
    mm_apply_settings();
    pageout_start_daemon();
}

static void tick_policies(uint64_t now)
{
    static uint64_t due;
    if (now < due)
        return;
    domain_tick_all();
    due = now + (settings.tick_ms - MM_TICK_MS / 2) * NS_PER_MS +
          (clock_ns() - now) * TICK_COST_RATIO;
}

static void control_load(uint64_t now)
{
    static uint64_t due;
    if (now < due)
        return;
    due = now + (THRASHING_PERIOD_MS - MM_TICK_MS / 2) * NS_PER_MS;
    quota_invalidate(); /* the kernel's own share of memory drifts */
    for_each_space(space)
        reclaim_excess(space);
    thrashing_measure();
    load_control_decide();
}

void mm_tick(void)
{
    for_each_space(space) {
        working_set_tick(space);
        pff_tick(space);
    }
    tick_policies(clock_ns());
    control_load(clock_ns());
    if (events_are_wanted)
        event_sample();
}

static void drop_caches(void)
{
    pageout_await_writes();
    pool_drop_standby();
    vmstat.slabs_freed += slab_shrink();
}

void mm_apply_settings(void)
{
    event_apply_settings();
    pool_set_watermarks();
    domain_apply_settings();
    exact_apply_settings();
    quota_invalidate();
    if (swap_device)
        swap_device->merge_writes = settings.cluster > 1;

    /* These two are orders, not states. */
    bool should_drop = settings.drop_caches, should_audit = settings.audit;
    settings.drop_caches = settings.audit = 0;
    if (should_drop)
        drop_caches();
    if (should_audit)
        audit_memory();
}

void mm_drop_everything(void)
{
    pageout_await_quiet();
    domain_destroy(&system_domain); /* it may remember evicted pages */
    domain_init(&system_domain, NULL);
    drop_caches();
}
