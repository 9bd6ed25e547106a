#include "mm/load/working_set.h"

#include "drivers/clock.h"
#include "kernel/lib/settings.h"
#include "kernel/lib/util.h"
#include "mm/mmu/rmap.h"
#include "mm/space/region.h"

void working_set_touch(const pte_t *pte)
{
    struct space *space = pte_owner(pte)->space;
    struct pte_note *note = pte_note(pte);
    if (!space)
        return;
    space->working_set.size += !note->life;
    note->life = WORKING_SET_SAMPLES + 1; /* the interval under way does not count */
}

void working_set_forget(struct space *space, const pte_t *pte)
{
    struct pte_note *note = pte_note(pte);
    if (note->life) {
        space->working_set.size--;
        note->life = 0;
    }
}

/* `intervals` is more than one if the tick came late. */
static void sample(struct space *space, pte_t *pte, uint32_t intervals)
{
    struct pte_note *note = pte_note(pte);
    pte_collect_accessed(pte); /* the policy still gets its R, from the frame */
    if (note->life > WORKING_SET_SAMPLES)
        note->life = WORKING_SET_SAMPLES;
    else if (note->life > intervals)
        note->life -= intervals;
    else
        working_set_forget(space, pte);
}

void working_set_tick(struct space *space)
{
    struct working_set *set = &space->working_set;
    uint32_t interval_ms = settings.tau_ms / WORKING_SET_SAMPLES;
    set->run_time_ms = cycles_to_ns(space->owner->usage.user_cycles) / NS_PER_MS;
    uint32_t intervals = (set->run_time_ms - set->sampled_at_ms) / interval_ms;
    if (!intervals)
        return;
    set->sampled_at_ms += intervals * interval_ms;
    for_each_region(region, space)
        for (struct walk walk = walk_range(&space->tables, region->start, region->end);
             walk_next(&walk);)
            sample(space, walk.pte, intervals);
}
