#include "kernel/exceptions.h"

#include "kernel/cpu/x86.h"
#include "kernel/lib/log.h"
#include "kernel/proc/process.h"

static const struct exception {
    const char *name;
    int signal, code;
} exceptions[TRAP_FIRST_IRQ] = {
    [TRAP_DIVIDE] = {"division error", SIGFPE, FPE_INTDIV},
    [TRAP_DEBUG] = {"single step", SIGTRAP, TRAP_TRACE},
    [TRAP_BREAKPOINT] = {"breakpoint", SIGTRAP, SI_KERNEL},
    [TRAP_OVERFLOW] = {"overflow", SIGSEGV, SI_KERNEL},
    [TRAP_INVALID_OPCODE] = {"invalid instruction", SIGILL, ILL_ILLOPN},
    [TRAP_DOUBLE_FAULT] = {"double fault", SIGSEGV, SI_KERNEL},
    [TRAP_PROTECTION] = {"general protection fault", SIGSEGV, SI_KERNEL},
    [TRAP_X87] = {"floating-point error", SIGFPE, FPE_FLTUNK},
    [TRAP_SSE] = {"floating-point error", SIGFPE, FPE_FLTUNK},
};

const char *trap_name(uint32_t vector)
{
    return vector < TRAP_FIRST_IRQ && exceptions[vector].name ? exceptions[vector].name
                                                              : "CPU exception";
}

void handle_exception(const struct trap_frame *frame)
{
    bool is_harmless = frame->vector == TRAP_NMI || frame->vector == TRAP_DEBUG;
    if (!trap_is_from_user(frame) && !is_harmless)
        trap_panic(frame);
    if (!trap_is_from_user(frame) || frame->vector == TRAP_NMI)
        return;
    const struct exception *known = &exceptions[frame->vector];
    struct origin origin = {.code = known->name ? known->code : SI_KERNEL};
    if (origin.code == FPE_FLTUNK)
        origin.code = fpu_trap_code(frame->vector == TRAP_X87);
    origin.address = origin.code == SI_KERNEL ? 0 : frame->eip;
    if (signal_force(known->name ? known->signal : SIGSEGV, origin))
        log_line("%s (pid %u) killed: %s at instruction 0x%08x", current->task.name,
                 current->task.pid, trap_name(frame->vector), frame->eip);
}

static const char *why_unresolved(const struct fault *fault, enum fault_outcome outcome)
{
    if (outcome == FAULT_FORBIDDEN)
        return fault->region->protection ? "the region is read-only" : "the region is PROT_NONE";
    if (outcome == FAULT_PAST_END)
        return "it is past the end of the mapped file";
    if (outcome == FAULT_IO_ERROR)
        return "the page cannot be read from the disk";
    if (outcome == FAULT_NO_MEMORY)
        return "there is no memory for the page";
    if (fault->address >= USER_END)
        return "that is the kernel's memory";
    if (fault->address < USER_START)
        return "nothing is mapped there (a null pointer?)";
    const struct region *above = region_from(fault->space, fault->address);
    bool is_past_stack = above && above->is_stack && above->start - fault->address <= STACK_GAP;
    return is_past_stack ? "the stack has overflowed its limit" : "nothing is mapped there";
}

void signal_fault(const struct fault *fault, enum fault_outcome outcome)
{
    static const struct {
        int signal, code;
    } signals[] = {
        [FAULT_UNMAPPED] = {SIGSEGV, SEGV_MAPERR}, [FAULT_FORBIDDEN] = {SIGSEGV, SEGV_ACCERR},
        [FAULT_PAST_END] = {SIGBUS, BUS_ADRERR},   [FAULT_IO_ERROR] = {SIGBUS, BUS_ADRERR},
        [FAULT_NO_MEMORY] = {SIGKILL, SI_KERNEL},
    };
    int signal = signals[outcome].signal;
    if (signal_force(signal, (struct origin){signals[outcome].code, .address = fault->address}))
        log_line("%s (pid %u) killed by %s: %s 0x%08x at instruction 0x%08x: %s",
                 current->task.name, current->task.pid,
                 signal == SIGSEGV  ? "SIGSEGV"
                 : signal == SIGBUS ? "SIGBUS"
                                    : "SIGKILL",
                 fault->write ? "write to" : "read of", fault->address, fault->instruction,
                 why_unresolved(fault, outcome));
}

/* QEMU, unlike the hardware, lets a program's iret enter virtual-8086 mode, even with interrupts
 * off. Nothing can be mapped within reach of that mode, so its first instruction brings it here. */
static void refuse_virtual_8086(void)
{
    log_line("%s (pid %u) killed: it entered virtual-8086 mode", current->task.name,
             current->task.pid);
    signal_action(current, SIGSEGV)->handler = HANDLER_DEFAULT;
    signal_force(SIGSEGV, (struct origin){.code = SI_KERNEL});
}

/* After some faults, QEMU 10 and 11 save stray bits among the flags. Our iret would make them real,
 * and could so open every I/O port to the program. */
void refuse_privileged_flags(struct trap_frame *frame)
{
    if (frame == process_user_frame(current))
        frame->eflags = (frame->eflags & EFLAGS_UNPRIVILEGED) | EFLAGS_INTERRUPTS;
    else /* only a trap from that mode pushes a longer frame */
        refuse_virtual_8086();
}
