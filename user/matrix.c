/* The order of two loops decides between N faults and N * N. Each row of the matrix has a page to
 * itself, so a walk down a column touches every page before it returns to the first. */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"

#include <ctype.h>
#include <err.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

typedef volatile uint32_t matrix_row[PAGE_WORDS];

static const struct usage usage = {
    "[rows|columns] [N]",
    "Sets each cell of a fresh N x N matrix (default 128) of one page per row, by\n"
    "rows, by columns, or each in turn. The results cover the walk alone.\n"
    "Example: sysctl frame_limit=64; matrix",
    NULL,
    2,
};

static uint32_t value_at(long row, long column)
{
    return row * PAGE_WORDS + column + 1;
}

static void walk_by_rows(matrix_row *matrix, long n)
{
    for (long row = 0; row < n; row++)
        for (long column = 0; column < n; column++)
            matrix[row][column] = value_at(row, column);
}

static void walk_by_columns(matrix_row *matrix, long n)
{
    for (long column = 0; column < n; column++)
        for (long row = 0; row < n; row++)
            matrix[row][column] = value_at(row, column);
}

static void check(matrix_row *matrix, long n)
{
    for (long row = 0; row < n; row++)
        for (long column = 0; column < n; column++)
            if (matrix[row][column] != value_at(row, column))
                errx(1, "row %ld, column %ld came back wrong", row, column);
}

static void measure(const char *order, void (*walk)(matrix_row *, long), long n)
{
    matrix_row *matrix = map_pages(n);
    struct cost cost;
    cost_begin(&cost);
    walk(matrix, n);
    cost_end(&cost);
    check(matrix, n);
    munmap((void *)matrix, n * sizeof *matrix);
    printf("matrix order=%s n=%ld", order, n);
    cost_print(&cost);
}

int main(int argc, char **argv)
{
    (void)argc;
    const char *order = NULL;
    long n = 128;
    for (char **word = parse_options(argv, &usage); *word; word++) {
        if (!isalpha((unsigned char)**word))
            n = parse_number("N", *word, 1, PAGE_WORDS);
        else if (strcmp(*word, "rows") == 0 || strcmp(*word, "columns") == 0)
            order = *word;
        else
            usage_error("the order is 'rows' or 'columns', not '%s'", *word);
    }
    if (!order || strcmp(order, "rows") == 0)
        measure("rows", walk_by_rows, n);
    if (!order || strcmp(order, "columns") == 0)
        measure("columns", walk_by_columns, n);
    return 0;
}
