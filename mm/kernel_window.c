#include "mm/kernel_window.h"

#include "kernel/cpu/x86.h"
#include "mm/page_table.h"
#include "mm/pool.h"

enum { SLOT_PAGES = 1 + KERNEL_STACK_SIZE / PAGE_SIZE, VIEW_INDEX = PTES_PER_TABLE - 1 };

static _Alignas(PAGE_SIZE) pte_t table[PTES_PER_TABLE];
static bool slot_is_taken[KERNEL_STACK_COUNT];

static void *set_entry(unsigned index, pte_t entry)
{
    uintptr_t address = KERNEL_WINDOW + index * PAGE_SIZE;
    table[index] = entry;
    invlpg(address);
    return (void *)address;
}

void kernel_window_init(void)
{
    kernel_directory[KERNEL_WINDOW / TABLE_SPAN] =
        kernel_to_physical(table) | PTE_PRESENT | PTE_WRITABLE;
}

void *kernel_window_show(paddr_t page)
{
    return set_entry(VIEW_INDEX, page | PTE_PRESENT | PTE_WRITABLE);
}

void *kernel_stack_alloc(void)
{
    unsigned slot = 0;
    while (slot_is_taken[slot])
        if (++slot == KERNEL_STACK_COUNT)
            return NULL;
    slot_is_taken[slot] = true;

    void *top = (void *)(KERNEL_WINDOW + (slot + 1) * SLOT_PAGES * PAGE_SIZE);
    for (unsigned page = 1; page < SLOT_PAGES; page++) {
        struct frame *frame = pool_alloc(FRAME_KERNEL);
        if (!frame) {
            kernel_stack_free(top);
            return NULL;
        }
        set_entry(slot * SLOT_PAGES + page, frame_address(frame) | PTE_PRESENT | PTE_WRITABLE);
    }
    return top;
}

void kernel_stack_free(void *top)
{
    unsigned slot = ((uintptr_t)top - KERNEL_WINDOW) / PAGE_SIZE / SLOT_PAGES - 1;
    for (unsigned index = slot * SLOT_PAGES; index < (slot + 1) * SLOT_PAGES; index++) {
        if (table[index]) {
            pool_free(pte_frame(table[index]));
            set_entry(index, 0);
        }
    }
    slot_is_taken[slot] = false;
}

bool kernel_stack_is_guard(uintptr_t address)
{
    return address >= KERNEL_WINDOW && (address - KERNEL_WINDOW) / PAGE_SIZE % SLOT_PAGES == 0;
}

bool kernel_address_is_mapped(uintptr_t address)
{
    if (address >= KERNEL_WINDOW)
        return table[(address - KERNEL_WINDOW) / PAGE_SIZE];
    return address >= KERNEL_BASE;
}
