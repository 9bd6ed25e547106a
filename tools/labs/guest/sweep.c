/* Writes to its pages in a loop, and counts what compression and the disk did meanwhile.
 *
 * The program's own code, data and stack are locked in RAM. They would compress, whatever the
 * loop's pages hold, and how many of them there are depends on the compiler and the C library. */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"
#include "user/lib/proc.h"

#include <err.h>
#include <stdio.h>
#include <sys/mman.h>

enum { PASSES = 2 };

static const char *const counters[] = {"zswpout", "compress_rejected", "zswpwb", "pswpout",
                                       "pswpin"};
static long compressible;

static const struct option_rule options[] = {
    {"compressible", OPTION_FLAG, &compressible, 0, 0, "fill pages with data that compresses"},
    {0},
};

static const struct usage usage = {
    "[SIZE]",
    "Fills SIZE (default 6), then writes to its pages in order, twice. The results leave\n"
    "out the filling. Example: sweep --compressible 1500p",
    options,
    1,
};

static void add_counts(long long *counts, int sign)
{
    struct proc_file vmstat;
    proc_require(&vmstat, "/proc/vmstat");
    for (size_t i = 0; i < COUNT_OF(counters); i++)
        counts[i] += sign * proc_number(&vmstat, counters[i]);
}

int main(int argc, char **argv)
{
    (void)argc;
    const char *size = *parse_options(argv, &usage);
    if (mlockall(MCL_CURRENT | MCL_ONFAULT) < 0)
        err(1, "cannot lock the program in RAM");
    struct area area = area_create(parse_size(size ? size : "6"), 1);
    if (mlock(area.version, area.pages) < 0)
        err(1, "cannot lock the pages' versions in RAM");
    area.compressible = compressible;
    area_fill(&area);

    long long counts[COUNT_OF(counters)] = {0};
    add_counts(counts, -1);
    long long start_us = now_us();
    for (long visit = 0; visit < PASSES * area.pages; visit++)
        area_visit(&area, visit % area.pages, true);
    long long us = now_us() - start_us;
    add_counts(counts, 1);

    printf("sweep us=%lld", us);
    for (size_t i = 0; i < COUNT_OF(counters); i++)
        printf(" %s=%lld", counters[i], counts[i]);
    printf("\n");
    return 0;
}
