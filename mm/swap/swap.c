#include "mm/swap/swap.h"

#include "kernel/cpu/page_ops.h"
#include "kernel/lib/log.h"
#include "kernel/lib/panic.h"
#include "mm/alloc/buddy.h"
#include "mm/alloc/pool.h"
#include "mm/mmu/rmap.h"
#include "mm/page.h"
#include "mm/reclaim/pageout.h"
#include "mm/reclaim/replay.h"
#include "mm/swap/cache.h"
#include "mm/swap/compress.h"
#include "mm/swap/swap_slots.h"
#include "mm/watch/event.h"
#include "mm/watch/vmstat.h"

/* More failures in a row than one bad cluster explains mean that the whole disk has gone. */
enum { MAX_FAILED_WRITES = 4 * BLOCK_MAX_MERGE, MAX_LOGGED_ERRORS = 8 };

struct block_device *swap_device;
static uint32_t failed_writes_in_a_row;

/* The table of slots must fit in one buddy block, and leave a small machine most of its RAM. */
static uint32_t affordable_slots(void)
{
    uint32_t table_frames = min(buddy.total_frames / 8, 1 << (BUDDY_ORDERS - 2));
    return table_frames * PAGE_SIZE / sizeof(struct slot);
}

bool swap_on(struct block_device *device, const struct swap_header *header)
{
    const char *problem = swap_header_problem(header, device->blocks);
    if (problem) {
        log_line("swap: %s is left untouched: %s", device->name, problem);
        return false;
    }
    uint32_t total = min(header->last_page + 1, affordable_slots());
    while (!slots_init(total))
        total /= 2;
    for (uint32_t i = 0; i < header->bad_page_count; i++)
        if (header->bad_pages[i] < total)
            slot_retire(header->bad_pages[i]);
    swap_device = device;
    log_line("swap: %u MiB on %s%s", total / PAGES_PER_MIB, device->name,
             total <= header->last_page ? "; the rest would need too large a table of slots" : "");
    return true;
}

bool swap_takes_writes(void)
{
    return !swap_device->dead && failed_writes_in_a_row < MAX_FAILED_WRITES;
}

bool swap_has_room(void)
{
    return slot_counts.free && swap_takes_writes();
}

void swap_account_write(const struct block_request *request)
{
    if (!request->failed) {
        slots[request->block].checksum = page_checksum(physical_to_kernel(request->page));
        failed_writes_in_a_row = 0;
        vmstat.pswpout++;
        vmstat.pgpgout += KIB_PER_PAGE;
        return;
    }
    slot_retire(request->block);
    if (++vmstat.swap_write_errors <= MAX_LOGGED_ERRORS)
        log_line("swap: cannot write slot %u of %s: the slot is retired and the page kept",
                 request->block, swap_device->name);
    if (++failed_writes_in_a_row == MAX_FAILED_WRITES)
        log_line("swap: every write to %s fails; no more pages go there", swap_device->name);
}

/* If the page was taken back and changed meanwhile, the slot holds a mixture. That is harmless:
 * the page is dirty again, and so the slot is never read. */
static void on_written(struct block_request *request)
{
    struct frame *frame = container_of(request, struct frame, io);
    swap_account_write(request);
    EMIT_PAGE(EVENT_WRITE_BACK, request->failed, frame, request->block);
    frame->writing = false;
    pool.writing--;
    if (request->failed) {
        cache_remove(frame);
        frame->dirty = true;
    } else if (replay_of(frame)) {
        replay_of(frame)->counts.writebacks++;
    }
    page_settle(frame);
    pageout_io_done();
}

bool swap_out(struct frame *frame)
{
    ASSERT(frame->backing != BACKING_FILE && !frame->writing);
    if (frame->backing) { /* its old copy is stale */
        cache_remove(frame);
        frame->dirty = true;
    }
    if (!swap_has_room())
        return false;
    cache_add(frame, BACKING_SWAP, slot_find_free());
    rmap_clear_dirty(frame);
    if (settings.compress && !replay_of(frame) && compress_store(frame))
        return true;

    frame->writing = true;
    frame->io.write = true;
    frame->io.done = on_written;
    pool.writing++;
    pageout_io_begun();
    block_submit(swap_device, &frame->io, BLOCK_BACKGROUND);
    return true;
}

void swap_release(uint32_t slot)
{
    slot_release(slot);
    if (slots[slot].cached && !slots[slot].holders)
        page_settle(cache_find(BACKING_SWAP, slot)); /* it may have been kept only for us */
}

void swap_borrow(uint32_t slot)
{
    slot_hold(slot);
    slot_counts.borrowed++;
}

void swap_return(uint32_t slot)
{
    slot_counts.borrowed--;
    swap_release(slot);
}

void swap_drop_copy(struct frame *frame)
{
    if (frame->backing == BACKING_SWAP && !slots[frame->io.block].holders && !frame->writing) {
        cache_remove(frame);
        frame->dirty = true;
    }
}

void swap_drop_copy_if_costly(struct frame *frame)
{
    if (slots[frame->io.block].form == SLOT_COMPRESSED || stranded_count)
        swap_drop_copy(frame);
}

bool swap_read_compressed(struct frame *frame)
{
    if (slots[frame->io.block].form == SLOT_ON_DISK)
        return false;
    compress_load(frame->io.block, frame_data(frame));
    vmstat.zswpin++;
    return true;
}

bool swap_verify_read(struct frame *frame)
{
    struct block_request *request = &frame->io;
    if (!request->failed && page_checksum(frame_data(frame)) == slots[request->block].checksum) {
        vmstat.pswpin++;
        return true;
    }
    if (!request->failed && block_retry(swap_device, request))
        return false;
    if (++vmstat.swap_read_errors <= MAX_LOGGED_ERRORS)
        log_line("swap: cannot read slot %u of %s: %s", request->block, swap_device->name,
                 request->failed ? "the disk fails every try"
                                 : "wrong checksum: the page has changed on the disk");
    request->failed = true;
    slot_retire(request->block);
    return true;
}
