/* The ways into the fault handler, and the books that are kept of each real fault. */
#include "kernel/lib/string.h"
#include "kernel/lib/util.h"
#include "mm/fault.h"
#include "mm/mmu/rmap.h"
#include "mm/mmu/tlb.h"
#include "mm/page.h"
#include "mm/reclaim/exact.h"
#include "mm/reclaim/replay.h"
#include "mm/space/object.h"
#include "mm/watch/event.h"
#include "mm/watch/vmstat.h"

static void report(const struct fault *fault, uint32_t frame)
{
    EMIT(EVENT_FAULT,
         fault->kind | (fault->write ? EVENT_WRITE : 0) | (fault->major ? EVENT_MAJOR : 0),
         current_task->pid, fault->address, frame, fault->instruction);
}

static void count_fault(const struct fault *fault)
{
    static uint64_t *const by_kind[] = {
        [FAULT_ZERO] = &vmstat.fault_zero,       [FAULT_FILE] = &vmstat.fault_file,
        [FAULT_COW] = &vmstat.fault_cow,         [FAULT_SWAP_IN] = &vmstat.fault_swap_in,
        [FAULT_RESCUE] = &vmstat.fault_rescue,   [FAULT_ACCESS] = &vmstat.fault_access,
        [FAULT_ILLEGAL] = &vmstat.fault_illegal,
    };
    ++*by_kind[fault->kind];
    vmstat.pgfault++;
    if (fault->major) {
        vmstat.pgmajfault++;
        current_task->usage.major_faults++;
    } else {
        current_task->usage.minor_faults++;
    }
}

static void count_trap(const struct fault *fault)
{
    vmstat.exact_traps++;
    current_task->usage.traps++;
    struct replay *replay = replay_at(fault->space, fault->address);
    if (replay)
        replay->counts.traps++;
}

/* A fault that brings a page in is a sign of how much memory the process needs. */
static void measure_need(const struct fault *fault, uint64_t began)
{
    struct space *space = fault->space;
    struct replay *replay = replay_at(space, fault->address);
    if (replay)
        replay->counts.faults++;
    if (fault->kind != FAULT_COW)
        thrashing_note_fault(space, fault->address, pte_note(fault->pte)->life, began);
    pff_count_fault(space);
}

enum fault_outcome fault_handle(struct fault *fault)
{
    uint64_t began = cpu_time.stamp;
    instruction_fault_begins(fault);
    enum fault_outcome outcome = fault_resolve(fault);
    if (outcome != FAULT_RESOLVED) {
        fault->kind = FAULT_ILLEGAL;
        count_fault(fault);
        report(fault, 0);
        return outcome;
    }

    bool is_watched = exact_is_watching(fault->space, fault->address);
    if (is_watched)
        exact_see_reference(fault);
    if (is_watched && fault->kind == FAULT_ACCESS) {
        count_trap(fault);
    } else {
        count_fault(fault);
        report(fault, frame_number(fault->frame));
    }
    if (fault->kind != FAULT_ACCESS)
        measure_need(fault, began);
    working_set_touch(fault->pte);
    return FAULT_RESOLVED;
}

enum fault_outcome fault_in(struct space *space, vaddr_t address, bool write)
{
    struct fault fault = {.space = space, .address = address, .write = write};
    enum fault_outcome outcome = fault_resolve(&fault);
    if (outcome == FAULT_RESOLVED && exact_is_watching(space, address))
        pte_close(fault.pte);
    else if (outcome == FAULT_RESOLVED)
        tlb_invalidate(fault.pte); /* no fault has cleared a read-only copy out of the TLB */
    return outcome;
}

enum fault_outcome fault_copy(struct space *space, vaddr_t address, void *buffer, uint32_t size,
                              bool write)
{
    char *next = buffer;
    for (uint32_t piece; size; address += piece, next += piece, size -= piece) {
        enum fault_outcome outcome = fault_in(space, address, write);
        if (outcome != FAULT_RESOLVED)
            return outcome;
        struct frame *frame = pte_frame(*page_table_find(&space->tables, address));
        char *data = (char *)frame_data(frame) + address % PAGE_SIZE;
        piece = min(size, PAGE_SIZE - address % PAGE_SIZE);
        memcpy(write ? data : next, write ? next : data, piece);
        frame->dirty |= write; /* the direct map sets no D bit that we look at */
    }
    return FAULT_RESOLVED;
}

enum fault_outcome fault_in_object(struct object *object, uint32_t index, struct frame **frame)
{
    struct fault fault = {.space = current_task->space};
    enum fault_outcome outcome;
    do {
        outcome = fault_find_object_page(&fault, object, index);
    } while (outcome == FAULT_RETRY);
    if (outcome != FAULT_RESOLVED)
        return outcome;

    *frame = fault.frame;
    fault.frame->referenced = true;
    if (!object->is_on_disk) /* the other kind waits on the standby list until it is mapped */
        page_activate(fault.frame, domain_for(fault.space, 0));
    return FAULT_RESOLVED;
}
