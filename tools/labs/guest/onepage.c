/* The life of one page: the same touch of the same address, with the page in each of its states. */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/proc.h"

#include <err.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE ((volatile int *)0x10000000)

/* The story goes to standard error, where it falls into place among the kernel's narration. */
static void touch(const char *state, const char *story)
{
    static int touches;
    struct cost cost;
    dprintf(STDERR_FILENO, "touch %d: %s\n", touches + 1, story);
    cost_begin(&cost);
    PAGE[1] = 1;
    cost_end(&cost);
    if (PAGE[0] != touches)
        errx(1, "the page holds %d, not %d", PAGE[0], touches);
    PAGE[0] = ++touches;
    printf("touch page=%s", state);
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
