/* Swaps a page out, says so, waits for a line of input, and reads the page back, beside a bystander
 * that does the same with other pages. A test spoils the disk in between. */
#include "tests/guest/lib/check.h"

int main(void)
{
    char *others = map(MIB, MAP_PRIVATE), *page = map(PAGE, MAP_PRIVATE), line;
    fill(others, MIB, 1);
    memset(page, 'V', PAGE);
    evict(page, PAGE); /* the first page to go, so it gets the first slot */
    evict(others, MIB);
    CHECK(write(STDOUT_FILENO, "swapped\n", 8) == 8 && read(STDIN_FILENO, &line, 1) >= 0);

    pid_t child = spawn();
    if (!child)
        return *(volatile char *)page != 'V';
    printf("victim_status %d\n", status_of(child));
    printf("bystander_intact %d\n", holds(others, MIB, 1));
    return 0;
}
