#include "mm/mmu/page_table.h"

#include "kernel/cpu/window.h"
#include "kernel/lib/string.h"
#include "mm/alloc/pool.h"
#include "mm/mmu/tlb.h"

enum { USER_TABLES = USER_END / TABLE_SPAN, FRAMES_PER_TABLE = 2 };

pte_t *page_table_find(const struct page_tables *tables, vaddr_t address)
{
    pte_t directory_entry = tables->directory ? tables->directory[address / TABLE_SPAN] : 0;
    if (!directory_entry)
        return NULL;
    pte_t *table = physical_to_kernel(page_round_down(directory_entry));
    return &table[address / PAGE_SIZE % PTES_PER_TABLE];
}

/* Several processes can fault on one object, so both of these look again after allocating. */

static bool make_directory(struct page_tables *tables)
{
    pte_t *directory = pool_alloc_data();
    if (!directory || tables->directory) {
        pool_free_data(directory);
        return tables->directory;
    }
    memcpy(&directory[USER_TABLES], &kernel_directory[USER_TABLES],
           (PTES_PER_TABLE - USER_TABLES) * sizeof(pte_t));
    tables->directory = directory;
    tables->frames++;
    return true;
}

static void make_table(struct page_tables *tables, vaddr_t address)
{
    pte_t *table = pool_alloc_data();
    struct pte_note *notes = table ? pool_alloc_data() : NULL;
    pte_t *directory_entry = &tables->directory[address / TABLE_SPAN];
    if (!notes || *directory_entry) {
        pool_free_data(table);
        pool_free_data(notes);
        return;
    }
    struct frame *frame = frame_containing(table);
    frame->state = FRAME_TABLE;
    frame->table.owner = tables;
    frame->table.base = address - address % TABLE_SPAN;
    frame->table.notes = notes;
    *directory_entry = frame_address(frame) | PTE_PRESENT | PTE_WRITABLE | PTE_USER;
    tables->frames += FRAMES_PER_TABLE;
}

pte_t *page_table_make(struct page_tables *tables, vaddr_t address)
{
    pte_t *pte = page_table_find(tables, address);
    if (pte)
        return pte;
    if (tables->directory || make_directory(tables))
        make_table(tables, address);
    return page_table_find(tables, address);
}

void page_table_free(struct page_tables *tables, vaddr_t address)
{
    pte_t *pte = page_table_find(tables, address);
    if (!pte)
        return;
    tables->directory[address / TABLE_SPAN] = 0;
    tlb_invalidate_all(tables); /* the CPU caches directory entries too */
    pool_free_data(frame_containing(pte)->table.notes);
    pool_free(frame_containing(pte));
    tables->frames -= FRAMES_PER_TABLE;
}

void page_table_free_all(struct page_tables *tables)
{
    if (!tables->directory)
        return;
    tlb_unload(tables);
    for (unsigned i = 0; i < USER_TABLES; i++)
        if (tables->directory[i])
            page_table_free(tables, i * TABLE_SPAN);
    pool_free_data(tables->directory);
    tables->directory = NULL;
    tables->frames--;
}
