/* What the processor's exceptions become, and that a program's registers outlive them. */
#include "tests/guest/lib/check.h"

#include <sched.h>
#include <sys/time.h>
#include <ucontext.h>

enum {
    TRAP_FLAG = 0x100,
    INTERRUPT_FLAG = 0x200,
    DIRECTION_FLAG = 0x400,
    IOPL_3 = 0x3000,
    NESTED_TASK_FLAG = 0x4000,
    VIRTUAL_8086_FLAG = 0x20000,
};

static volatile int deliveries;

static greg_t *registers_of(void *context)
{
    return ((ucontext_t *)context)->uc_mcontext.gregs;
}

CASE(segv_tells_unmapped_from_forbidden)
{
    char *page = map_fenced(PAGE);
    CHECK(try_read(page + PAGE + 3) == SIGSEGV);
    CHECK(last_fault.si_addr == page + PAGE + 3 && last_fault.si_code == SEGV_MAPERR);
    CHECK(mprotect(page, PAGE, PROT_READ) == 0 && try_write(page + 5) == SIGSEGV);
    CHECK(last_fault.si_addr == page + 5 && last_fault.si_code == SEGV_ACCERR);
    CHECK(try_write(KERNEL_ADDRESS) == SIGSEGV && last_fault.si_addr == KERNEL_ADDRESS);
}

CASE_DIES(segv_kills_even_when_ignored, SIGSEGV)
{
    signal(SIGSEGV, SIG_IGN);
    *(volatile char *)KERNEL_ADDRESS = 1;
}

static void fault_again(int signal, siginfo_t *info, void *context)
{
    (void)context;
    *(volatile char *)info->si_addr = (char)signal;
}

CASE_DIES(fault_in_the_segv_handler_kills, SIGSEGV)
{
    catch_signal(SIGSEGV, fault_again, 0);
    *(volatile char *)KERNEL_ADDRESS = 1;
}

static void leave(int signal, siginfo_t *info, void *context)
{
    (void)info;
    (void)context;
    _exit(signal != SIGSEGV);
}

CASE_DIES(signal_with_no_room_for_its_frame_kills, SIGSEGV)
{
    catch_signal(SIGILL, leave, 0);
    __asm__ volatile("mov %0, %%esp; ud2" : : "r"(KERNEL_ADDRESS));
}

CASE(stack_overflow_can_be_caught_on_an_alternate_stack)
{
    stack_t stack = {.ss_sp = map(16 * PAGE, MAP_PRIVATE), .ss_size = 16 * PAGE};
    CHECK(sigaltstack(&stack, NULL) == 0);
    catch_signal(SIGSEGV, leave, SA_ONSTACK);
    __asm__ volatile("1: sub $4000, %esp; push %eax; jmp 1b");
}

static int growing_file;

static void grow_file(int signal, siginfo_t *info, void *context)
{
    (void)info;
    (void)context;
    deliveries++;
    CHECK(signal == SIGBUS && ftruncate(growing_file, PAGE) == 0);
}

CASE(instruction_restarts_after_a_bus_error)
{
    growing_file = temporary_file(0, 0);
    volatile char *page = map_file(growing_file, PAGE, MAP_SHARED);
    catch_signal(SIGBUS, grow_file, 0);
    page[9] += 5;
    CHECK(page[9] == 5 && deliveries == 1);
}

/* It needs two pages to read and two to write, all at once. */
CASE(one_instruction_can_fault_on_four_pages)
{
    char *start = map(4 * PAGE, MAP_PRIVATE), *from = start + PAGE - 2, *to = start + 3 * PAGE - 2;
    fill(start, 4 * PAGE, 1);
    fill(from, 4, 2);
    evict(start, 4 * PAGE);
    __asm__ volatile("movsl" : "+S"(from), "+D"(to) : : "memory");
    CHECK(holds(to - 4, 4, 2));
}

CASE(backward_copy_survives_its_faults)
{
    char *source = map(8 * PAGE, MAP_PRIVATE), *target = map(8 * PAGE, MAP_PRIVATE);
    char *from = source + 8 * PAGE - 1, *to = target + 8 * PAGE - 1;
    size_t count = 8 * PAGE;
    fill(source, count, 1);
    evict(source, count);
    __asm__ volatile("std; rep movsb; cld" : "+S"(from), "+D"(to), "+c"(count) : : "memory");
    CHECK(holds(target, 8 * PAGE, 1));
}

