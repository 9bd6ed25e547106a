/* Takes one new page after another at a steady pace, and notes how many frames are free. */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"
#include "user/lib/proc.h"

#include <stdio.h>

static long pause_us;

static const struct option_rule options[] = {
    {"pause", OPTION_NUMBER, &pause_us, 0, US_PER_SECOND, "microseconds of sleep after each page"},
    {0},
};

static const struct usage usage = {
    "[SIZE]",
    "Fills SIZE (default 48), and prints the free frames after each page.\n"
    "Example: pace --pause 1000 40",
    options,
    1,
};

int main(int argc, char **argv)
{
    (void)argc;
    const char *size = *parse_options(argv, &usage);
    struct area area = area_create(parse_size(size ? size : "48"), 1);
    struct proc_file paging = {0};
    for (long page = 0; page < area.pages; page++) {
        area_fill_page(&area, page);
        proc_require(&paging, "/proc/paging");
        printf("sample page=%ld free=%lld\n", page + 1, proc_number(&paging, "free"));
        sleep_us(pause_us);
    }
    printf("watermarks min=%lld low=%lld high=%lld\n", proc_number(&paging, "watermark_min"),
           proc_number(&paging, "watermark_low"), proc_number(&paging, "watermark_high"));
    return 0;
}
