/* Loops over a whole page. They leave the program's SSE registers as they found them. */
#pragma once

#include <stdint.h>

#include "kernel/lib/settings.h"

/* page_ops.asm */
void page_fill_sse(void *page, uint32_t word);
void page_fill_string(void *page, uint32_t word);
void page_copy_sse(void *to, const void *from);
void page_copy_string(void *to, const void *from);
/* Almost surely changes if any words change or move. */
uint32_t page_checksum(const void *page);

static inline void page_fill(void *page, uint32_t word)
{
    (settings.sse ? page_fill_sse : page_fill_string)(page, word);
}

static inline void page_copy(void *to, const void *from)
{
    (settings.sse ? page_copy_sse : page_copy_string)(to, from);
}
