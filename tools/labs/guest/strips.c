/* The walk by columns of user/matrix.c, but it finishes a strip of rows before it starts the next.
 * Compilers call that tiling, or blocking. */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"

#include <stdio.h>

static long height = 16;

static const struct option_rule options[] = {
    {"rows", OPTION_NUMBER, &height, 1, PAGE_WORDS, "in each strip"},
    {0},
};

static const struct usage usage = {
    "[N]",
    "Sets each cell of a fresh N x N matrix (default 128) of one page per row, column by\n"
    "column within each strip of rows. Example: strips --rows 8",
    options,
    1,
};

int main(int argc, char **argv)
{
    (void)argc;
    const char *size = *parse_options(argv, &usage);
    long n = parse_number("N", size ? size : "128", 1, PAGE_WORDS);
    volatile uint32_t(*matrix)[PAGE_WORDS] = map_pages(n);
    struct cost cost;
    cost_begin(&cost);
    for (long top = 0; top < n; top += height)
        for (long column = 0; column < n; column++)
            for (long row = top; row < top + height && row < n; row++)
                matrix[row][column] = 1;
    cost_end(&cost);
    printf("strips rows=%ld", height);
    cost_print(&cost);
    return 0;
}
