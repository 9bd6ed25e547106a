/* The page fault handler.
 *
 *     the address is            the entry is   so the fault is   and the page comes from
 *     in no region              -              illegal
 *     in one that forbids it    -              illegal
 *     in anonymous memory       empty          zero-fill         a free frame, cleared
 *     in a file                 empty          file              the page cache, or the disk
 *     in any region             swapped        swap-in           the swap cache, or the disk
 *     in any region             closed         rescue            its old frame, not yet reused
 *     in any region             open           access            where it is
 *
 * Then, if the access is a write to a private page that someone else can still see, the page is
 * copied: copy-on-write. Last, the entry is opened and the instruction runs again.
 */
#include "mm/fault.h"

#include "kernel/cpu/page_ops.h"
#include "kernel/lib/util.h"
#include "mm/alloc/pool.h"
#include "mm/mmu/rmap.h"
#include "mm/page.h"
#include "mm/reclaim/exact.h"
#include "mm/space/object.h"
#include "mm/swap/cache.h"
#include "mm/swap/swap.h"
#include "mm/swap/swap_slots.h"

/* Each of these steps leaves `fault->frame` pinned if it returns FAULT_RESOLVED. */

static enum fault_outcome give_up_frame(struct fault *fault, enum fault_outcome outcome)
{
    page_unpin(fault->frame);
    return outcome;
}

static enum fault_outcome take_new_frame(struct fault *fault)
{
    struct frame *frame = pool_alloc(FRAME_LOOSE);
    if (!frame)
        return FAULT_NO_MEMORY;
    fault->frame = page_init(frame);
    page_pin(frame);
    return FAULT_RESOLVED;
}

static enum fault_outcome zero_fill(struct fault *fault, pte_t *pte)
{
    fault->kind = FAULT_ZERO;
    enum fault_outcome outcome = take_new_frame(fault);
    if (outcome != FAULT_RESOLVED)
        return outcome;
    if (*pte)
        return give_up_frame(fault, FAULT_RETRY); /* shared memory: another process came first */
    page_fill(frame_data(fault->frame), 0);
    rmap_add(fault->frame, pte, 0);
    return FAULT_RESOLVED;
}

/* Gets a block of a disk, and on the way asks for those that `source` is likely to need next. */
static enum fault_outcome read_block(struct fault *fault, enum backing backing, uint32_t block,
                                     struct readahead_source source, uint32_t index)
{
    fault->frame = cache_get(backing, block);
    if (!fault->frame)
        return FAULT_NO_MEMORY;
    fault->major |= fault->frame->reading;
    readahead(fault->space, source, index, fault->frame->reading);
    bool is_readable = cache_await(fault->frame); /* others run while we wait for the disk */
    return is_readable ? FAULT_RESOLVED : give_up_frame(fault, FAULT_IO_ERROR);
}

static enum fault_outcome swap_in(struct fault *fault, pte_t *pte)
{
    fault->kind = FAULT_SWAP_IN;
    uint32_t slot = pte_slot(*pte);
    swap_borrow(slot); /* or it could be reused, and an unchanged entry would prove nothing */
    struct readahead_source source = {.tables = pte_owner(pte)};
    enum fault_outcome outcome =
        read_block(fault, BACKING_SWAP, slot, source, pte_address(pte) / PAGE_SIZE);
    if (outcome == FAULT_RESOLVED && *pte != pte_for_slot(slot))
        outcome = give_up_frame(fault, FAULT_RETRY);
    if (outcome == FAULT_RESOLVED) {
        rmap_add(fault->frame, pte, 0);
        slot_release(slot); /* the entry's hold */
    }
    swap_return(slot);
    return outcome;
}

static enum fault_outcome take_resident(struct fault *fault, const pte_t *pte)
{
    fault->frame = pte_frame(*pte);
    fault->kind = frame_is_in_use(fault->frame) ? FAULT_ACCESS : FAULT_RESCUE;
    page_pin(fault->frame);
    return FAULT_RESOLVED;
}