static void skip_and_set_eax(int signal, siginfo_t *info, void *context)
{
    (void)info;
    registers_of(context)[REG_EIP] += 2;
    registers_of(context)[REG_EAX] = signal;
}

CASE(handler_can_change_the_saved_registers)
{
    int eax = 0;
    catch_signal(SIGILL, skip_and_set_eax, 0);
    __asm__ volatile("ud2" : "+a"(eax));
    CHECK(eax == SIGILL);
}

static int tampered_register, tampered_value;

static void tamper(int signal, siginfo_t *info, void *context)
{
    (void)signal;
    (void)info;
    registers_of(context)[tampered_register] = tampered_value;
}

static void return_from_handler_with(int which, int value)
{
    tampered_register = which;
    tampered_value = value;
    catch_signal(SIGUSR1, tamper, 0);
    raise(SIGUSR1);
}

CASE_DIES(sigreturn_grants_no_port_access, SIGSEGV)
{
    return_from_handler_with(REG_EFL, IOPL_3);
    __asm__ volatile("cli");
}

CASE_DIES(sigreturn_does_not_enter_the_kernel, SIGSEGV)
{
    return_from_handler_with(REG_EIP, (int)(uintptr_t)KERNEL_ADDRESS);
}

CASE_DIES(division_by_zero_raises_sigfpe, SIGFPE)
{
    __asm__ volatile("xor %%ecx, %%ecx; div %%ecx" : : : "eax", "ecx", "edx");
}

CASE_DIES(breakpoint_raises_sigtrap, SIGTRAP)
{
    __asm__ volatile("int3");
}

CASE_DIES(single_step_raises_sigtrap, SIGTRAP)
{
    __asm__ volatile("pushf; orl %0, (%%esp); popf; nop; nop" : : "i"(TRAP_FLAG));
}

CASE_DIES(halt_is_privileged, SIGSEGV)
{
    __asm__ volatile("hlt");
}

CASE_DIES(ports_are_privileged, SIGSEGV)
{
    __asm__ volatile("inb $0x80, %%al" : : : "eax");
}

CASE_DIES(page_fault_vector_cannot_be_called, SIGSEGV)
{
    __asm__ volatile("int $14");
}

/* A real processor ignores the flag when ring 3 sets it, and faults on the null segment. QEMU
 * obeys, and the kernel then meets a trap that seems to come from ring 0. */
CASE(virtual_8086_mode_kills_only_its_process)
{
    pid_t child = spawn();
    if (child == 0)
        __asm__ volatile(".rept 6; push $0; .endr; push %0; push $0; push $0x8000; iret"
                         :
                         : "i"(VIRTUAL_8086_FLAG | IOPL_3 | INTERRUPT_FLAG));
    CHECK(WIFSIGNALED(status_of(child)));
}

/* When SETcc faults on its store, QEMU 10 and 11 save bits of an earlier operand as the flags. */
#define FLAGS_AFTER_FAULT(instruction, condition, operand, page)                                   \
    ({                                                                                             \
        uint32_t value = (operand), flags;                                                         \
        __asm__ volatile(instruction "; set" condition " (%2); pushf; pop %1; cld"                 \
                         : "+d"(value), "=&r"(flags)                                               \
                         : "r"(page), "c"(0)                                                       \
                         : "memory", "cc");                                                        \
        flags &(IOPL_3 | VIRTUAL_8086_FLAG | INTERRUPT_FLAG);                                      \
    })

/* The trap flag may be among those bits, and a program has a right to that one. */
static void stop_stepping(int signal, siginfo_t *info, void *context)
{
    (void)signal;
    (void)info;
    registers_of(context)[REG_EFL] &= ~TRAP_FLAG;
}

