/* Children make random system calls with wild arguments, or run random bytes as instructions.
 * They may die of it. The kernel may not, and the parent, a bystander that shares its pages with
 * them until they write, must keep its data. */
#include "tests/guest/lib/check.h"

#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"
#include "user/lib/proc.h"
#include "user/lib/random.h"

#include <limits.h>
#include <setjmp.h>
#include <sys/time.h>

enum {
    CALL_NUMBERS = 460,
    TRIES_PER_CHILD = 3000,
    LIFETIME_US = 60 * US_PER_MS,
    SCRATCH_PAGES = 8
};

static long seed = 1, children = 50;
static uint32_t dice;
static char *scratch;
static volatile struct {
    unsigned tries, known, succeeded;
} * tally;
static sigjmp_buf next_try;
static unsigned short thread_segment;

static const struct option_rule options[] = {
    {"seed", OPTION_NUMBER, &seed, 0, LONG_MAX, "picks the calls or instructions"},
    {"children", OPTION_NUMBER, &children, 1, LONG_MAX, "how many processes to wear out"},
    {0},
};

static const struct usage usage = {
    "calls|instructions", "Does random things in ring 3. Example: wild --seed 7 calls", options, 1};

static uint32_t roll(uint32_t limit)
{
    return random_below(&dice, limit);
}

static uint32_t wild_argument(void)
{
    static const uint32_t edges[] = {PAGE - 1,   PAGE,       4 * PAGE,   1 << 20,    0x7fffffff,
                                     0x80000000, 0xbffff000, 0xbffffffe, 0xc0000000, 0xc0100000,
                                     0xfffff000, 0xffffff9c, 0xffffffff};
    static const char *const paths[] = {
        "",  ".",    "..",        "a",         "b",          "a/b",          "a/../a/b",
        "/", "/tmp", "/dev/zero", "/bin/true", "/proc/self", "/proc/frames", "/proc/self/maps"};
    switch (roll(10)) {
    case 0:
        return random_next(&dice);
    case 1:
        return edges[roll(COUNT_OF(edges))];
    case 2:
        return (uintptr_t)paths[roll(COUNT_OF(paths))];
    case 3:
        return (uintptr_t)scratch + roll(SCRATCH_PAGES * PAGE);
    case 4:
        return (uintptr_t)scratch + roll(SCRATCH_PAGES) * PAGE;
    case 5:
        return roll(2) ? 1U << roll(32) : roll(1 << 11);
    case 6:
        return 0;
    default:
        return roll(12);
    }
}

/* Calls whose proper work is to end this process or to act on another. */
static bool is_left_out(long number)
{
    return number == SYS_exit || number == SYS_exit_group || number == SYS_reboot ||
           number == SYS_setpgid || number == SYS_setsid;
}

static bool makes_process(long number)
{
    return number == SYS_fork || number == SYS_vfork || number == SYS_clone || number == SYS_clone3;
}

/* A new process exits at once, without touching its stack, which may be anywhere. */
static long call(long number, const uint32_t *arguments)
{
    __asm__ volatile("push %%ebp; push %%ebx; push %%esi; push %%edi;"
                     "mov (%%ecx), %%ebx; mov 8(%%ecx), %%edx; mov 12(%%ecx), %%esi;"
                     "mov 16(%%ecx), %%edi; mov 20(%%ecx), %%ebp; cmpl $0, 24(%%ecx);"
                     "mov 4(%%ecx), %%ecx; int $0x80; jz 1f; test %%eax, %%eax; jnz 1f;"
                     "mov $1, %%eax; int $0x80;"
                     "1: pop %%edi; pop %%esi; pop %%ebx; pop %%ebp"
                     : "+a"(number), "+c"(arguments)
                     :
                     : "edx", "memory", "cc");
    return number;
}

static void try_call(void)
{
    long number = roll(CALL_NUMBERS);
    uint32_t arguments[7] = {[6] = makes_process(number)};
    for (int i = 0; i < 6; i++)
        arguments[i] = wild_argument();
    if (is_left_out(number))
        return;
    if (number == SYS_kill || number == SYS_tkill || number == SYS_tgkill)
        arguments[0] = getpid();
    if (number == SYS_setpriority)
        arguments[0] = arguments[1] = 0;
    long result = call(number, arguments);
    tally->known += result != -ENOSYS;
    tally->succeeded += result >= 0 || result < -PAGE;
}

/* A system call is left out: one that meant kill would rightly kill. So are two things that stop
 * the emulator itself, whatever its kernel. QEMU 7.2 aborts on some instructions that cannot take
 * LOCK. QEMU 10 takes no more interrupts if a load of SS is followed by a branch to itself. */
