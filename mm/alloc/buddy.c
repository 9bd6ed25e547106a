/* A block of 2^k frames starts at a multiple of 2^k. So it is one half of exactly one block of the
 * next size, and the other half, its buddy, is found by flipping bit k of its frame number.
 * Allocation splits a larger block when it must; freeing merges buddies for as long as it can. */
#include "mm/alloc/buddy.h"

#include "kernel/lib/panic.h"
#include "kernel/lib/string.h"

struct frame *frame_table;
uint32_t frame_count;
struct buddy buddy;

static void list_block(struct frame *block, unsigned order)
{
    block->state = FRAME_FREE;
    block->order = order;
    list_prepend(&buddy.blocks[order], &block->link);
    buddy.block_counts[order]++;
}

static void unlist_block(struct frame *block)
{
    block->state = FRAME_MERGED;
    list_remove(&block->link);
    buddy.block_counts[block->order]--;
}

/* The buddy of the block at `number`, if all of it is free. */
static struct frame *free_buddy_of(uint32_t number, unsigned order)
{
    uint32_t other = number ^ (1U << order);
    if (order == BUDDY_ORDERS - 1 || other >= frame_count)
        return NULL;
    struct frame *frame = &frame_table[other];
    return frame->state == FRAME_FREE && frame->order == order ? frame : NULL;
}

struct frame *buddy_alloc(unsigned order)
{
    if (buddy.free_frames >> order == 0)
        return NULL;
    unsigned found = order;
    while (found < BUDDY_ORDERS && !buddy.block_counts[found])
        found++;
    if (found >= BUDDY_ORDERS)
        return NULL;

    struct frame *block = container_of(buddy.blocks[found].next, struct frame, link);
    unlist_block(block);
    for (; found > order; buddy.splits++) {
        found--;
        list_block(block + (1U << found), found); /* keep the lower half */
    }
    for (uint32_t i = 0; i < 1U << order; i++)
        block[i].state = FRAME_KERNEL;
    buddy.free_frames -= 1U << order;
    return block;
}

void buddy_free(struct frame *block, unsigned order)
{
    for (uint32_t i = 0; i < 1U << order; i++) {
        if (block[i].state == FRAME_FREE || block[i].state == FRAME_MERGED)
            panic("double free of frame %u", frame_number(block + i));
        block[i].state = FRAME_MERGED;
    }
    buddy.free_frames += 1U << order;

    uint32_t number = frame_number(block);
    for (struct frame *other; (other = free_buddy_of(number, order)); buddy.merges++) {
        unlist_block(other);
        number &= ~(1U << order++);
    }
    list_block(&frame_table[number], order);
}

void buddy_init(struct frame *table, uint32_t count)
{
    frame_table = table;
    frame_count = count;
    buddy = (struct buddy){0};
    for (unsigned order = 0; order < BUDDY_ORDERS; order++)
        list_init(&buddy.blocks[order]);
}

void buddy_add(uint32_t first, uint32_t end)
{
    for (uint32_t number = first; number < end; number++, buddy.total_frames++)
        buddy_free(&frame_table[number], 0);
}

void *buddy_alloc_table(uint32_t bytes)
{
    unsigned order = 0;
    while (1U << order < pages_for(bytes))
        order++;
    struct frame *block = buddy_alloc(order);
    if (!block)
        return NULL;
    for (uint32_t spare = pages_for(bytes); spare < 1U << order; spare++)
        buddy_free(block + spare, 0);
    return memset(frame_data(block), 0, bytes);
}
