/* The life of one page: the same touch of the same address, with the page in each of its states. */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/proc.h"

#include <err.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define PAGE ((volatile int *)0x10000000)

/* The nanoseconds between two readings of the clock, with a write between them or with nothing. */
static __attribute__((noinline)) long long time_of(bool writes)
{
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    if (writes)
        PAGE[1] = 1;
    clock_gettime(CLOCK_MONOTONIC, &end);
    return (end.tv_sec - start.tv_sec) * 1000000000LL + end.tv_nsec - start.tv_nsec;
}

/* The least of a few, as one may be hit by an interrupt, or by a fault on the code or the stack. */
static long long time_of_the_clock(void)
{
    long long least = time_of(false);
    for (int i = 0; i < 4; i++) {
        long long ns = time_of(false);
        least = ns < least ? ns : least;
    }
    return least;
}

/* The story goes to standard error, where it falls into place among the kernel's narration. */
static void touch(const char *state, const char *story)
{
    static int touches;
    struct cost cost;
    dprintf(STDERR_FILENO, "touch %d: %s\n", touches + 1, story);
    sleep_us(1); /* it ends at a tick of the timer, so the next tick is far off */
    long long clock_ns = time_of_the_clock();
    cost_begin(&cost);
    long long ns = time_of(true) - clock_ns;
    cost_end(&cost);
    if (PAGE[0] != touches)
        errx(1, "the page holds %d, not %d", PAGE[0], touches);
    PAGE[0] = ++touches;
    printf("touch page=%s ns=%lld", state, ns);
    cost_print(&cost);
}

static void touch_while_shared(void)
{
    int gate[2];
    pid_t child = pipe(gate) == 0 ? fork() : -1;
    if (child < 0)
        err(1, "cannot start a child");
    if (child == 0) {
        char nothing;
        close(gate[1]);
        _exit(read(gate[0], &nothing, 1) != 0);
    }
    touch("shared", "a child of fork shares the page");
    close(gate[1]);
    waitpid(child, NULL, 0);
}

/* Returns when the page has been written out. */
static void evict(void)
{
    struct proc_file vmstat;
    if (madvise((void *)PAGE, PAGE_BYTES, MADV_PAGEOUT) < 0)
        err(1, "cannot evict the page");
    do {
        sleep_us(US_PER_MS);
        proc_require(&vmstat, "/proc/vmstat");
    } while (proc_number(&vmstat, "nr_writeback"));
}

int main(void)
{
    if (mmap((void *)PAGE, PAGE_BYTES, PROT_READ | PROT_WRITE,
             MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == MAP_FAILED)
        err(1, "cannot map the page");
    touch("new", "mmap has promised the page, but given it no frame");
    touch("resident", "the page is in memory");
    touch_while_shared();

    evict();
    touch("standby", "the page was evicted, but nobody has taken its frame");

    evict();
    if (!proc_write("/proc/sys/vm/drop_caches", "1\n"))
        err(1, "cannot write /proc/sys/vm/drop_caches");
    touch("swapped", "the page was evicted, and its frame is gone");
    return 0;
}
