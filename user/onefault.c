/* One page fault of each kind, each on a line and at an address of its own, to follow in GDB or in
 * the kernel's narration. Pages are prepared elsewhere and then moved into place, so the four
 * faults are the only ones between 0x10000000 and 0x10004000. */
#include "user/lib/area.h"
#include "user/lib/options.h"
#include "user/lib/proc.h"

#include <elf.h>
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define ZERO_PAGE    ((volatile char *)0x10000000)
#define FILE_PAGE    ((volatile char *)0x10001000)
#define SHARED_PAGE  ((volatile char *)0x10002000)
#define SWAPPED_PAGE ((volatile char *)0x10003000)

#define UNUSED_FILE "/bin/true" /* no running process keeps its pages in memory */

enum { MARK = 42 };

static char zero_fill_fault(void)
{
    return *ZERO_PAGE = MARK; /* the zero-fill fault */
}

static char file_fault(void)
{
    return *FILE_PAGE; /* the file fault */
}

static char copy_on_write_fault(void)
{
    return *SHARED_PAGE = MARK + 1; /* the copy-on-write fault */
}

static char swap_in_fault(void)
{
    return *SWAPPED_PAGE; /* the swap-in fault */
}

/* Runs `touch`, checks the byte that it returns, and prints the faults that it took. */
static void observe(const char *kind, volatile void *page, char (*touch)(void), char expected)
{
    struct rusage before = {0}, after = {0};
    getrusage(RUSAGE_SELF, &before);
    char found = touch();
    getrusage(RUSAGE_SELF, &after);
    if (found != expected)
        errx(1, "%p holds %d, not %d", (void *)page, found, expected);
    long major = after.ru_majflt - before.ru_majflt;
    printf("onefault kind=%s address=%p faults=%ld major=%ld\n", kind, (void *)page,
           after.ru_minflt - before.ru_minflt + major, major);
    fflush(stdout);
}

static void map_at(volatile char *page, int flags, int file)
{
    if (mmap((void *)page, PAGE_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_FIXED | flags,
             file, 0) == MAP_FAILED)
        err(1, "cannot map %p", (void *)page);
}

/* Its data does not compress, so if it is evicted it goes to the swap device. */
static void place_written_page(volatile char *page)
{
    struct area area = area_create(1, 1);
    area_fill(&area);
    *(volatile char *)area.page = MARK;
    if (mremap((void *)area.page, PAGE_BYTES, PAGE_BYTES, MREMAP_MAYMOVE | MREMAP_FIXED, page) ==
        MAP_FAILED)
        err(1, "cannot move a page to %p", (void *)page);
}

/* An evicted page lingers in its frame, from where a minor fault would take it back. */
static void forget_evicted_pages(void)
{
    if (!proc_write("/proc/sys/vm/drop_caches", "1\n"))
        err(1, "cannot write /proc/sys/vm/drop_caches");
}

static void show_zero_fill(void)
{
    map_at(ZERO_PAGE, MAP_ANONYMOUS, -1);
    observe("zero", ZERO_PAGE, zero_fill_fault, MARK);
}

static void show_file(void)
{
    int file = open(UNUSED_FILE, O_RDONLY);
    if (file < 0)
        err(1, UNUSED_FILE);
    map_at(FILE_PAGE, 0, file);
    close(file);
    forget_evicted_pages();
    observe("file", FILE_PAGE, file_fault, ELFMAG0);
}

/* The child shares the page until the parent has written to it, then checks its own copy. */
static void show_copy_on_write(void)
{
    int gate[2], status;
    place_written_page(SHARED_PAGE);
    (void)*SHARED_PAGE; /* so that it is present, and the write faults on its protection alone */
    pid_t child = pipe(gate) == 0 ? fork() : -1;
    if (child < 0)
        err(1, "cannot start a child");
    if (child == 0) {
        char nothing;
        close(gate[1]);
        _exit(read(gate[0], &nothing, 1) != 0 || *SHARED_PAGE != MARK);
    }
    observe("cow", SHARED_PAGE, copy_on_write_fault, MARK + 1);
    close(gate[1]);
    if (waitpid(child, &status, 0) != child || status != 0)
        errx(1, "the parent's write reached the child");
}

static void show_swap_in(void)
{
    unsigned char resident;
    place_written_page(SWAPPED_PAGE);
    if (madvise((void *)SWAPPED_PAGE, PAGE_BYTES, MADV_PAGEOUT) < 0)
        err(1, "cannot evict the page");
    forget_evicted_pages();
    if (mincore((void *)SWAPPED_PAGE, PAGE_BYTES, &resident) == 0 && resident & 1)
        warnx("the page is still in memory: is there any swap?");
    observe("swap-in", SWAPPED_PAGE, swap_in_fault, MARK);
}

static const struct usage usage = {
    "[zero|file|cow|swap-in]",
    "Takes one page fault of that kind, or of each in turn. Example: onefault cow",
    NULL,
    1,
};

static const struct {
    const char *name;
    void (*show)(void);
} kinds[] = {
    {"zero", show_zero_fill},
    {"file", show_file},
    {"cow", show_copy_on_write},
    {"swap-in", show_swap_in},
};

int main(int argc, char **argv)
{
    (void)argc;
    const char *wanted = *parse_options(argv, &usage);
    bool shown = false;
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (!wanted || strcmp(wanted, kinds[i].name) == 0) {
            kinds[i].show();
            shown = true;
        }
    }
    if (!shown)
        usage_error("the kinds are zero, file, cow and swap-in, not '%s'", wanted);
    return 0;
}
