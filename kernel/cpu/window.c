#include "kernel/cpu/window.h"

#include "kernel/cpu/x86.h"

enum { PRESENT_AND_WRITABLE = 0x3 };

static _Alignas(PAGE_SIZE) uint32_t table[WINDOW_PAGES];

void window_init(void)
{
    kernel_directory[KERNEL_WINDOW / PAGE_SIZE / WINDOW_PAGES] =
        kernel_to_physical(table) | PRESENT_AND_WRITABLE;
}

void *window_map(unsigned page, paddr_t frame)
{
    uintptr_t address = KERNEL_WINDOW + page * PAGE_SIZE;
    table[page] = frame ? frame | PRESENT_AND_WRITABLE : 0;
    invlpg(address);
    return (void *)address;
}

paddr_t window_frame_at(unsigned page)
{
    return page_round_down(table[page]);
}

bool kernel_address_is_mapped(uintptr_t address)
{
    if (address >= KERNEL_WINDOW)
        return window_frame_at((address - KERNEL_WINDOW) / PAGE_SIZE);
    return address >= KERNEL_BASE;
}
