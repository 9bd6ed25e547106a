/* Every exception, interrupt and system call arrives here from kernel/cpu/vectors.asm. */
#include "kernel/cpu/trap.h"

#include "drivers/irq.h"
#include "kernel/cpu/x86.h"
#include "kernel/exceptions.h"
#include "kernel/lib/defer.h"
#include "kernel/proc/sched.h"
#include "kernel/sys/syscall.h"
#include "mm/fault.h"
#include "mm/load/load.h"
#include "mm/mapping/user.h"
#include "mm/mmu/tlb.h"
#include "mm/placement/placement.h"

static uint32_t digest(const struct trap_frame *frame)
{
    const uint32_t registers[] = {frame->eax, frame->ebx, frame->ecx, frame->edx, frame->esi,
                                  frame->edi, frame->ebp, frame->esp, frame->eip};
    uint32_t sum = 0;
#pragma GCC unroll 9
    for (unsigned i = 0; i < ARRAY_LENGTH(registers); i++)
        sum = sum * 0x9E3779B1 + registers[i];
    return sum;
}

static void handle_page_fault(struct trap_frame *frame)
{
    struct fault fault = {
        .space = current->task.space,
        .address = read_cr2(),
        .write = frame->error & PAGE_FAULT_WRITE,
        .instruction = frame->eip,
        .registers = digest(frame),
    };
    bool from_user = trap_is_from_user(frame);
    if (!from_user && !(user_is_copying(frame) && fault.address < USER_END))
        trap_panic(frame);

    enum fault_outcome outcome = placement_fault(&fault, fault_handle);
    if (outcome != FAULT_RESOLVED && from_user)
        signal_fault(&fault, outcome);
    else if (outcome != FAULT_RESOLVED)
        user_abandon_copy(frame);
    if (!from_user)
        tlb_commit(&fault.space->tables);
}

void trap_prepare_return(struct trap_frame *frame)
{
    for (;;) {
        run_deferred();
        if (unlikely(sched_should_switch))
            sched_preempt();
        else if (unlikely(signal_needs_delivery()))
            signal_deliver(frame);
        else if (unlikely(current->task.space->load->turn.has_orders))
            load_control_obey(current->task.space);
        else
            break;
    }
    tlb_commit(&current->task.space->tables);
    sched_leave_kernel();
}

void trap(struct trap_frame *frame)
{
    bool from_user = trap_is_from_user(frame);
    if (from_user) {
        sched_enter_kernel();
        if (unlikely((frame->eflags & ~EFLAGS_UNPRIVILEGED) != EFLAGS_INTERRUPTS))
            refuse_privileged_flags(frame);
    }

    if (frame->vector == TRAP_PAGE_FAULT)
        handle_page_fault(frame);
    else if (frame->vector == TRAP_SYSTEM_CALL)
        syscall_dispatch(frame);
    else if (frame->vector >= TRAP_FIRST_IRQ)
        irq_dispatch(frame->vector - TRAP_FIRST_IRQ);
    else
        handle_exception(frame);

    if (from_user)
        trap_prepare_return(frame);
}
