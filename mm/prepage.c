#include "mm/prepage.h"

#include "kernel/lib/util.h"
#include "mm/cache.h"
#include "mm/fault.h"
#include "mm/pool.h"
#include "mm/quota.h"
#include "mm/vmstat.h"

void prepage_start_reads(struct space *space, vaddr_t start, vaddr_t end)
{
    uint32_t budget = pool_free_frames() / 2;
    for (struct walk walk = walk_range(&space->tables, start, end); budget && walk_next(&walk);)
        if (pte_is_swapped(*walk.pte))
            budget = cache_prefetch(BACKING_SWAP, pte_slot(*walk.pte), BLOCK_BACKGROUND)
                         ? budget - 1
                         : 0;
}

static bool is_missing(const pte_t *pte)
{
    return pte_note(pte)->life && *pte &&
           !(pte_is_resident(*pte) && frame_is_in_use(pte_frame(*pte)));
}

/* Starts to read the next missing pages from `walk` on, and returns where it stopped. */
static vaddr_t start_batch(struct walk walk)
{
    uint32_t budget = clamp(pool_free_frames() / 3, 1, BLOCK_MAX_MERGE);
    do {
        if (!is_missing(walk.pte) || !pte_is_swapped(*walk.pte))
            continue;
        if (!cache_prefetch(BACKING_SWAP, pte_slot(*walk.pte), BLOCK_BACKGROUND))
            break;
        budget--;
    } while (budget && walk_next(&walk));
    return walk.address;
}

void prepage_working_set(struct space *space)
{
    uint32_t room = min(domain_capacity(), quota_limit(space));
    vaddr_t requested_to = 0;
    for (struct walk walk = walk_range(&space->tables, 0, USER_END); walk_next(&walk);) {
        if (!is_missing(walk.pte))
            continue;
        if (space->load.suspended || current_task->dying || space->tables.resident >= room)
            return;
        if (walk.address > requested_to)
            requested_to = start_batch(walk);
        vmstat.prepaged += fault_in(space, walk.address, false) == FAULT_RESOLVED;
    }
}
