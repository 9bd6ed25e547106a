#include "mm/space/region.h"

#include "kernel/lib/settings.h"
#include "kernel/lib/util.h"
#include "mm/alloc/slab.h"
#include "mm/load/quota.h"
#include "mm/page.h"
#include "mm/space/mapping.h"
#include "mm/space/object.h"

/* The stack stops this far above its neighbour, so that an overflow faults. */
enum { STACK_GAP = 1 << 20 };

static struct slab_cache region_cache = SLAB_CACHE("region", struct region);

static struct region *region_of(const struct space *space, const struct list *link)
{
    return link == &space->regions ? NULL : container_of(link, struct region, link);
}

static struct region *region_before(const struct space *space, const struct region *region)
{
    return region_of(space, region->link.prev);
}

struct region *region_after(const struct space *space, const struct region *region)
{
    return region_of(space, region->link.next);
}

/* Searches come in runs, so each walks on from where the last one ended. */
struct region *region_from(struct space *space, vaddr_t address)
{
    struct region *region = space->last_region;
    if (!region)
        region = region_of(space, space->regions.next);
    while (region && address < region->start && region_before(space, region))
        region = region_before(space, region);
    for (; region && address >= region->end; region = region_after(space, region))
        space->last_region = region;
    if (region)
        space->last_region = region;
    return region;
}

struct region *region_at(struct space *space, vaddr_t address)
{
    struct region *region = region_from(space, address);
    return region && address >= region->start ? region : NULL;
}

struct region *region_for_access(struct space *space, vaddr_t address)
{
    struct region *region = region_from(space, address);
    if (!region || address >= region->start)
        return region;
    const struct region *below = region_before(space, region);
    if (!region->is_stack || USER_END - address > space->stack_limit ||
        (below && address - below->end < STACK_GAP))
        return NULL;
    if (region->locked && !mapping_can_lock(pages_for(region->start - address)))
        return NULL;
    region->start = page_round_down(address);
    quota_invalidate();
    return region;
}

bool region_allows(const struct region *region, bool write)
{
    /* This MMU cannot forbid reading, or running, a page that may be used at all. */
    return write ? region->protection & PROT_WRITE : region->protection != PROT_NONE;
}

bool region_is_past_stack(struct space *space, vaddr_t address)
{
    const struct region *region = region_from(space, address);
    return region && region->is_stack && region->start - address <= STACK_GAP;
}

bool region_range_is_free(struct space *space, vaddr_t start, vaddr_t end)
{
    const struct region *region = region_from(space, start);
    return !region || region->start >= end;
}

bool region_range_is_mapped(struct space *space, vaddr_t start, vaddr_t end)
{
    for (const struct region *region; start < end; start = region->end) {
        region = region_at(space, start);
        if (!region)
            return false;
    }
    return true;
}

vaddr_t region_find_gap(const struct space *space, uint32_t size)
{
    vaddr_t top = USER_MMAP_END;
    for (const struct region *region = region_of(space, space->regions.prev);
         region && excess(top, region->end) < size; region = region_before(space, region))
        top = min(top, region->start);
    return excess(top, USER_START) >= size ? top - size : 0;
}

struct region *region_add(struct space *space, const struct region *model)
{
    if (space->region_count >= settings.max_map_count)
        return NULL;
    struct region *region = slab_alloc(&region_cache);
    if (!region)
        return NULL;
    *region = *model;
    if (region->object)
        object_hold(region->object);
    struct region *above = region_from(space, region->end);
    list_insert_before(above ? &above->link : &space->regions, &region->link);
    space->region_count++;
    quota_invalidate();
    return region;
}

static void remove_region(struct space *space, struct region *region)
{
    if (region->object)
        object_release(region->object);
    space->last_region = region_before(space, region);
    list_remove(&region->link);
    space->region_count--;
    kfree(region);
    quota_invalidate();
}

static bool split_at(struct space *space, vaddr_t address)
{
    struct region *lower = region_at(space, address);
    if (!lower || lower->start == address)
        return true;
    struct region upper = *lower;
    upper.start = address;
    upper.first_index = region_index(lower, address);
    if (!region_add(space, &upper))
        return false;
    lower->end = address;
    return true;
}

bool region_isolate(struct space *space, vaddr_t start, vaddr_t end)
{
    if (split_at(space, start) && split_at(space, end))
        return true;
    region_merge(space, start, end);
    return false;
}

static bool continues(const struct region *lower, const struct region *upper)
{
    return lower->end == upper->start && lower->object == upper->object &&
           (!lower->object || region_index(lower, lower->end) == upper->first_index) &&
           lower->protection == upper->protection && lower->shared == upper->shared &&
           lower->never_writable == upper->never_writable && lower->locked == upper->locked &&
           lower->is_stack == upper->is_stack;
}

void region_merge(struct space *space, vaddr_t start, vaddr_t end)
{
    struct region *lower = region_from(space, excess(start, 1)), *upper;
    for (; lower && lower->end <= end && (upper = region_after(space, lower)); lower = upper) {
        if (continues(lower, upper)) {
            upper->start = lower->start;
            upper->first_index = lower->first_index;
            remove_region(space, lower);
        }
    }
}

void region_discard_pages(struct space *space, vaddr_t start, vaddr_t end)
{
    struct usage *usage = &space->owner->usage;
    usage->peak_resident = max(usage->peak_resident, space->tables.resident);
    for (struct walk walk = walk_range(&space->tables, start, end); walk_next(&walk);) {
        page_unmap(walk.pte);
        working_set_forget(space, walk.pte);
    }
}

void region_destroy(struct space *space, struct region *region)
{
    region_discard_pages(space, region->start, region->end);
    remove_region(space, region);
}
