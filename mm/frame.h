/* The frame table: a descriptor for each frame of physical memory. */
#pragma once

#include "drivers/block.h"
#include "mm/mmu/pte.h"
#include "mm/policy/policy.h"

enum frame_state {
    FRAME_RESERVED, /* never ours, or never to be freed */
    FRAME_FREE,     /* the first frame of a block in the buddy allocator */
    FRAME_MERGED,   /* a later frame of such a block */
    FRAME_KERNEL,
    FRAME_SLAB,
    FRAME_TABLE, /* a page table */
    FRAME_COMPRESSED,

    /* The rest hold a page. mm/page.h tells how it moves between them. */
    FRAME_STANDBY,  /* evicted and clean: counted as free, but not yet reused */
    FRAME_LOOSE,    /* on no list: pinned, or on its way to or from a disk */
    FRAME_ACTIVE,   /* governed by a policy */
    FRAME_LOCKED,   /* was chosen as a victim, but mlock() holds it */
    FRAME_STRANDED, /* was chosen as a victim, but swap had no room */
};

/* The disk on which block `io.block` is a copy of the page. */
enum backing { BACKING_NONE, BACKING_FILE, BACKING_SWAP };

struct frame {
    uint8_t state;
    uint8_t pins; /* sleeping code that relies on the frame: never more than one a process */

    /* R and M collected from page table entries. The entries may hold newer ones. */
    uint16_t referenced : 1, dirty : 1;
    uint16_t backing : 2, reading : 1, writing : 1, unreadable : 1;
    uint16_t read_ahead : 1; /* read on a guess, and not used yet */

    union {
        struct list link;          /* free, slab, compressed, standby, stranded */
        struct policy_page policy; /* active */
    };
    union {
        struct {                      /* a page */
            pte_t *mappings;          /* see mm/mmu/rmap.h */
            struct domain *domain;    /* if active */
            struct frame *cache_next; /* see mm/swap/cache.c */
            struct block_request io;
        };
        unsigned order; /* free: the block has 2^order frames */
        struct {
            struct slab_cache *cache;
            void *free_objects;
            unsigned in_use;
        } slab;
        struct {
            struct page_tables *owner;
            vaddr_t base; /* the first address that it maps */
            struct pte_note *notes;
        } table;
        struct {
            unsigned filled, live; /* bytes appended, and pages still wanted */
        } compressed;
    };
};

extern struct frame *frame_table;
extern uint32_t frame_count;

#define for_each_frame(item)                                                                       \
    for (struct frame *item = frame_table; item < frame_table + frame_count; item++)

static inline uint32_t frame_number(const struct frame *frame)
{
    return frame - frame_table;
}

static inline paddr_t frame_address(const struct frame *frame)
{
    return frame_number(frame) << PAGE_SHIFT;
}

/* The frame's 4096 bytes, through the direct map. */
static inline void *frame_data(const struct frame *frame)
{
    return physical_to_kernel(frame_address(frame));
}

static inline struct frame *frame_containing(const void *data)
{
    return &frame_table[kernel_to_physical(data) >> PAGE_SHIFT];
}

static inline struct frame *pte_frame(pte_t pte)
{
    return &frame_table[pte >> PAGE_SHIFT];
}

static inline bool frame_holds_page(const struct frame *frame)
{
    return frame->state >= FRAME_STANDBY;
}

/* Whether it counts in the resident set of those who map it. */
static inline bool frame_is_in_use(const struct frame *frame)
{
    return frame->state >= FRAME_ACTIVE;
}