/* `pte` is a process's entry, or an object's own. */
static enum fault_outcome find_own_page(struct fault *fault, pte_t *pte)
{
    if (pte_is_resident(*pte))
        return take_resident(fault, pte);
    return pte_is_swapped(*pte) ? swap_in(fault, pte) : zero_fill(fault, pte);
}

enum fault_outcome fault_find_object_page(struct fault *fault, struct object *object,
                                          uint32_t index)
{
    fault->kind = FAULT_FILE;
    if (index >= pages_for(object->size))
        return FAULT_PAST_END;
    if (object->is_on_disk)
        return read_block(fault, BACKING_FILE, object->first_block + index,
                          (struct readahead_source){.file = object}, index);

    object->faults++;
    pte_t *own = page_table_make(&object->pages, index * PAGE_SIZE);
    enum fault_outcome outcome = own ? find_own_page(fault, own) : FAULT_NO_MEMORY;
    object->faults--;
    if (outcome == FAULT_RESOLVED && index >= pages_for(object->size)) { /* cut while we slept */
        page_unmap(own);
        return give_up_frame(fault, FAULT_PAST_END);
    }
    if (fault->kind == FAULT_ACCESS)
        fault->kind = FAULT_FILE;
    return outcome;
}

static enum fault_outcome find_page(struct fault *fault)
{
    const struct region *region = fault->region;
    if (*fault->pte || !region->object)
        return find_own_page(fault, fault->pte);

    enum fault_outcome outcome =
        fault_find_object_page(fault, region->object, region_index(region, fault->address));
    if (outcome == FAULT_RESOLVED)
        rmap_add(fault->frame, fault->pte, PTE_BORROWED);
    return outcome;
}

/* Whether a write would be seen by someone who should not see it: through the file, through
 * another mapping, or through a swap slot that this frame stands for. */
static bool must_copy_to_write(const struct fault *fault)
{
    const struct frame *frame = fault->frame;
    return !fault->region->shared &&
           (*fault->pte & PTE_BORROWED || rmap_next(frame->mappings) ||
            (frame->backing == BACKING_SWAP && slots[frame->io.block].holders));
}

static enum fault_outcome copy_on_write(struct fault *fault)
{
    struct frame *original = fault->frame; /* pinned, so it stays while we wait for a frame */
    if (fault->kind == FAULT_ACCESS)
        fault->kind = FAULT_COW;
    enum fault_outcome outcome = take_new_frame(fault);
    if (outcome == FAULT_RESOLVED) {
        page_copy(frame_data(fault->frame), frame_data(original));
        fault->frame->dirty = true; /* no disk has this page */
        page_unmap(fault->pte);
        rmap_add(fault->frame, fault->pte, 0);
    }
    page_unpin(original);
    return outcome;
}

static void open_entry(struct fault *fault)
{
    bool writable = region_allows(fault->region, true) && !must_copy_to_write(fault) &&
                    (fault->write || !exact_wants_writes());
    /* A is set now, so that the policy sees R on a page that is about to be used. */
    *fault->pte |= PTE_PRESENT | PTE_USER | PTE_ACCESSED | (writable ? PTE_WRITABLE : 0) |
                   (fault->region->locked ? PTE_LOCKED : 0);
}

enum fault_outcome fault_resolve(struct fault *fault)
{
    fault->region = region_for_access(fault->space, fault->address);
    if (!fault->region)
        return FAULT_UNMAPPED;
    if (!region_allows(fault->region, fault->write))
        return FAULT_FORBIDDEN;
    fault->pte = page_table_make(&fault->space->tables, fault->address);
    if (!fault->pte)
        return FAULT_NO_MEMORY;

    enum fault_outcome outcome;
    do {
        outcome = find_page(fault);
    } while (outcome == FAULT_RETRY);
    if (outcome == FAULT_RESOLVED && fault->write && must_copy_to_write(fault))
        outcome = copy_on_write(fault);
    if (outcome != FAULT_RESOLVED)
        return outcome;

    open_entry(fault);
    page_activate(fault->frame, domain_for(fault->space, fault->address));
    page_unpin(fault->frame);
    return FAULT_RESOLVED;
}
