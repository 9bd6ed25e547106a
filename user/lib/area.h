/* Memory for workloads that notices when the kernel loses a page, mixes two up or brings back an
 * old copy. Any of those ends the program with a message and status 1. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { PAGE_BYTES = 4096, PAGE_WORDS = PAGE_BYTES / 4, PAGES_PER_MIB = 256 };

struct area {
    volatile uint32_t (*page)[PAGE_WORDS];
    uint8_t *version; /* of each page: how often it was written, which tells a stale copy */
    long pages;
    uint32_t key;      /* differs between areas, so that no two hold the same data */
    bool compressible; /* set before filling: pages then shrink to an eighth, else not at all */
};

/* Maps private zeroed pages, or ends the program. */
void *map_pages(long pages);

/* Maps an area without touching it. Each page must be filled before it is visited. */
struct area area_create(long pages, uint32_t key);
void area_fill_page(struct area *area, long index);
void area_fill(struct area *area);

/* Checks both ends of a page, which is next to no work, and changes them if `write`. */
void area_visit(struct area *area, long index, bool write);

/* Checks every word. */
void area_check_page(struct area *area, long index);
void area_check(struct area *area);
