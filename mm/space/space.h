/* An address space: regions that say what may be there, and page tables that say what is.
 *
 * Only the process that runs in a space changes its regions or fills its entries. So while it
 * sleeps, all that can happen to them is that a resident page is taken away. */
#pragma once

#include "mm/load/load_control.h"
#include "mm/load/pff.h"
#include "mm/load/thrashing.h"
#include "mm/load/working_set.h"
#include "mm/mmu/page_table.h"
#include "mm/reclaim/domain.h"
#include "mm/reclaim/instruction.h"
#include "mm/swap/readahead.h"
#include "mm/task.h"

struct space {
    struct page_tables tables;
    struct list regions;        /* by address */
    struct region *last_region; /* where the next search begins */
    uint32_t region_count;
    vaddr_t heap_start, heap_end;
    uint32_t stack_limit; /* bytes */
    bool locks_future;    /* by mlockall() */

    struct task *owner;
    unsigned users; /* two between vfork() and exec() */
    struct list link;

    struct domain domain; /* empty under global replacement */
    struct replay *replay;
    struct instruction instruction;
    struct readahead readahead;
    struct working_set working_set;
    struct pff pff;
    struct symptoms symptoms;
    struct load load;
};

/* In pages. */
struct space_usage {
    uint32_t size, resident, swapped, tables, locked;
    uint32_t resident_file, working_set_swapped;
};

extern struct list spaces;
#define for_each_space(item) list_for_each(struct space, item, &spaces, link)

/* Both belong to the current task, may sleep, and return NULL if there is no memory. */
struct space *space_create(void);
struct space *space_fork(struct space *parent);
void space_destroy(struct space *space);
/* From now on, its working set and fault rate go by this task's run time. */
void space_set_owner(struct space *space, struct task *owner);

/* The pages that its regions let it touch. */
uint32_t space_size(const struct space *space);
/* Walks all its entries. */
struct space_usage space_usage(const struct space *space);
