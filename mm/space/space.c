#include "mm/space/space.h"

#include "drivers/clock.h"
#include "kernel/lib/util.h"
#include "mm/alloc/slab.h"
#include "mm/load/quota.h"
#include "mm/mmu/rmap.h"
#include "mm/mmu/tlb.h"
#include "mm/page.h"
#include "mm/reclaim/exact.h"
#include "mm/reclaim/pageout.h"
#include "mm/reclaim/replay.h"
#include "mm/space/object.h"
#include "mm/space/region.h"
#include "mm/swap/swap_slots.h"

enum { DEFAULT_STACK_LIMIT = 8 << 20 };

struct list spaces = LIST_INIT(spaces);
static struct slab_cache space_cache = SLAB_CACHE("space", struct space);

void space_set_owner(struct space *space, struct task *owner)
{
    space->owner = owner;
    space->pff.began = owner->usage.user_cycles;
    space->working_set.sampled_at_ms = space->working_set.run_time_ms =
        cycles_to_ns(owner->usage.user_cycles) / NS_PER_MS;
}

struct space *space_create(void)
{
    struct space *space = slab_alloc(&space_cache);
    if (!space)
        return NULL;
    space->tables.space = space;
    space_set_owner(space, current_task);
    space->users = 1;
    space->stack_limit = DEFAULT_STACK_LIMIT;
    list_init(&space->regions);
    domain_init(&space->domain, space);
    list_append(&spaces, &space->link);
    return space;
}

void space_destroy(struct space *space)
{
    replay_end(space);
    load_control_forget(space);
    tlb_unload(&space->tables);
    for_each_region(region, space)
        region_destroy(space, region);
    page_table_free_all(&space->tables);
    domain_destroy(&space->domain);
    list_remove(&space->link);
    kfree(space);
    quota_invalidate();
    pageout_memory_freed();
}

/* Copy-on-write: both sides get the page, and neither may write until a fault has had its say. */
static void share_entry(pte_t *from, pte_t *to, bool is_private, pte_t inherited)
{
    if (pte_is_resident(*from)) {
        if (is_private)
            pte_write_protect(from);
        rmap_add(pte_frame(*from), to, *from & inherited);
    } else if (pte_is_swapped(*from)) {
        slot_hold(pte_slot(*from));
        *to = *from;
    }
}

static bool fork_region(struct space *parent, struct space *child, const struct region *region)
{
    struct region copy = *region;
    copy.locked = false;
    if (!region_add(child, &copy))
        return false;
    pte_t inherited = PTE_USER | PTE_BORROWED | (exact_mode ? 0 : PTE_PRESENT | PTE_WRITABLE);
    pte_t *to = NULL;
    for (struct walk walk = walk_range(&parent->tables, region->start, region->end);
         walk_next(&walk);) {
        to = to && walk.address % TABLE_SPAN ? to + 1
                                             : page_table_make(&child->tables, walk.address);
        if (!to)
            return false;
        share_entry(walk.pte, to, !region->shared, inherited);
    }
    return true;
}

struct space *space_fork(struct space *parent)
{
    struct space *child = space_create();
    if (!child)
        return NULL;
    child->heap_start = parent->heap_start;
    child->heap_end = parent->heap_end;
    child->stack_limit = parent->stack_limit;

    bool succeeded = page_table_make(&child->tables, USER_END - PAGE_SIZE); /* for a directory */
    for_each_region(region, parent)
        succeeded = succeeded && fork_region(parent, child, region);
    if (succeeded)
        return child;
    space_destroy(child);
    return NULL;
}

uint32_t space_size(const struct space *space)
{
    uint32_t pages = 0;
    for_each_region(region, space)
        pages += region->protection ? region_pages(region) : 0;
    return pages;
}

static bool is_in_swap(pte_t pte)
{
    if (!pte_is_resident(pte))
        return pte_is_swapped(pte);
    return !frame_is_in_use(pte_frame(pte)) && pte_frame(pte)->backing == BACKING_SWAP;
}

static void count_entry(const struct region *region, const struct walk *walk,
                        struct space_usage *usage)
{
    pte_t pte = *walk->pte;
    if (!pte && region->object) { /* a shared page is in swap if its object says so */
        const pte_t *own = object_entry(region->object, region_index(region, walk->address));
        pte = own ? *own : 0;
    } else if (pte_is_resident(pte) && frame_is_in_use(pte_frame(pte))) {
        usage->resident_file += pte_frame(pte)->backing == BACKING_FILE;
    }
    usage->swapped += is_in_swap(pte);
    usage->working_set_swapped += is_in_swap(pte) && pte_note(walk->pte)->life;
}

struct space_usage space_usage(const struct space *space)
{
    struct space_usage usage = {
        .resident = space->tables.resident,
        .tables = space->tables.frames + space->region_count * sizeof(struct region) / PAGE_SIZE,
    };
    for_each_region(region, space) {
        usage.size += region_pages(region);
        usage.locked += region->locked ? region_pages(region) : 0;
        for (struct walk walk = walk_range(&space->tables, region->start, region->end);
             walk_next(&walk);)
            count_entry(region, &walk, &usage);
    }
    return usage;
}
