/* The watermarks rise only while a longer standby list saves reads. */
#include "tests/guest/paging/paging.h"

enum { WRITES = 6000, LOOKS = 20 };

struct outcome {
    long long pages_read, mean_high;
};

/* Writes at random to twice the size of RAM. Between two writes it reads `lookups` pages of a table
 * that would fit. eclock throws those out first, because they are clean. */
static struct outcome run_with(int lookups)
{
    size_t table = lookups ? ram_size() / 3 / PAGE : 0, pages = table + 2 * ram_size() / PAGE;
    char *memory = map_noise(pages * PAGE);
    uint32_t steps = WRITES * (lookups + 1);
    struct outcome outcome = {-counter("pswpin"), 0};
    set("ramdisk_latency_us", "100");
    for (uint32_t step = 0, random = 1; step < steps; step++) {
        random = random * 1664525 + 1013904223;
        bool is_lookup = step % (lookups + 1);
        size_t page = is_lookup ? (random >> 8) % table : table + (random >> 8) % (pages - table);
        if (is_lookup)
            touch(memory + page * PAGE, PAGE);
        else
            ((volatile char *)memory)[page * PAGE] += 0;
        if (step % (steps / LOOKS) == 0)
            outcome.mean_high += system_wide("watermark_high");
    }
    outcome.mean_high /= LOOKS;
    outcome.pages_read += counter("pswpin");
    CHECK(holds_noise(memory, pages * PAGE) && munmap(memory, pages * PAGE) == 0);
    return outcome;
}

CASE(watermarks_rise_while_victims_come_back_and_then_sink)
{
    long long usual = system_wide("watermark_high");
    set("watermark_boost", "0");
    struct outcome plain = run_with(3);
    set("watermark_boost", "1");
    struct outcome boosted = run_with(3);
    CHECK(plain.mean_high == usual && boosted.mean_high > 2 * usual);
    CHECK(boosted.pages_read < plain.pages_read * 9 / 10);
    usleep(1100 * 1000);
    CHECK(system_wide("watermark_high") == usual);
}

CASE(watermarks_stay_low_when_all_pages_are_equally_wanted)
{
    long long usual = system_wide("watermark_high");
    CHECK(run_with(0).mean_high < 2 * usual);
}
