#include "mm/wiring/mm.h"

#include "drivers/clock.h"
#include "kernel/lib/settings.h"
#include "mm/alloc/buddy.h"
#include "mm/alloc/slab.h"
#include "mm/base/event.h"
#include "mm/base/vmstat.h"
#include "mm/exact/exact.h"
#include "mm/load/load.h"
#include "mm/load/quota.h"
#include "mm/load/scope.h"
#include "mm/page/pageout.h"
#include "mm/page/pool.h"
#include "mm/placement/balance.h"
#include "mm/placement/large.h"
#include "mm/placement/numa.h"
#include "mm/speed/boost.h"
#include "mm/swap/swap.h"
#include "mm/watch/audit.h"
#include "mm/watch/record.h"

/* A window must be long enough for a program to go through all of memory. */
enum { SHORTEST_DEFAULT_TAU_MS = 200, FRAMES_PER_TAU_MS = 50 };
/* A tick that looks at every page may take at most one part in so many of the time. */
enum { TICK_COST_RATIO = 10 };

void mm_init(void)
{
    if (!settings.tau_ms)
        settings.tau_ms = max(SHORTEST_DEFAULT_TAU_MS, buddy.total_frames / FRAMES_PER_TAU_MS);
    if (!settings.max_map_count)
        settings.max_map_count = min(buddy.total_frames, 65530);
    domain_init(&system_domain, NULL);
    mm_apply_settings();
    pageout_start_daemon();
}

static void tick_policies(uint64_t now)
{
    static uint64_t due;
    if (now < due)
        return;
    domain_tick(&system_domain);
    for_each_space(space)
        domain_tick(&space->load->domain);
    if (large_page_count)
        large_tick();
    if (settings.numa_balancing && node_count > 1)
        balance_tick();
    due = now + (settings.tick_ms - MM_TICK_MS / 2) * NS_PER_MS +
          (clock_ns() - now) * TICK_COST_RATIO;
}

void mm_tick(void)
{
    load_tick();
    /* Quotas and load control share out the frames in their own ways. */
    boost_tick(settings.watermark_boost && !quotas_are_on() && !thrashing.active &&
               !load_control_suspended());
    tick_policies(clock_ns());
    if (events_are_wanted)
        record_sample();
}

void mm_note_system_call(struct space *space)
{
    space->peak_pages = max(space->peak_pages, space->pages); /* only a call can shrink it */
    instruction_done(&space->instruction);
    if (exact_concerns(space))
        exact_instruction_done(space);
}

static void drop_caches(void)
{
    pageout_await_writes();
    pool_drop_standby();
    page_table_shrink(0);
    vmstat.slabs_freed += slab_shrink();
}

void mm_apply_settings(void)
{
    record_apply_settings();
    pool_set_watermarks();
    scope_apply_settings();
    exact_apply_settings();
    if (swap_device)
        swap_device->merge_writes = settings.cluster > 1;

    /* These are orders, not states. */
    bool should_compact = settings.compact_memory;
    bool should_drop = settings.drop_caches, should_audit = settings.audit;
    settings.drop_caches = settings.audit = settings.compact_memory = 0;
    large_split_unwanted();
    if (should_drop)
        drop_caches();
    if (should_compact)
        compact_all();
    if (should_audit)
        audit_memory();
}

void mm_drop_everything(void)
{
    pageout_await_quiet();
    scope_forget_history();
    drop_caches();
}
