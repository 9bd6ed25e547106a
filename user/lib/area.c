/* A page begins and ends with a stamp made from its area, index and version. Between the two lies
 * a random stream, seeded by area and index, that never changes. */
#include "user/lib/area.h"

#include "user/lib/random.h"

#include <err.h>
#include <stddef.h>
#include <sys/mman.h>

enum { LAST_WORD = PAGE_WORDS - 1 };

void *map_pages(long pages)
{
    void *start = mmap(NULL, (size_t)pages * PAGE_BYTES, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        err(1, "cannot map %ld pages", pages);
    return start;
}

struct area area_create(long pages, uint32_t key)
{
    return (struct area){
        .page = map_pages(pages),
        .version = map_pages(pages / PAGE_BYTES + 1),
        .pages = pages,
        .key = random_seed(key),
    };
}

static uint32_t page_seed(const struct area *area, long index)
{
    return random_seed(area->key + index);
}

static uint32_t stamp(const struct area *area, long index)
{
    return page_seed(area, index) + area->version[index];
}

static int end_of_stream(const struct area *area)
{
    return area->compressible ? PAGE_WORDS / 8 : LAST_WORD;
}

static void write_stamps(struct area *area, long index)
{
    area->version[index]++;
    area->page[index][0] = stamp(area, index);
    area->page[index][LAST_WORD] = ~stamp(area, index);
}

static void expect(const struct area *area, long index, int word, uint32_t wanted)
{
    uint32_t found = area->page[index][word];
    if (found != wanted)
        errx(1, "page %ld came back wrong: %p holds %#x, not %#x", index,
             (void *)&area->page[index][word], found, wanted);
}

void area_fill_page(struct area *area, long index)
{
    uint32_t stream = page_seed(area, index);
    for (int word = 1, end = end_of_stream(area); word < end; word++)
        area->page[index][word] = random_next(&stream);
    write_stamps(area, index);
}

void area_fill(struct area *area)
{
    for (long index = 0; index < area->pages; index++)
        area_fill_page(area, index);
}

void area_visit(struct area *area, long index, bool write)
{
    expect(area, index, 0, stamp(area, index));
    expect(area, index, LAST_WORD, ~stamp(area, index));
    if (write)
        write_stamps(area, index);
}

void area_check_page(struct area *area, long index)
{
    uint32_t stream = page_seed(area, index);
    area_visit(area, index, false);
    for (int word = 1, end = end_of_stream(area); word < LAST_WORD; word++)
        expect(area, index, word, word < end ? random_next(&stream) : 0);
}

void area_check(struct area *area)
{
    for (long index = 0; index < area->pages; index++)
        area_check_page(area, index);
}
