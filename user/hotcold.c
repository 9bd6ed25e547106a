/* The 80-20 workload: most visits go to a few hot pages, so a policy that learns from the past
 * beats one that does not. With --hot 100 there is no locality, and no policy can. */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"
#include "user/lib/random.h"

#include <limits.h>
#include <stdio.h>

static long hot_percent = 20, hot_visit_percent = 80, write_percent = 25, passes = 4, seed = 1;

static const struct option_rule options[] = {
    {"hot", OPTION_NUMBER, &hot_percent, 1, 100, "percent of the pages that are hot"},
    {"hot-visits", OPTION_NUMBER, &hot_visit_percent, 0, 100, "percent of the visits they get"},
    {"writes", OPTION_NUMBER, &write_percent, 0, 100, "percent of the visits that write"},
    {"passes", OPTION_NUMBER, &passes, 1, 1000000, "visits, as a multiple of the pages"},
    {"seed", OPTION_NUMBER, &seed, 0, LONG_MAX, "picks the sequence of visits"},
    {0},
};

static const struct usage usage = {
    "[SIZE]",
    "Fills SIZE (default 48), then visits its pages at random, the hot ones more\n"
    "often. The results leave out the filling. Example: hotcold --hot 10 64",
    options,
    1,
};

static long pick_page(uint32_t *dice, long hot, long cold)
{
    if (!cold || (long)random_below(dice, 100) < hot_visit_percent)
        return (long)random_below(dice, hot);
    return hot + (long)random_below(dice, cold);
}

int main(int argc, char **argv)
{
    (void)argc;
    const char *size = *parse_options(argv, &usage);
    struct area area = area_create(parse_size(size ? size : "48"), 1);
    area_fill(&area);

    long hot = (area.pages * hot_percent + 99) / 100;
    long long visits = (long long)passes * area.pages;
    uint32_t dice = random_seed(seed);
    struct cost cost;
    cost_begin(&cost);
    for (long long visit = 0; visit < visits; visit++) {
        long page = pick_page(&dice, hot, area.pages - hot);
        area_visit(&area, page, (long)random_below(&dice, 100) < write_percent);
    }
    cost_end(&cost);

    printf("hotcold pages=%ld hot_pages=%ld visits=%lld", area.pages, hot, visits);
    cost_print(&cost);
    return 0;
}
