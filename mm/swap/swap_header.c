#include "mm/swap/swap_header.h"

#include "kernel/cpu/layout.h"
#include "kernel/lib/string.h"

#define MAGIC "SWAPSPACE2"

_Static_assert(sizeof(struct swap_header) == PAGE_SIZE, "the magic ends the page");

void swap_header_write(struct swap_header *header, uint32_t disk_pages)
{
    memset(header, 0, sizeof *header);
    header->version = 1;
    header->last_page = disk_pages - 1;
    memcpy(header->magic, MAGIC, sizeof header->magic);
}

const char *swap_header_problem(const struct swap_header *header, uint32_t disk_pages)
{
    if (memcmp(header->magic, MAGIC, sizeof header->magic) != 0)
        return "it has no mkswap header";
    if (header->version != 1)
        return "its mkswap header is not of version 1";
    if (header->last_page >= disk_pages)
        return "its mkswap header claims more than the disk holds";
    if (!header->last_page)
        return "its mkswap header leaves no page for swap";
    if (header->bad_page_count > SWAP_MAX_BAD_PAGES)
        return "its mkswap header counts more bad pages than it can list";
    for (uint32_t i = 0; i < header->bad_page_count; i++)
        if (!header->bad_pages[i] || header->bad_pages[i] > header->last_page)
            return "its mkswap header lists a bad page outside the swap area";
    return NULL;
}
