/* The calls that ask or say which pages are in memory: madvise, mlock, mincore and msync. */
#include "tests/guest/lib/check.h"

CASE(dontneed_zeroes_only_its_range)
{
    char *start = map(4 * PAGE, MAP_PRIVATE);
    fill(start, 4 * PAGE, 1);
    evict(start + 2 * PAGE, PAGE);
    CHECK(madvise(start + PAGE, 2 * PAGE, MADV_DONTNEED) == 0 && !is_resident(start + PAGE));
    CHECK(holds(start, PAGE, 1) && is_zero(start + PAGE, 2 * PAGE));
    CHECK(!is_zero(start + 3 * PAGE, PAGE));
}

CASE(dontneed_keeps_shared_data)
{
    char *page = map(PAGE, MAP_SHARED);
    fill(page, PAGE, 1);
    CHECK(madvise(page, PAGE, MADV_DONTNEED) == 0 && holds(page, PAGE, 1));
}

CASE(dontneed_reverts_a_private_copy_to_the_file)
{
    char *page = map_file(temporary_file(PAGE, 1), PAGE, MAP_PRIVATE);
    fill(page, PAGE, 2);
    CHECK(madvise(page, PAGE, MADV_DONTNEED) == 0 && holds(page, PAGE, 1));
}

CASE(hints_change_no_data)
{
    static const int hints[] = {MADV_RANDOM, MADV_SEQUENTIAL, MADV_WILLNEED, MADV_NORMAL};
    char *start = map(4 * PAGE, MAP_PRIVATE);
    fill(start, 4 * PAGE, 1);
    for (size_t i = 0; i < sizeof hints / sizeof *hints; i++) {
        evict(start, 4 * PAGE);
        CHECK(madvise(start, 4 * PAGE, hints[i]) == 0 && holds(start, 4 * PAGE, 1));
    }
}

CASE(pageout_moves_pages_to_swap)
{
    char *start = map(MIB, MAP_PRIVATE);
    fill(start, MIB, 1);
    long long written = number_in("/proc/vmstat", "pswpout");
    evict(start, MIB);
    CHECK(number_in("/proc/self/status", "VmSwap") >= 900);
    CHECK(number_in("/proc/vmstat", "pswpout") - written >= 225);
    CHECK(holds(start, MIB, 1));
}

CASE(madvise_refuses_bad_arguments)
{
    char *start = map_fenced(PAGE);
    FAILS(madvise(start + 1, PAGE, MADV_DONTNEED), EINVAL);
    FAILS(madvise(start, PAGE, 999), EINVAL);
    FAILS(madvise(start, 2 * PAGE, MADV_DONTNEED), ENOMEM);
}

CASE(mlock_brings_pages_in)
{
    char *start = map(3 * PAGE, MAP_PRIVATE);
    fill(start, PAGE, 1);
    evict(start, PAGE);
    CHECK(mlock(start + 100, PAGE) == 0);
    CHECK(is_resident(start) && is_resident(start + PAGE) && !is_resident(start + 2 * PAGE));
    CHECK(holds(start, PAGE, 1));
}

CASE(locked_pages_cannot_be_discarded_until_unlocked)
{
    char *page = map(PAGE, MAP_PRIVATE);
    fill(page, PAGE, 1);
    CHECK(mlock(page, PAGE) == 0);
    FAILS(madvise(page, PAGE, MADV_DONTNEED), EINVAL);
    CHECK(holds(page, PAGE, 1) && munlock(page, PAGE) == 0);
    CHECK(madvise(page, PAGE, MADV_DONTNEED) == 0 && is_zero(page, PAGE));
}

CASE(child_does_not_inherit_locks)
{
    char *page = map(PAGE, MAP_PRIVATE);
    CHECK(mlock(page, PAGE) == 0);
    pid_t child = spawn();
    CHECK(child ? status_of(child) == 0 : madvise(page, PAGE, MADV_DONTNEED) == 0);
}

CASE(mlockall_covers_present_and_future_mappings)
{
    char *present = map(PAGE, MAP_PRIVATE);
    CHECK(mlockall(MCL_CURRENT | MCL_FUTURE) == 0);
    CHECK(is_resident(present) && is_resident(map(PAGE, MAP_PRIVATE)));
    CHECK(munlockall() == 0 && !is_resident(map(PAGE, MAP_PRIVATE)));
}

CASE(mlock_refuses_bad_arguments)
{
    FAILS(mlock(map_fenced(PAGE), 2 * PAGE), ENOMEM);
    FAILS(mlockall(0), EINVAL);
}

CASE(mincore_tells_each_page_apart)
{
    static unsigned char resident[5000];
    char *start = map(sizeof resident * PAGE, MAP_PRIVATE);
    for (size_t page = 0; page < sizeof resident; page += 97)
        start[page * PAGE] = 1;
    CHECK(mincore(start, sizeof resident * PAGE, resident) == 0);
    for (size_t page = 0; page < sizeof resident; page++)
        CHECK((resident[page] & 1) == (page % 97 == 0));
}

CASE(mincore_refuses_bad_arguments)
{
    unsigned char resident[2];
    char *start = map_fenced(PAGE);
    FAILS(mincore(start + 1, PAGE, resident), EINVAL);
    FAILS(mincore(start, 2 * PAGE, resident), ENOMEM);
    FAILS(mincore(start, PAGE, KERNEL_ADDRESS), EFAULT);
}

CASE(msync_leaves_the_file_up_to_date)
{
    char bytes[PAGE];
    int file = temporary_file(PAGE, 1);
    char *page = map_file(file, PAGE, MAP_SHARED);
    fill(page, PAGE, 2);
    CHECK(msync(page, PAGE, MS_SYNC) == 0 && msync(page, PAGE, MS_ASYNC) == 0);
    CHECK(read(file, bytes, PAGE) == PAGE && holds(bytes, PAGE, 2));
}

CASE(msync_refuses_bad_arguments)
{
    char *start = map_fenced(PAGE);
    FAILS(msync(start + 1, PAGE, MS_SYNC), EINVAL);
    FAILS(msync(start, PAGE, MS_SYNC | MS_ASYNC), EINVAL);
    FAILS(msync(start, 2 * PAGE, MS_SYNC), ENOMEM);
}
