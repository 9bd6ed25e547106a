/* The looping workload: the worst case of FIFO, LRU and the clock, which all evict just the page
 * that is needed soonest once the loop is longer than memory. */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"
#include "user/lib/random.h"

#include <stdio.h>

static long passes = 3, write_percent, compressible;

static const struct option_rule options[] = {
    {"passes", OPTION_NUMBER, &passes, 1, 1000000, "times round the loop"},
    {"writes", OPTION_NUMBER, &write_percent, 0, 100, "percent of the visits that write"},
    {"compressible", OPTION_FLAG, &compressible, 0, 0, "fill pages with data that compresses"},
    {0},
};

static const struct usage usage = {
    "[SIZE]",
    "Fills SIZE (default 48), then visits its pages in order, again and again.\n"
    "The results leave out the filling. Example: loop --writes 100 64",
    options,
    1,
};

int main(int argc, char **argv)
{
    (void)argc;
    const char *size = *parse_options(argv, &usage);
    struct area area = area_create(parse_size(size ? size : "48"), 1);
    area.compressible = compressible;
    area_fill(&area);

    uint32_t dice = random_seed(1);
    struct cost cost;
    cost_begin(&cost);
    for (long pass = 0; pass < passes; pass++)
        for (long page = 0; page < area.pages; page++)
            area_visit(&area, page, (long)random_below(&dice, 100) < write_percent);
    cost_end(&cost);

    printf("loop pages=%ld visits=%lld", area.pages, (long long)passes * area.pages);
    cost_print(&cost);
    return 0;
}
