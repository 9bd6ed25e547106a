#include "mm/space/mapping.h"

#include <linux/errno.h>

#include "kernel/lib/util.h"
#include "mm/alloc/buddy.h"
#include "mm/fault.h"
#include "mm/load/quota.h"
#include "mm/mmu/rmap.h"
#include "mm/page.h"
#include "mm/reclaim/exact.h"
#include "mm/space/object.h"

uint32_t mapping_lock_limit(void)
{
    return buddy.total_frames / 2;
}

bool mapping_can_lock(uint32_t pages)
{
    for_each_space(space)
        for_each_region(region, space)
            pages += region->locked ? region_pages(region) : 0;
    return pages <= mapping_lock_limit();
}

static void remove_regions(struct space *space, vaddr_t start, vaddr_t end)
{
    for (struct region *region; (region = region_from(space, start)) && region->start < end;)
        region_destroy(space, region);
}

int mapping_create(struct space *space, const struct region *model)
{
    if (model->locked && !mapping_can_lock(region_pages(model)))
        return -EAGAIN;
    if (!region_isolate(space, model->start, model->end))
        return -ENOMEM;
    remove_regions(space, model->start, model->end);
    if (!region_add(space, model))
        return -ENOMEM;
    region_merge(space, model->start, model->end);
    if (model->locked)
        mapping_populate(space, model->start, model->end);
    return 0;
}

int mapping_remove(struct space *space, vaddr_t start, vaddr_t end)
{
    if (!region_isolate(space, start, end))
        return -ENOMEM;
    remove_regions(space, start, end);
    for (vaddr_t base = start - start % TABLE_SPAN; base < end; base += TABLE_SPAN)
        if (region_range_is_free(space, base, base + TABLE_SPAN))
            page_table_free(&space->tables, base);
    return 0;
}

/* Entries lose permissions now, and gain them at their next fault. */
int mapping_protect(struct space *space, vaddr_t start, vaddr_t end, unsigned protection)
{
    for_each_region_in(region, space, start, end)
        if (protection & PROT_WRITE && region->never_writable)
            return -EACCES;
    if (!region_isolate(space, start, end))
        return -ENOMEM;
    for_each_region_in(region, space, start, end)
        region->protection = protection;
    region_merge(space, start, end);
    quota_invalidate();

    for (struct walk walk = walk_range(&space->tables, start, end); walk_next(&walk);) {
        if (protection == PROT_NONE)
            pte_close(walk.pte);
        else if (!(protection & PROT_WRITE))
            pte_write_protect(walk.pte);
    }
    return 0;
}

static void unlock_pages(struct space *space, vaddr_t start, vaddr_t end)
{
    for (struct walk walk = walk_range(&space->tables, start, end); walk_next(&walk);) {
        if (*walk.pte & PTE_LOCKED) {
            *walk.pte &= ~PTE_LOCKED;
            page_unpark(pte_frame(*walk.pte));
        }
    }
}

int mapping_lock(struct space *space, vaddr_t start, vaddr_t end, bool locked)
{
    if (!region_isolate(space, start, end))
        return -ENOMEM;
    uint32_t more = 0;
    for_each_region_in(region, space, start, end)
        more += region->locked ? 0 : region_pages(region);
    bool allowed = !locked || mapping_can_lock(more);
    for_each_region_in(region, space, start, end)
        region->locked = allowed ? locked : region->locked;
    region_merge(space, start, end);
    if (!allowed)
        return -ENOMEM;
    if (locked)
        return mapping_populate(space, start, end); /* the faults mark the entries */
    unlock_pages(space, start, end);
    return 0;
}

int mapping_grow(struct space *space, vaddr_t end, vaddr_t new_end)
{
    struct region *region = region_at(space, end - 1);
    if (!region_range_is_free(space, end, new_end))
        return -ENOMEM;
    struct region extension = *region;
    extension.start = end;
    extension.end = new_end;
    extension.first_index = region_index(region, end);
    return mapping_create(space, &extension);
}

static void move_entry(pte_t *from, pte_t *to)
{
    pte_t entry = *from;
    if (pte_is_resident(entry)) {
        rmap_remove(from);
        rmap_add(pte_frame(entry), to, entry % PAGE_SIZE);
        if (exact_is_watching(pte_owner(to)->space, pte_address(to)))
            pte_close(to);
    } else {
        *to = entry;
        *from = 0;
    }
    pte_note(to)->life = pte_note(from)->life;
    pte_note(from)->life = 0;
}

/* Everything that can fail comes first, so that a failure loses nothing. */
static bool prepare_move(struct space *space, vaddr_t from, uint32_t size, struct region *target)
{
    if (!region_isolate(space, from, from + size) || !region_add(space, target))
        return false;
    for (struct walk walk = walk_range(&space->tables, from, from + size); walk_next(&walk);) {
        if (!page_table_make(&space->tables, target->start + (walk.address - from))) {
            mapping_remove(space, target->start, target->end);
            return false;
        }
    }
    return true;
}

int mapping_move(struct space *space, vaddr_t from, uint32_t size, vaddr_t to, uint32_t new_size)
{
    struct region target = *region_at(space, from);
    target.first_index = region_index(&target, from);
    target.start = to;
    target.end = to + new_size;
    if (target.locked && !mapping_can_lock((new_size - size) / PAGE_SIZE))
        return -EAGAIN;
    if (!prepare_move(space, from, size, &target)) {
        region_merge(space, from, from + size);
        return -ENOMEM;
    }
    for (struct walk walk = walk_range(&space->tables, from, from + size); walk_next(&walk);)
        if (*walk.pte)
            move_entry(walk.pte, page_table_find(&space->tables, to + (walk.address - from)));
    mapping_remove(space, from, from + size);
    region_merge(space, to, to + new_size);
    if (target.locked)
        mapping_populate(space, to + size, to + new_size);
    return 0;
}

int mapping_set_heap_end(struct space *space, vaddr_t heap_end)
{
    if (heap_end < space->heap_start || heap_end > USER_MMAP_END)
        return -ENOMEM;
    struct region heap = {.start = page_round_up(space->heap_end),
                          .end = page_round_up(heap_end),
                          .protection = PROT_READ | PROT_WRITE,
                          .locked = space->locks_future};
    int error = 0;
    if (heap.end < heap.start)
        error = mapping_remove(space, heap.end, heap.start);
    else if (heap.end > heap.start)
        error = region_range_is_free(space, heap.start, heap.end + PAGE_SIZE)
                    ? mapping_create(space, &heap)
                    : -ENOMEM;
    if (!error)
        space->heap_end = heap_end;
    return error;
}

int mapping_populate(struct space *space, vaddr_t start, vaddr_t end)
{
    for_each_region_in(region, space, start, end) {
        bool write = region->protection & PROT_WRITE && !region->shared;
        for (vaddr_t address = max(start, region->start);
             region->protection && address < min(end, region->end); address += PAGE_SIZE) {
            if (fault_in(space, address, write) != FAULT_RESOLVED || current_task->dying)
                return -ENOMEM;
            task_yield();
        }
    }
    return 0;
}

bool mapping_is_resident(struct space *space, vaddr_t address)
{
    const struct region *region = region_at(space, address);
    const pte_t *pte = page_table_find(&space->tables, address);
    if (pte && *pte)
        return pte_is_resident(*pte) && frame_is_in_use(pte_frame(*pte));
    return region->object && object_has_resident(region->object, region_index(region, address));
}
