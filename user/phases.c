/* A program whose locality moves, as real ones do. Each phase uses pages of its own and no others,
 * so its working set is known and the kernel's estimate can be held against it. */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"
#include "user/lib/proc.h"

#include <stdio.h>

/* Time in the kernel does not count as run time, so the clock is read only now and then. */
enum { PAGES_PER_CLOCK_READING = 64 };

static long phase_ms = 600, watch, sample_ms = 50;

static const struct option_rule options[] = {
    {"ms", OPTION_NUMBER, &phase_ms, 1, 3600000, "user time that each phase lasts"},
    {"watch", OPTION_FLAG, &watch, 0, 0, "print the kernel's estimate beside the true size"},
    {"every", OPTION_NUMBER, &sample_ms, 1, 3600000, "ms of user time between two such lines"},
    {0},
};

static const struct usage usage = {
    "[SIZE...]",
    "Loops over fresh memory of each SIZE in turn (default 4 12 2 8).\n"
    "Example: phases --watch 2 16",
    options,
    ANY_OPERANDS,
};

static void print_sample(int phase, long pages, long long user_us, long long phase_us)
{
    struct proc_file paging;
    proc_require(&paging, "/proc/self/paging");
    printf("sample user_ms=%lld phase=%d phase_ms=%lld pages=%ld working_set=%lld resident=%lld "
           "quota=%lld fault_rate=%lld\n",
           user_us / US_PER_MS, phase, phase_us / US_PER_MS, pages,
           proc_number(&paging, "working_set"), proc_number(&paging, "resident"),
           proc_number(&paging, "quota"), proc_number(&paging, "fault_rate"));
    fflush(stdout);
}

/* The first lap fills the pages, and later laps check them. */
static void use_page(struct area *area, long long visit)
{
    if (visit < area->pages)
        area_fill_page(area, (long)visit);
    else
        area_check_page(area, (long)(visit % area->pages));
}

static void run_phase(int phase, long pages)
{
    struct area area = area_create(pages, phase);
    long long start = own_user_us(), sampled = start, visits = 0;
    for (long long now = start; now - start < (long long)phase_ms * US_PER_MS;) {
        for (int i = 0; i < PAGES_PER_CLOCK_READING; i++)
            use_page(&area, visits++);
        now = own_user_us();
        if (watch && now - sampled >= (long long)sample_ms * US_PER_MS) {
            print_sample(phase, pages, now, now - start);
            sampled = now;
        }
    }
}

int main(int argc, char **argv)
{
    (void)argc;
    char **sizes = parse_options(argv, &usage);
    char *defaults[] = {"4", "12", "2", "8", NULL};
    if (!*sizes)
        sizes = defaults;
    int count = 0;
    long long pages = 0;
    while (sizes[count])
        pages += parse_size(sizes[count++]);

    struct cost cost;
    cost_begin(&cost);
    for (int i = 0; i < count; i++)
        run_phase(i + 1, parse_size(sizes[i]));
    cost_end(&cost);
    printf("phases count=%d pages=%lld", count, pages);
    cost_print(&cost);
    return 0;
}
