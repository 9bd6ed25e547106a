/* Regions split and merge, as /proc/self/maps shows; mprotect and brk. */
#include "tests/guest/lib/check.h"

static bool is_region(char *start, size_t size, const char *permissions)
{
    struct region region = region_at(start);
    return region.start == start && region.end == start + size &&
           strcmp(region.permissions, permissions) == 0;
}

CASE(maps_shows_permissions_and_sharing)
{
    CHECK(is_region(map_fenced(2 * PAGE), 2 * PAGE, "rw-p"));
    CHECK(is_region(map(PAGE, MAP_SHARED), PAGE, "rw-s"));
    CHECK(strcmp(region_at(is_region).permissions, "r-xp") == 0);
}

CASE(maps_names_the_program_heap_and_stack)
{
    char local = 0;
    CHECK(strstr(region_at(is_region).name, "calls"));
    CHECK(strcmp(region_at(&local).name, "[stack]") == 0);
    CHECK(strcmp(region_at((char *)sbrk(2 * PAGE) + PAGE).name, "[heap]") == 0);
}

CASE(mprotect_splits_a_region_and_merges_it_again)
{
    char *start = map_fenced(5 * PAGE);
    fill(start, 5 * PAGE, 1);
    CHECK(mprotect(start + PAGE, 2 * PAGE, PROT_READ) == 0);
    CHECK(is_region(start, PAGE, "rw-p") && is_region(start + PAGE, 2 * PAGE, "r--p"));
    CHECK(is_region(start + 3 * PAGE, 2 * PAGE, "rw-p"));
    CHECK(mprotect(start + PAGE, 2 * PAGE, RW) == 0);
    CHECK(is_region(start, 5 * PAGE, "rw-p") && holds(start, 5 * PAGE, 1));
}

CASE(filling_a_hole_merges_three_regions)
{
    char *start = map_fenced(3 * PAGE), *hole = start + PAGE;
    CHECK(munmap(hole, PAGE) == 0);
    CHECK(is_region(start, PAGE, "rw-p") && !region_at(hole).start);
    CHECK(mmap(hole, PAGE, RW, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == hole);
    CHECK(is_region(start, 3 * PAGE, "rw-p"));
}

CASE(split_file_region_keeps_its_offsets)
{
    int file = temporary_file(3 * PAGE, 1);
    char *start = map_file(file, 3 * PAGE, MAP_PRIVATE);
    CHECK(mprotect(start + PAGE, PAGE, PROT_READ) == 0);
    CHECK(region_at(start + PAGE).offset == PAGE && region_at(start + 2 * PAGE).offset == 2 * PAGE);
    CHECK(holds(start, 3 * PAGE, 1));
}

CASE(file_regions_out_of_order_do_not_merge)
{
    int file = temporary_file(PAGE, 1);
    char *start = map_fenced(2 * PAGE);
    for (char *page = start; page < start + 2 * PAGE; page += PAGE)
        CHECK(mmap(page, PAGE, RW, MAP_SHARED | MAP_FIXED, file, 0) == page);
    CHECK(is_region(start, PAGE, "rw-s") && holds(start + PAGE, PAGE, 1));
}

CASE(mprotect_takes_effect_on_a_page_just_written)
{
    char *page = map(PAGE, MAP_PRIVATE);
    fill(page, PAGE, 1);
    CHECK(mprotect(page, PAGE, PROT_READ) == 0 && try_write(page) == SIGSEGV && !try_read(page));
    CHECK(mprotect(page, PAGE, PROT_NONE) == 0 && try_read(page) == SIGSEGV);
    CHECK(mprotect(page, PAGE, RW) == 0 && !try_write(page) && holds(page, PAGE, 1));
}

CASE(page_swapped_in_obeys_its_new_protection)
{
    char *page = map(PAGE, MAP_PRIVATE);
    fill(page, PAGE, 1);
    evict(page, PAGE);
    CHECK(mprotect(page, PAGE, PROT_READ) == 0 && holds(page, PAGE, 1));
    CHECK(try_write(page) == SIGSEGV);
}

CASE(inaccessible_page_survives_fork_and_eviction)
{
    char *page = map(PAGE, MAP_PRIVATE);
    fill(page, PAGE, 1);
    CHECK(mprotect(page, PAGE, PROT_NONE) == 0);
    pid_t child = spawn();
    evict(page, PAGE);
    CHECK(try_read(page) == SIGSEGV && mprotect(page, PAGE, RW) == 0 && holds(page, PAGE, 1));
    CHECK(!child || status_of(child) == 0);
}

CASE(mprotect_does_not_undo_copy_on_write)
{
    char *page = map(PAGE, MAP_PRIVATE);
    fill(page, PAGE, 1);
    pid_t child = spawn();
    if (child == 0) {
        CHECK(mprotect(page, PAGE, PROT_READ) == 0 && mprotect(page, PAGE, RW) == 0);
        fill(page, PAGE, 2);
        return;
    }
    CHECK(status_of(child) == 0 && holds(page, PAGE, 1));
}

CASE(mprotect_refuses_bad_arguments)
{
    char *start = map_fenced(PAGE);
    FAILS(mprotect(start + 1, PAGE, RW), EINVAL);
    FAILS(mprotect(start, PAGE, 0x100), EINVAL);
    FAILS(mprotect(start, 2 * PAGE, RW), ENOMEM);
    FAILS(mprotect(KERNEL_ADDRESS, PAGE, RW), ENOMEM);
    CHECK(mprotect(start, 0, PROT_NONE) == 0 && !try_write(start));
}

CASE(code_written_at_run_time_runs)
{
    static const unsigned char return_42[] = {0xb8, 42, 0, 0, 0, 0xc3};
    char *page = memcpy(map(PAGE, MAP_PRIVATE), return_42, sizeof return_42);
    CHECK(mprotect(page, PAGE, PROT_READ | PROT_EXEC) == 0);
    evict(page, PAGE);
    CHECK(((int (*)(void))page)() == 42);
}

static char *set_break(char *wanted)
{
    return (char *)syscall(SYS_brk, wanted);
}

static char *aligned_break(void)
{
    return set_break((char *)(((uintptr_t)set_break(NULL) + PAGE - 1) / PAGE * PAGE));
}

CASE(break_grows_shrinks_and_comes_back_zero)
{
    char *base = aligned_break();
    CHECK(set_break(base + 8 * PAGE + 5) == base + 8 * PAGE + 5 && is_zero(base, 8 * PAGE + 5));
    fill(base, 8 * PAGE, 1);
    CHECK(set_break(base + PAGE) == base + PAGE && try_read(base + PAGE) == SIGSEGV);
    CHECK(set_break(base + 8 * PAGE) == base + 8 * PAGE);
    CHECK(holds(base, PAGE, 1) && is_zero(base + PAGE, 7 * PAGE));
}

CASE(refused_break_stays_where_it_was)
{
    char *base = aligned_break(), *obstacle = base + 16 * PAGE;
    CHECK(set_break((char *)PAGE) == base && set_break(KERNEL_ADDRESS) == base);
    CHECK(mmap(obstacle, PAGE, RW, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == obstacle);
    CHECK(set_break(base + 32 * PAGE) == base);
}

CASE(system_call_grows_the_stack)
{
    char untouched[256 * PAGE];
    CHECK(read(open("/dev/zero", O_RDONLY), untouched, sizeof untouched) == sizeof untouched);
    CHECK(is_zero(untouched, sizeof untouched));
}
