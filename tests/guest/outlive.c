/* Has a page both in RAM and in swap, and goes on writing others until the disk is given up. Then
 * it asks for the page to be evicted, and reads it. */
#include "tests/guest/lib/check.h"

int main(void)
{
    char *page = map(PAGE, MAP_PRIVATE), *others = map(MIB, MAP_PRIVATE);
    fill(page, PAGE, 1);
    evict(page, PAGE);
    CHECK(holds(page, PAGE, 1) && number_in("/proc/vmstat", "pswpin") == 1);
    fill(others, MIB, 2);
    evict(others, MIB);
    evict(page, PAGE);
    CHECK(holds(page, PAGE, 1));
    return 0;
}
