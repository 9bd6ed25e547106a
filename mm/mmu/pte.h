/* A page table entry. The MMU reads the other bits only if PRESENT is set, which leaves us four
 * states:
 *
 *     empty    0                          never touched, or dropped because it can be made again
 *     open     frame | RESIDENT | PRESENT the program runs at full speed
 *     closed   frame | RESIDENT           the page has a frame, but we want the next access to trap
 *     swapped  slot                       the page is in that slot of swap
 *
 * Eviction only closes a page. Its entries become empty or swapped when the frame is reused.
 */
#pragma once

#include <stdbool.h>

#include "kernel/cpu/layout.h"

typedef uint32_t pte_t;

enum {
    PTE_PRESENT = 1 << 0,
    PTE_WRITABLE = 1 << 1,
    PTE_USER = 1 << 2,
    PTE_ACCESSED = 1 << 5, /* the textbook's R: the MMU sets it, we clear it */
    PTE_DIRTY = 1 << 6,    /* the textbook's M: likewise */

    /* The MMU ignores these three. */
    PTE_RESIDENT = 1 << 9,
    PTE_BORROWED = 1 << 10, /* the page belongs to the region's object, which can find it again */
    PTE_LOCKED = 1 << 11,   /* by mlock() */
};

enum { PTES_PER_TABLE = 1024, TABLE_SPAN = PTES_PER_TABLE * PAGE_SIZE };

/* What we know of a virtual page beyond its entry. Each page table has a twin frame of these. */
struct pte_note {
    uint32_t next_mapping : 28; /* see mm/mmu/rmap.h */
    uint32_t life : 4;          /* see mm/load/working_set.h */
};

static inline bool pte_is_resident(pte_t pte)
{
    return pte & PTE_RESIDENT;
}

static inline bool pte_is_swapped(pte_t pte)
{
    return pte && !pte_is_resident(pte);
}

/* Slot 0 is the swap header, so this is never an empty entry. */
static inline pte_t pte_for_slot(uint32_t slot)
{
    return slot << PAGE_SHIFT;
}

static inline uint32_t pte_slot(pte_t pte)
{
    return pte >> PAGE_SHIFT;
}
