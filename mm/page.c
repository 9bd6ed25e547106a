#include "mm/page.h"

#include "kernel/lib/panic.h"
#include "mm/alloc/pool.h"
#include "mm/mmu/rmap.h"
#include "mm/reclaim/domain.h"
#include "mm/reclaim/pageout.h"
#include "mm/reclaim/reclaim.h"
#include "mm/reclaim/replay.h"
#include "mm/swap/cache.h"
#include "mm/swap/swap.h"
#include "mm/swap/swap_slots.h"

struct list stranded_pages = LIST_INIT(stranded_pages);
uint32_t stranded_count;

struct frame *page_init(struct frame *frame)
{
    frame->state = FRAME_LOOSE;
    frame->pins = 0;
    frame->referenced = frame->dirty = false;
    frame->reading = frame->writing = frame->unreadable = frame->read_ahead = false;
    frame->backing = BACKING_NONE;
    frame->mappings = NULL;
    return frame;
}

void page_pin(struct frame *frame)
{
    if (frame->state == FRAME_STANDBY) {
        pool_remove_standby(frame);
        pageout_wake_if_low();
    }
    frame->pins++;
}

void page_unpin(struct frame *frame)
{
    ASSERT(frame->pins);
    frame->pins--;
    page_settle(frame);
}

static void count_as_resident(const struct frame *frame, int change)
{
    for_each_mapping(pte, frame)
        pte_owner(pte)->resident += change;
}

void page_activate(struct frame *frame, struct domain *domain)
{
    if (frame_is_in_use(frame))
        return;
    ASSERT(frame->state == FRAME_LOOSE && frame->mappings && !frame->reading);
    reclaim_make_room(domain, frame);
    if (frame->backing == BACKING_SWAP)
        swap_drop_copy_if_costly(frame);
    count_as_resident(frame, +1);
    domain_add(domain, frame);
}

static void unlist_stranded(struct frame *frame)
{
    list_remove(&frame->link);
    stranded_count--;
}

void page_loosen(struct frame *frame, bool evicted)
{
    if (frame_is_in_use(frame))
        count_as_resident(frame, -1);
    if (frame->state == FRAME_ACTIVE)
        domain_remove(frame, evicted);
    else if (frame->state == FRAME_STANDBY)
        pool_remove_standby(frame);
    else if (frame->state == FRAME_STRANDED)
        unlist_stranded(frame);
    frame->state = FRAME_LOOSE;
}

void page_park(struct frame *frame, enum frame_state reason)
{
    count_as_resident(frame, +1);
    frame->state = reason;
    if (reason == FRAME_STRANDED) {
        list_append(&stranded_pages, &frame->link);
        stranded_count++;
    }
}

void page_unpark(struct frame *frame)
{
    if (frame->state != FRAME_LOCKED && frame->state != FRAME_STRANDED)
        return;
    if (frame->state == FRAME_STRANDED)
        unlist_stranded(frame);
    domain_add(domain_for_frame(frame), frame);
}

/* A replay's pages skip the standby list, so that each of its faults is the textbook's. */
static bool may_be_wanted_again(const struct frame *frame)
{
    return frame->mappings ? !replay_of(frame) : cache_can_find_later(frame);
}

void page_settle(struct frame *frame)
{
    if (frame->mappings && frame->state != FRAME_LOOSE)
        return;
    page_loosen(frame, false);
    if (frame->pins || frame->reading || frame->writing)
        return; /* whoever ends that will call again */

    if (frame->mappings && frame->dirty && !swap_out(frame)) {
        page_park(frame, FRAME_STRANDED);
    } else if (frame->writing) {
        return;
    } else if (may_be_wanted_again(frame)) {
        pool_add_standby(frame);
    } else {
        page_forget(frame);
        pool_free(frame);
    }
}

void page_forget(struct frame *frame)
{
    ASSERT(frame->state == FRAME_LOOSE && !(frame->mappings && rmap_is_dirty(frame)));
    for_each_mapping(pte, frame) {
        ASSERT(!(*pte & PTE_PRESENT));
        if (frame->backing == BACKING_SWAP && !(*pte & PTE_BORROWED)) {
            slot_hold(frame->io.block);
            *pte = pte_for_slot(frame->io.block);
        } else {
            *pte = 0; /* its object has it, or it was never written and is all zeroes */
        }
    }
    frame->mappings = NULL;
    if (frame->backing)
        cache_remove(frame);
}

void page_unmap(pte_t *pte)
{
    pte_t entry = *pte;
    if (pte_is_resident(entry)) {
        struct frame *frame = pte_frame(entry);
        rmap_remove(pte);
        if (entry & PTE_LOCKED && frame->mappings)
            page_unpark(frame);
        page_settle(frame);
    } else if (pte_is_swapped(entry)) {
        *pte = 0;
        swap_release(pte_slot(entry));
    }
}