static bool is_left_out_after(unsigned char before, unsigned char byte)
{
    enum { INT = 0xcd, SYSTEM_CALL = 0x80, LOCK = 0xf0, TO_ITSELF = 0xfe };
    bool is_branch = (before >= 0x70 && before <= 0x7f) || (before >= 0xe0 && before <= 0xe3);
    return byte == LOCK || (before == INT && byte == SYSTEM_CALL) ||
           (is_branch && byte == TO_ITSELF);
}

static void try_instructions(void)
{
    enum { LENGTH = 32, ESCAPE = 0x0f };
    unsigned char *code = (unsigned char *)scratch;
    for (int i = 0; i < LENGTH; i++) {
        code[i] = roll(8) ? roll(256) : ESCAPE;
        if (is_left_out_after(i ? code[i - 1] : 0, code[i]))
            code[i]++;
    }
    __asm__ volatile("jmp *%0"
                     :
                     : "D"(code), "a"(wild_argument()), "b"(scratch + PAGE), "c"(wild_argument()),
                       "d"(wild_argument()), "S"(scratch + 3 * PAGE)
                     : "memory");
}

static void recover(int signal, siginfo_t *info, void *context)
{
    (void)info;
    (void)context;
    __asm__ volatile("mov %0, %%gs" : : "r"(thread_segment));
    siglongjmp(next_try, signal);
}

/* Any signal, the timer's included, ends a try that crashes or blocks and starts the next. */
static void recover_from_signals(void)
{
    static char stack[16 * PAGE];
    __asm__("mov %%gs, %0" : "=r"(thread_segment));
    CHECK(sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL) == 0);
    for (int signal = 1; signal < 32; signal++)
        if (signal != SIGKILL && signal != SIGSTOP)
            catch_signal(signal, recover, SA_ONSTACK);
}

/* The child gives up its standard streams, and gets a pipe and a file to work on instead. */
static void prepare_child(void)
{
    CHECK(proc_write("/proc/self/oom_score_adj", "1000") && chdir("/tmp") == 0);
    scratch = map_fenced(SCRATCH_PAGES * PAGE);
    CHECK(mprotect(scratch, PAGE, RW | PROT_EXEC) == 0);
    for (size_t word = 0; word < SCRATCH_PAGES * PAGE / 4; word++)
        ((uint32_t *)scratch)[word] = wild_argument();
    recover_from_signals();
    int ends[2], file = temporary_file(2 * PAGE, 1);
    CHECK(pipe(ends) == 0 && dup2(ends[0], 0) == 0 && dup2(ends[1], 1) == 1 && dup2(file, 2) == 2);
}

static noreturn void run_child(void (*try)(void))
{
    static volatile uint32_t tries, child_seed;
    prepare_child();
    child_seed = dice;
    if (sigsetjmp(next_try, true) == 0)
        setitimer(ITIMER_REAL, &(struct itimerval){{0, 5000}, {0, 5000}}, NULL);
    while (tries++ < TRIES_PER_CHILD) {
        tally->tries++;
        dice = random_seed(child_seed + tries); /* wherever the timer cut the last try short */
        try();
    }
    _exit(0);
}

/* The child's time begins with its first try, so that a slow machine tests no less. */
static void wear_out_child(void (*try)(void))
{
    unsigned tries = tally->tries;
    pid_t child = spawn();
    if (child == 0)
        run_child(try);
    for (long long start = now_us(); now_us() - start < LIFETIME_US;) {
        usleep(2000);
        if (tally->tries == tries)
            start = now_us();
        if (waitpid(child, NULL, WNOHANG) == child)
            return;
    }
    CHECK(kill(child, SIGKILL) == 0);
    status_of(child);
}

int main(int argc, char **argv)
{
    (void)argc;
    const char *what = *parse_options(argv, &usage);
    if (!what || (strcmp(what, "calls") != 0 && strcmp(what, "instructions") != 0))
        usage_error("choose 'calls' or 'instructions'");
    require_faultline();
    dprintf(STDOUT_FILENO, "starting seed=%ld\n", seed);
    tally = (void *)map(PAGE, MAP_SHARED);
    struct area own = area_create(64, seed);
    area_fill(&own);
    for (long child = 0; child < children; child++) {
        dice = random_seed(random_seed(seed) + child);
        wear_out_child(*what == 'c' ? try_call : try_instructions);
        area_check(&own);
        CHECK(proc_write("/proc/sys/vm/audit", "1"));
    }
    printf("wild seed=%ld tries=%u known=%u succeeded=%u\n", seed, tally->tries, tally->known,
           tally->succeeded);
    return 0;
}
