/* Pages that are evicted together get adjacent slots, so that one disk command writes them all and
 * one reads them back. To find room for that, slots are counted in groups, and a wholly free group
 * is used up before the next is begun. Only when there is none are single holes filled. */
#include "mm/swap/swap_slots.h"

#include "kernel/lib/panic.h"
#include "kernel/lib/util.h"
#include "mm/alloc/buddy.h"
#include "mm/base/upcalls.h"

enum { GROUP_SLOTS = 128 };

struct slot *slots;
struct slot_counts slot_counts;

static uint8_t *free_in_group;
static uint32_t group_count;
static uint32_t first_whole_group; /* none below this one is wholly free */
static uint32_t cursor;

static bool is_taken(uint32_t slot)
{
    return slots[slot].holders || slots[slot].cached;
}

static bool is_free(uint32_t slot)
{
    return slot < slot_counts.total && !is_taken(slot) && !slots[slot].bad;
}

static void count_free(uint32_t slot, int change)
{
    uint32_t group = slot / GROUP_SLOTS;
    slot_counts.free += change;
    free_in_group[group] += change;
    if (free_in_group[group] == GROUP_SLOTS)
        first_whole_group = min(first_whole_group, group);
}

bool slots_init(uint32_t total)
{
    group_count = (total + GROUP_SLOTS - 1) / GROUP_SLOTS;
    slots = buddy_alloc_table(total * sizeof *slots + group_count);
    if (!slots)
        return false;
    free_in_group = (uint8_t *)&slots[total];
    slot_counts = (struct slot_counts){.total = total};
    cursor = first_whole_group = 0;
    for (uint32_t slot = 0; slot < total; slot++)
        count_free(slot, +1);
    slot_retire(0); /* the header */
    return true;
}

static uint32_t choose_group(void)
{
    for (; first_whole_group < group_count; first_whole_group++)
        if (free_in_group[first_whole_group] == GROUP_SLOTS)
            return first_whole_group;
    uint32_t group = cursor / GROUP_SLOTS % group_count;
    while (!free_in_group[group])
        group = (group + 1) % group_count;
    return group;
}

uint32_t slot_find_free(void)
{
    if (!slot_counts.free)
        return 0;
    while (cursor % GROUP_SLOTS && !is_free(cursor))
        cursor++;
    if (cursor % GROUP_SLOTS == 0)
        cursor = choose_group() * GROUP_SLOTS;
    while (!is_free(cursor))
        cursor++;
    return cursor++;
}

static void free_if_unwanted(uint32_t slot)
{
    if (is_taken(slot))
        return;
    if (slots[slot].form != SLOT_ON_DISK)
        swap_discard_from_memory(slot);
    slot_counts.used--;
    if (!slots[slot].bad)
        count_free(slot, +1);
}

void slot_hold(uint32_t slot)
{
    ASSERT(is_taken(slot));
    slots[slot].holders++;
}

void slot_release(uint32_t slot)
{
    if (!slots[slot].holders)
        panic("double free of swap slot %u", slot);
    slots[slot].holders--;
    free_if_unwanted(slot);
}

void slot_set_cached(uint32_t slot, bool cached)
{
    if (cached && is_free(slot)) {
        slot_counts.used++;
        count_free(slot, -1);
    }
    slot_counts.cached += cached - slots[slot].cached;
    slots[slot].cached = cached;
    free_if_unwanted(slot);
}

void slot_retire(uint32_t slot)
{
    if (is_free(slot))
        count_free(slot, -1);
    slots[slot].bad = true;
}
