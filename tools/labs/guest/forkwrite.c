/* What fork costs at once, and what it costs later, when the child writes. */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"
#include "user/lib/proc.h"

#include <err.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static long write_percent = 50;

static const struct option_rule options[] = {
    {"writes", OPTION_NUMBER, &write_percent, 0, 100, "percent of the pages that the child writes"},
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

int main(int argc, char **argv)
{
    (void)argc;
    const char *size = *parse_options(argv, &usage);
    struct area area = area_create(parse_size(size ? size : "4"), 1);
    area_fill(&area);

    long long free_before = free_frames(), start_us = now_us();
    pid_t child = fork();
    if (child == 0)
        run_child(&area, free_before, now_us() - start_us);
    int status;
    if (child < 0 || waitpid(child, &status, 0) < 0)
        err(1, "cannot run a child");
    area_check(&area); /* none of the child's writes may show here */
    return status != 0;
}
