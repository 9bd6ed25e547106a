/* Two-level page tables. An address space has one set, and so has each object in /tmp or shared
 * memory, although the MMU never sees those: with entries of their own, their pages are evicted
 * and swapped by the same code as any other. */
#pragma once

#include "mm/frame.h"

struct page_tables {
    pte_t *directory;    /* NULL until the first entry is needed */
    struct space *space; /* NULL for an object's */
    uint32_t frames;     /* that the tables themselves take up */
    uint32_t resident;   /* entries whose frames are in use */
};

/* The entry for `address`, or NULL if its table does not exist. */
pte_t *page_table_find(const struct page_tables *tables, vaddr_t address);
/* The same, but makes the table. May sleep. NULL if there is no memory. */
pte_t *page_table_make(struct page_tables *tables, vaddr_t address);

/* Frees the table that maps `address`, whose entries must be empty. */
void page_table_free(struct page_tables *tables, vaddr_t address);
void page_table_free_all(struct page_tables *tables);

/* From an entry back to what it describes, through the descriptor of the table's own frame. */

static inline unsigned pte_index(const pte_t *pte)
{
    return (uintptr_t)pte % PAGE_SIZE / sizeof *pte;
}

static inline struct page_tables *pte_owner(const pte_t *pte)
{
    return frame_containing(pte)->table.owner;
}

static inline vaddr_t pte_address(const pte_t *pte)
{
    return frame_containing(pte)->table.base + pte_index(pte) * PAGE_SIZE;
}

static inline struct pte_note *pte_note(const pte_t *pte)
{
    return &frame_containing(pte)->table.notes[pte_index(pte)];
}

/* Visits the entries for a range of addresses, skipping tables that do not exist:
 *
 *     for (struct walk walk = walk_range(tables, start, end); walk_next(&walk);)
 *         ... walk.pte, walk.address ...
 */
struct walk {
    const struct page_tables *tables;
    vaddr_t address, end;
    pte_t *pte;
};

static inline struct walk walk_range(const struct page_tables *tables, vaddr_t start, vaddr_t end)
{
    return (struct walk){.tables = tables, .address = start - PAGE_SIZE, .end = end};
}

static inline bool walk_next(struct walk *walk)
{
    walk->address += PAGE_SIZE;
    if (walk->pte && walk->address % TABLE_SPAN) {
        walk->pte++;
        return walk->address < walk->end;
    }
    for (; walk->address < walk->end; walk->address = (walk->address | (TABLE_SPAN - 1)) + 1) {
        walk->pte = page_table_find(walk->tables, walk->address);
        if (walk->pte)
            return true;
    }
    return false;
}
