#include "tests/guest/lib/check.h"

enum { MOVE_TO = MREMAP_MAYMOVE | MREMAP_FIXED };

CASE(mremap_shrinks_in_place)
{
    char *start = map(4 * PAGE, MAP_PRIVATE);
    fill(start, 4 * PAGE, 1);
    CHECK(mremap(start, 4 * PAGE, PAGE, 0) == start);
    CHECK(holds(start, PAGE, 1) && try_read(start + PAGE) == SIGSEGV);
}

CASE(mremap_grows_in_place_when_there_is_room)
{
    char *start = map_fenced(PAGE);
    fill(start, PAGE, 1);
    CHECK(mremap(start, PAGE, 2 * PAGE, 0) == start);
    CHECK(holds(start, PAGE, 1) && is_zero(start + PAGE, PAGE));
}

CASE(mremap_moves_only_if_allowed)
{
    char *start = map(2 * PAGE, MAP_PRIVATE);
    fill(start, PAGE, 1);
    fill(start + PAGE, PAGE, 2);
    FAILS(mremap(start, PAGE, 3 * PAGE, 0), ENOMEM);
    char *moved = mremap(start, PAGE, 3 * PAGE, MREMAP_MAYMOVE);
    CHECK(moved != MAP_FAILED && moved != start && try_read(start) == SIGSEGV);
    CHECK(holds(moved, PAGE, 1) && is_zero(moved + PAGE, 2 * PAGE) && holds(start + PAGE, PAGE, 2));
}

CASE(mremap_to_a_fixed_address_replaces_what_was_there)
{
    char *from = map(2 * PAGE, MAP_PRIVATE), *to = map(2 * PAGE, MAP_PRIVATE);
    fill(from, PAGE, 1);
    fill(to, 2 * PAGE, 2);
    CHECK(mremap(from, 2 * PAGE, 2 * PAGE, MOVE_TO, to) == to);
    CHECK(holds(to, PAGE, 1) && is_zero(to + PAGE, PAGE) && try_read(from) == SIGSEGV);
}

CASE(moved_pages_can_still_be_evicted)
{
    char *from = map(8 * PAGE, MAP_PRIVATE), *to = map(8 * PAGE, MAP_PRIVATE);
    fill(from, 8 * PAGE, 1);
    evict(from, 4 * PAGE);
    CHECK(mremap(from, 8 * PAGE, 8 * PAGE, MOVE_TO, to) == to);
    evict(to, 8 * PAGE);
    CHECK(holds(to, 8 * PAGE, 1));
}

CASE(moved_page_is_still_copied_on_write)
{
    char *from = map(PAGE, MAP_PRIVATE), *to = map(PAGE, MAP_PRIVATE);
    fill(from, PAGE, 1);
    pid_t child = spawn();
    if (child == 0) {
        CHECK(mremap(from, PAGE, PAGE, MOVE_TO, to) == to && holds(to, PAGE, 1));
        fill(to, PAGE, 2);
        return;
    }
    CHECK(status_of(child) == 0 && holds(from, PAGE, 1));
}

CASE(moved_region_keeps_its_protection)
{
    char *from = map(PAGE, MAP_PRIVATE), *to = map(PAGE, MAP_PRIVATE);
    CHECK(mprotect(from, PAGE, PROT_READ) == 0 && mremap(from, PAGE, PAGE, MOVE_TO, to) == to);
    CHECK(try_read(to) == 0 && try_write(to) == SIGSEGV);
}

CASE(grown_file_mapping_shows_more_of_the_file)
{
    char *start = map_file(temporary_file(8 * PAGE, 1), PAGE, MAP_SHARED);
    start = mremap(start, PAGE, 8 * PAGE, MREMAP_MAYMOVE);
    CHECK(start != MAP_FAILED && holds(start, 8 * PAGE, 1));
}

CASE(mremap_refuses_bad_arguments)
{
    char *start = map_fenced(2 * PAGE);
    FAILS(mremap(start + 1, PAGE, PAGE, 0), EINVAL);
    FAILS(mremap(start, PAGE, 0, 0), EINVAL);
    FAILS(mremap(start, PAGE, PAGE, 0x80), EINVAL);
    FAILS(mremap(start, PAGE, PAGE, MREMAP_FIXED, start + PAGE), EINVAL);
    FAILS(mremap(start, 2 * PAGE, 2 * PAGE, MOVE_TO, start + PAGE), EINVAL);
    FAILS(mremap(start, PAGE, PAGE, MOVE_TO, KERNEL_ADDRESS), EINVAL);
    FAILS(mremap(start - PAGE, PAGE, 2 * PAGE, MREMAP_MAYMOVE), EFAULT);
    FAILS(mremap(start, 3 * PAGE, 8 * PAGE, MREMAP_MAYMOVE), EFAULT);
    CHECK(is_zero(start, 2 * PAGE));
}

CASE(realloc_keeps_a_growing_block)
{
    char *block = NULL;
    for (size_t size = PAGE; size <= 4 * MIB; size *= 2) {
        char *grown = realloc(block, size);
        CHECK(grown && (!block || holds(grown, size / 2, size / 2)));
        block = grown;
        fill(block, size, size);
    }
    free(block);
}
