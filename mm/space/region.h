/* A region is a range of pages that are alike in where they come from and what may be done. */
#pragma once

#include <linux/mman.h>

#include "mm/space/space.h"

struct region {
    struct list link;
    vaddr_t start, end;
    struct object *object; /* where untouched pages come from; NULL for zeroes */
    uint32_t first_index;  /* the page of the object that is at `start` */
    uint8_t protection;    /* PROT_READ, PROT_WRITE, PROT_EXEC */
    bool shared;           /* writes go to the object, not to a private copy */
    bool never_writable;   /* shared, from a file that was opened for reading */
    bool locked : 1, is_stack : 1;
};

#define for_each_region(item, space) list_for_each(struct region, item, &(space)->regions, link)
/* Visits the regions that overlap a range. */
#define for_each_region_in(item, space, start_address, end_address)                                \
    for (struct region *item = region_from(space, start_address);                                  \
         item && item->start < (end_address); item = region_after(space, item))

static inline uint32_t region_pages(const struct region *region)
{
    return (region->end - region->start) / PAGE_SIZE;
}

static inline uint32_t region_index(const struct region *region, vaddr_t address)
{
    return region->first_index + (address - region->start) / PAGE_SIZE;
}

/* The lowest region that ends above `address`, or NULL. */
struct region *region_from(struct space *space, vaddr_t address);
struct region *region_after(const struct space *space, const struct region *region);
/* The region that holds `address`, or NULL. */
struct region *region_at(struct space *space, vaddr_t address);
/* The same, but grows the stack down to `address` if it may. */
struct region *region_for_access(struct space *space, vaddr_t address);
bool region_allows(const struct region *region, bool write);
/* Whether `address` is where the stack would have grown but for its limit. */
bool region_is_past_stack(struct space *space, vaddr_t address);

bool region_range_is_free(struct space *space, vaddr_t start, vaddr_t end);
bool region_range_is_mapped(struct space *space, vaddr_t start, vaddr_t end);
/* The highest free range of that size for mmap(), or 0. */
vaddr_t region_find_gap(const struct space *space, uint32_t size);

/* These may sleep, and fail if there is no memory or the space has too many regions. */
struct region *region_add(struct space *space, const struct region *model);
/* Splits regions so that none straddles `start` or `end`. */
bool region_isolate(struct space *space, vaddr_t start, vaddr_t end);

/* Joins the like neighbours that meet in [start, end]. */
void region_merge(struct space *space, vaddr_t start, vaddr_t end);
/* Lets go of the pages in a range, but leaves the regions. */
void region_discard_pages(struct space *space, vaddr_t start, vaddr_t end);
void region_destroy(struct space *space, struct region *region);
