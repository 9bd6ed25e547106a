/* Keeps the TLB true to the page tables. Whoever takes a permission, A or D out of an open entry
 * must say so here: the MMU sets A and D only when it fills the TLB, so a stale copy would hide
 * later uses and writes. */
#pragma once

#include "mm/mmu/page_table.h"

void tlb_invalidate(const pte_t *pte);
void tlb_invalidate_all(const struct page_tables *tables);

/* Makes the MMU see `tables` as they now are. Call it before any user address is used. */
void tlb_commit(const struct page_tables *tables);
/* Makes the MMU stop using `tables`, which are about to be freed. */
void tlb_unload(const struct page_tables *tables);