CASE(a_fault_gives_no_privileged_flag)
{
    catch_signal(SIGTRAP, stop_stepping, 0);
    static const uint32_t operands[] = {IOPL_3, VIRTUAL_8086_FLAG, IOPL_3 << 1};
    for (size_t i = 0; i < sizeof operands / sizeof *operands; i++) {
        char *fresh = map(4 * PAGE, MAP_PRIVATE);
        CHECK(FLAGS_AFTER_FAULT("bt %%ecx, %0", "a", operands[i], fresh) == INTERRUPT_FLAG);
        CHECK(FLAGS_AFTER_FAULT("btr %%ecx, %0", "ge", operands[i], fresh + PAGE) ==
              INTERRUPT_FLAG);
        CHECK(FLAGS_AFTER_FAULT("add %0, %0", "l", operands[i], fresh + 2 * PAGE) ==
              INTERRUPT_FLAG);
        CHECK(FLAGS_AFTER_FAULT("sar %0", "p", operands[i], fresh + 3 * PAGE) == INTERRUPT_FLAG);
    }
}

CASE(system_call_works_with_odd_flags_and_segments)
{
    int result = SYS_getpid;
    __asm__ volatile("pushf; push %%ds; push %%es; pushf; orl %1, (%%esp); popf;"
                     "mov %w2, %%ds; mov %w2, %%es; int $0x80; pop %%es; pop %%ds; popf"
                     : "+a"(result)
                     : "i"(DIRECTION_FLAG | NESTED_TASK_FLAG), "r"(0));
    CHECK(result == getpid());
}

/* The compiler uses neither SSE nor, here, the x87 stack, so these registers are ours alone. */
static void load_registers(uint32_t key)
{
    uint32_t words[32];
    fill(words, sizeof words, key);
    __asm__ volatile(
        "fninit; fildl (%0); .irp n,0,1,2,3,4,5,6,7; movups 16*\\n(%0), %%xmm\\n; .endr"
        :
        : "r"(words)
        : "memory");
}

static bool registers_hold(uint32_t key)
{
    uint32_t words[32] = {0}, x87;
    __asm__ volatile("fistl %0; .irp n,0,1,2,3,4,5,6,7; movups %%xmm\\n, 16*\\n(%1); .endr"
                     : "=m"(x87)
                     : "r"(words)
                     : "memory");
    return holds(words, sizeof words, key) && holds(&x87, sizeof x87, key);
}

CASE(fpu_and_sse_survive_every_kind_of_fault)
{
    char *fresh = map(PAGE, MAP_PRIVATE), *copied = map(PAGE, MAP_PRIVATE);
    char *swapped = map(PAGE, MAP_PRIVATE),
         *file = map_file(temporary_file(PAGE, 1), PAGE, MAP_PRIVATE);
    fill(copied, PAGE, 1);
    fill(swapped, PAGE, 1);
    evict(swapped, PAGE);
    pid_t child = spawn();
    if (child) {
        CHECK(status_of(child) == 0);
        return;
    }
    char *pages[] = {fresh, copied, swapped, file};
    for (uint32_t i = 0; i < 4; i++) {
        load_registers(i);
        *(volatile char *)pages[i] = 1;
        CHECK(registers_hold(i));
    }
}

CASE(fpu_and_sse_are_inherited_and_then_each_process_has_its_own)
{
    load_registers(1);
    pid_t child = syscall(SYS_fork);
    CHECK(child >= 0 && registers_hold(1));
    load_registers(child);
    for (int i = 0; i < 200; i++)
        CHECK(sched_yield() == 0 && registers_hold(child));
    CHECK(!child || status_of(child) == 0);
}

static void spoil_registers(int signal)
{
    load_registers(signal);
    deliveries++;
}

static void spoil_registers_with_info(int signal, siginfo_t *info, void *context)
{
    (void)info;
    (void)context;
    spoil_registers(signal);
}

CASE(fpu_and_sse_survive_both_kinds_of_handler)
{
    signal(SIGALRM, spoil_registers);
    catch_signal(SIGUSR1, spoil_registers_with_info, 0);
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 5000}, {0, 5000}}, NULL) == 0);
    load_registers(1);
    while (deliveries < 5)
        CHECK(registers_hold(1));
    CHECK(kill(getpid(), SIGUSR1) == 0 && registers_hold(1));
}
