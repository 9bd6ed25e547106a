#include "user/lib/activity.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"

#include <limits.h>
#include <stdio.h>

static const struct usage usage = {
    "[SECONDS [COUNT]]",
    "Prints a line of paging activity every SECONDS; the first line covers the time\n"
    "since boot. Sizes are in pages, faults and swap traffic per second, and the last\n"
    "four columns in percent. Example: thrash & vmstat 1 5",
    NULL,
    2,
};

static void print_line(const struct activity *now)
{
    const struct proc_file *paging = &now->paging;
    printf("%6lld %7ld %6lld %4lld %7ld %6ld %6ld %7ld %4ld %4ld %4ld %5lld\n",
           proc_number(paging, "free"), now->swap_used, proc_number(paging, "working_set_sum"),
           proc_number(paging, "suspended"), now->faults, now->major, now->swapin, now->swapout,
           now->user, now->kernel, now->idle, proc_number(paging, "stall_percent"));
    fflush(stdout);
}

int main(int argc, char **argv)
{
    (void)argc;
    char **operands = parse_options(argv, &usage);
    long seconds = 0, count = 1;
    if (operands[0]) {
        seconds = parse_number("SECONDS", operands[0], 1, 3600);
        count = operands[1] ? parse_number("COUNT", operands[1], 1, LONG_MAX) : LONG_MAX;
    }
    static struct activity activity;
    activity_update(&activity);
    puts("  free swapped  wsets susp  faults  major swapin swapout user kern idle stall");
    print_line(&activity);
    while (--count) {
        sleep_us((long long)seconds * US_PER_SECOND);
        activity_update(&activity);
        print_line(&activity);
    }
    return 0;
}
