/* What fork costs at once, and what it costs later, when the child writes. */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"
#include "user/lib/proc.h"

#include <err.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static long write_percent = 50, parent_exits;

static const struct option_rule options[] = {
    {"writes", OPTION_NUMBER, &write_percent, 0, 100, "percent of the pages that the child writes"},
    {"orphan", OPTION_FLAG, &parent_exits, 0, 0, "the parent exits before the child starts"},
    {0},
};

static const struct usage usage = {
    "[SIZE]",
    "Fills SIZE (default 4) and forks. The child reads every page and writes some.\n"
    "Example: forkwrite --writes 25 8",
    options,
    1,
};

static long long free_frames(void)
{
    struct proc_file paging;
    proc_require(&paging, "/proc/paging");
    return proc_number(&paging, "free");
}

static noreturn void run_child(struct area *area, long long free_before, long long fork_us)
{
    long written = area->pages * write_percent / 100;
    struct cost cost;
    cost_begin(&cost);
    for (long page = 0; page < area->pages; page++)
        area_visit(area, page, page < written);
    cost_end(&cost);
    printf("forkwrite pages=%ld written=%ld frames=%lld fork_us=%lld", area->pages, written,
           free_before - free_frames(), fork_us);
    cost_print(&cost);
    _exit(0);
}

/* The parent's page tables and stack are free by then, so frames are counted afresh. */
static noreturn void run_orphan(struct area *area, pid_t parent, long long fork_us)
{
    while (getppid() == parent)
        sleep_us(US_PER_MS);
    sleep_us(10LL * US_PER_MS); /* for the parent to be reaped */
    run_child(area, free_frames(), fork_us);
}

static int run_parent(long pages)
{
    struct area area = area_create(pages, 1);
    area_fill(&area);

    pid_t parent = getpid();
    long long free_before = free_frames(), start_us = now_us();
    pid_t child = fork();
    if (child == 0 && parent_exits)
        run_orphan(&area, parent, now_us() - start_us);
    if (child == 0)
        run_child(&area, free_before, now_us() - start_us);
    if (child > 0 && parent_exits) {
        sleep_us(US_PER_MS); /* or the exit would count as part of the fork */
        return 0;
    }
    int status;
    if (child < 0 || waitpid(child, &status, 0) < 0)
        err(1, "cannot run a child");
    area_check(&area); /* none of the child's writes may show here */
    return status != 0;
}

/* Nobody can wait for an orphan. But a pipe that it holds open ends when it does. */
static int outlive_both(long pages)
{
    int ends[2], status;
    char nothing;
    pid_t parent = pipe(ends) == 0 ? fork() : -1;
    if (parent == 0)
        _exit(run_parent(pages));
    if (parent < 0 || waitpid(parent, &status, 0) < 0)
        err(1, "cannot run a parent");
    close(ends[1]);
    return read(ends[0], &nothing, 1) != 0 || status != 0;
}

int main(int argc, char **argv)
{
    (void)argc;
    const char *size = *parse_options(argv, &usage);
    long pages = parse_size(size ? size : "4");
    return parent_exits ? outlive_both(pages) : run_parent(pages);
}
