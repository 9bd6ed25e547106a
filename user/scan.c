/* One sequential pass over pages that are never used again. It faults all the time, yet more
 * memory would not help it; and it flushes a useful hot set out of any policy that cannot tell
 * "used once" from "used often". */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"

#include <stdio.h>

static long hot_pages, stride = 24L * PAGES_PER_MIB;

static const struct option_rule options[] = {
    {"hot", OPTION_SIZE, &hot_pages, 0, 0, "also keep coming back to a hot set this large"},
    {"every", OPTION_SIZE, &stride, 0, 0, "how much to scan between two returns (default 24)"},
    {0},
};

static const struct usage usage = {
    "[SIZE]",
    "Writes each page of SIZE (default 96) once, in order. After the part that is\n"
    "measured, it checks them all. Example: scan --hot 12 --every 24 128",
    options,
    1,
};

/* Returns the faults that it took. */
static long use_hot_set(struct area *hot)
{
    long before = own_faults();
    for (long page = 0; page < hot->pages; page++)
        area_visit(hot, page, false);
    return own_faults() - before;
}

int main(int argc, char **argv)
{
    (void)argc;
    const char *size = *parse_options(argv, &usage);
    struct area area = area_create(parse_size(size ? size : "96"), 1);
    struct area hot = hot_pages ? area_create(hot_pages, 2) : (struct area){0};
    area_fill(&hot);

    long long hot_visits = 0, hot_faults = 0;
    struct cost cost;
    cost_begin(&cost);
    for (long page = 0; page < area.pages; page++) {
        area_fill_page(&area, page);
        if (hot_pages && (page + 1) % stride == 0) {
            hot_faults += use_hot_set(&hot);
            hot_visits += hot_pages;
        }
    }
    cost_end(&cost);

    area_check(&area);
    printf("scan pages=%ld hot_visits=%lld hot_faults=%lld", area.pages, hot_visits, hot_faults);
    cost_print(&cost);
    return 0;
}
