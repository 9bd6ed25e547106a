#include "mm/mmu/rmap.h"

#include "kernel/lib/panic.h"
#include "mm/load/working_set.h"
#include "mm/mmu/tlb.h"

static void set_next(const pte_t *pte, const pte_t *next)
{
    pte_note(pte)->next_mapping = next ? kernel_to_physical(next) / sizeof(pte_t) : 0;
}

void rmap_add(struct frame *frame, pte_t *pte, pte_t bits)
{
    ASSERT(!pte_is_resident(*pte));
    *pte = frame_address(frame) | PTE_RESIDENT | bits;
    set_next(pte, frame->mappings);
    frame->mappings = pte;
    pte_owner(pte)->resident += frame_is_in_use(frame);
}

void rmap_remove(pte_t *pte)
{
    struct frame *frame = pte_frame(*pte);
    if (frame->mappings == pte) {
        frame->mappings = rmap_next(pte);
    } else {
        pte_t *before = frame->mappings;
        while (rmap_next(before) != pte)
            before = rmap_next(before);
        set_next(before, rmap_next(pte));
    }
    pte_close(pte);
    if (*pte & PTE_ACCESSED)
        frame->referenced = true;
    if (*pte & PTE_DIRTY)
        frame->dirty = true;
    pte_owner(pte)->resident -= frame_is_in_use(frame);
    *pte = 0;
}

/* Returns whether any of `bits` was set. */
static bool clear_bits(pte_t *pte, pte_t bits)
{
    pte_t old = *pte;
    if (!(old & bits))
        return false;
    *pte = old & ~bits;
    if (old & PTE_PRESENT)
        tlb_invalidate(pte);
    return true;
}

void pte_close(pte_t *pte)
{
    clear_bits(pte, PTE_PRESENT | PTE_WRITABLE);
}

void pte_write_protect(pte_t *pte)
{
    clear_bits(pte, PTE_WRITABLE);
}

/* The policy and the working-set monitor both live on A. Whichever clears it tells the other. */
bool pte_collect_accessed(pte_t *pte)
{
    if (!clear_bits(pte, PTE_ACCESSED))
        return false;
    pte_frame(*pte)->referenced = true;
    working_set_touch(pte);
    return true;
}

bool rmap_any(const struct frame *frame, pte_t bits)
{
    for_each_mapping(pte, frame)
        if (*pte & bits)
            return true;
    return false;
}

bool rmap_is_referenced(const struct frame *frame)
{
    return frame->referenced || rmap_any(frame, PTE_ACCESSED);
}

bool rmap_is_dirty(const struct frame *frame)
{
    return frame->dirty || rmap_any(frame, PTE_DIRTY);
}

bool rmap_clear_referenced(struct frame *frame)
{
    for_each_mapping(pte, frame)
        pte_collect_accessed(pte);
    bool was_referenced = frame->referenced;
    frame->referenced = false;
    return was_referenced;
}

void rmap_clear_dirty(struct frame *frame)
{
    for_each_mapping(pte, frame)
        clear_bits(pte, PTE_DIRTY);
    frame->dirty = false;
}

pte_t *rmap_user_mapping(const struct frame *frame)
{
    for_each_mapping(pte, frame)
        if (pte_owner(pte)->space)
            return pte;
    return NULL;
}
