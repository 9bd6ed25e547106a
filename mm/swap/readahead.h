/* Reads the pages that a process is heading for, before it faults on them. */
#pragma once

#include "mm/mmu/page_table.h"

/* A series of pages: the swapped entries of some page tables, or else a file on disk. */
struct readahead_source {
    const struct page_tables *tables;
    const struct object *file;
};

/* A run of faults on nearby pages. Positions are page numbers within the source. */
struct stream {
    struct readahead_source source; /* only compared, since it may have been freed */
    int32_t last;                   /* the latest fault */
    int32_t frontier;               /* the farthest page asked for */
    int32_t direction;              /* +1, -1, or 0 after only one fault */
    uint32_t window;
    uint32_t used_at;
};

struct readahead {
    struct stream streams[4];
    uint32_t clock;
    uint32_t wasted_seen;
};

/* Takes note of a fault on page `index`, and starts reads if it continues a stream. Never sleeps.
 * `waiting` says that the page itself is still to come from the disk. */
void readahead(struct space *space, struct readahead_source source, uint32_t index, bool waiting);
