/* Page 0 of a swap disk, as mkswap writes it. */
#pragma once

#include <stdint.h>

enum { SWAP_MAX_BAD_PAGES = 637 };

struct swap_header {
    uint8_t boot_block[1024];
    uint32_t version, last_page, bad_page_count;
    uint8_t identity[500];
    uint32_t bad_pages[SWAP_MAX_BAD_PAGES];
    char unused[2], magic[10];
};

void swap_header_write(struct swap_header *header, uint32_t disk_pages);
/* NULL if the header is sound for a disk of that size; else what is wrong with it. */
const char *swap_header_problem(const struct swap_header *header, uint32_t disk_pages);
