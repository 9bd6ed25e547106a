/* A policy's mistake is cheap while its victim is still on standby, and a page that was read ahead
 * is of use only that long. So when frames on standby are wanted much more often than pages on the
 * disk are, the list is too short. Raising the watermarks makes it longer, and takes no page out
 * of RAM. It does cost minor faults and early writes, so they sink again when that stops paying. */
#include "mm/speed/boost.h"

#include "drivers/clock.h"
#include "kernel/lib/settings.h"
#include "kernel/lib/util.h"
#include "mm/alloc/buddy.h"
#include "mm/base/vmstat.h"
#include "mm/page/pool.h"
#include "mm/swap/swap_slots.h"

enum { MISSES_TO_JUDGE = 128, PATIENCE_MS = 500, WORTHWHILE_RATIO = 2, MOST_PART_OF_RAM = 4 };

static struct sample {
    uint64_t time, hits, swap_ins, read_ahead;
} before;

/* Compares the hits for each frame on standby with the misses for each page on the disk. Hits come
 * in bursts, as the hand passes hot pages, so it rises much faster than it sinks. */
static uint32_t next_boost(uint64_t hits, uint64_t misses)
{
    uint32_t most = min(buddy.total_frames, slot_counts.free) / MOST_PART_OF_RAM;
    uint32_t only_on_disk = slot_counts.used - slot_counts.cached;
    uint32_t on_standby = pool.high + settings.cluster; /* the daemon finishes its cluster */
    if (hits * only_on_disk > WORTHWHILE_RATIO * misses * on_standby)
        return min(pool.boost + pool.high / 2, most);
    return excess(pool.boost, pool.high / 32);
}

static void set_boost(uint32_t boost)
{
    if (boost != pool.boost) {
        pool.boost = boost;
        pool_set_watermarks();
    }
}

void boost_tick(bool is_allowed)
{
    struct sample now = {clock_ns(), vmstat.fault_rescue + vmstat.readahead_hits,
                         vmstat.fault_swap_in, vmstat.readahead_hits};
    uint32_t misses = excess(now.swap_ins - before.swap_ins, now.read_ahead - before.read_ahead);
    if (!is_allowed || now.time - before.time > PATIENCE_MS * NS_PER_MS)
        set_boost(0);
    else if (misses >= MISSES_TO_JUDGE)
        set_boost(next_boost(now.hits - before.hits, misses));
    else
        return;
    before = now;
}
