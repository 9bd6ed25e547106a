/* Files in memory: mappings of them, the page cache, and /tmp, whose pages swap. */
#include "tests/guest/calls/helper.h"
#include "tests/guest/lib/check.h"

CASE(mapping_starts_at_its_offset)
{
    int file = temporary_file(PAGE, 1);
    char bytes[PAGE];
    fill(bytes, PAGE, 2);
    CHECK(pwrite(file, bytes, PAGE, 3 * PAGE) == PAGE);
    char *start = mmap(NULL, 2 * PAGE, PROT_READ, MAP_PRIVATE, file, 2 * PAGE);
    CHECK(start != MAP_FAILED && is_zero(start, PAGE) && holds(start + PAGE, PAGE, 2));
}

CASE(mapping_outlives_its_descriptor)
{
    int file = temporary_file(2 * PAGE, 1);
    char *start = map_file(file, 2 * PAGE, MAP_SHARED);
    CHECK(close(file) == 0 && holds(start, 2 * PAGE, 1));
}

CASE(two_shared_mappings_and_write_agree)
{
    int file = temporary_file(PAGE, 1);
    volatile char *one = map_file(file, PAGE, MAP_SHARED), *two = map_file(file, PAGE, MAP_SHARED);
    one[5] = 'm';
    CHECK(two[5] == 'm' && pwrite(file, "w", 1, 6) == 1 && one[6] == 'w' && two[6] == 'w');
}

CASE(private_copy_parts_from_the_file_when_written)
{
    int file = temporary_file(PAGE, 1);
    char *own = map_file(file, PAGE, MAP_PRIVATE), *shared = map_file(file, PAGE, MAP_SHARED);
    CHECK(holds(own, PAGE, 1));
    fill(own, PAGE, 2);
    CHECK(holds(shared, PAGE, 1));
    fill(shared, PAGE, 3);
    evict(own, PAGE);
    CHECK(holds(own, PAGE, 2));
}

CASE(write_through_a_mapping_survives_unmap_and_eviction)
{
    int file = temporary_file(PAGE, 1);
    char *page = map_file(file, PAGE, MAP_SHARED);
    CHECK(holds(page, PAGE, 1));
    evict(page, PAGE);
    fill(page, PAGE, 2);
    CHECK(munmap(page, PAGE) == 0);
    page = map_file(file, PAGE, MAP_SHARED);
    CHECK(holds(page, PAGE, 2));
    evict(page, PAGE);
    CHECK(holds(page, PAGE, 2));
}

CASE(write_call_to_a_swapped_page_survives_the_next_eviction)
{
    int file = temporary_file(PAGE, 1);
    char *page = map_file(file, PAGE, MAP_SHARED);
    CHECK(holds(page, PAGE, 1));
    evict(page, PAGE);
    CHECK(pwrite(file, "new!", 4, PAGE - 4) == 4 && holds(page, PAGE - 4, 1));
    evict(page, PAGE);
    CHECK(memcmp(page + PAGE - 4, "new!", 4) == 0);
}

CASE(file_can_be_written_from_its_own_mapping)
{
    int file = temporary_file(2 * PAGE, 1);
    char *start = map_file(file, 4 * PAGE, MAP_SHARED);
    CHECK(pwrite(file, start, 2 * PAGE, 2 * PAGE) == 2 * PAGE);
    CHECK(holds(start + 2 * PAGE, 2 * PAGE, 1));
}

CASE(last_page_is_zero_past_the_end_and_the_next_is_a_bus_error)
{
    char *start = map_file(temporary_file(100, 1), 2 * PAGE, MAP_PRIVATE);
    CHECK(holds(start, 100, 1) && is_zero(start + 100, PAGE - 100));
    CHECK(try_read(start + PAGE + 9) == SIGBUS);
    CHECK(last_fault.si_addr == start + PAGE + 9 && last_fault.si_code == BUS_ADRERR);
}

CASE(truncation_takes_pages_from_under_a_mapping)
{
    int file = temporary_file(3 * PAGE, 1);
    char *start = map_file(file, 3 * PAGE, MAP_SHARED);
    CHECK(holds(start, 3 * PAGE, 1));
    evict(start + 2 * PAGE, PAGE);
    CHECK(ftruncate(file, 100) == 0);
    CHECK(try_read(start + PAGE) == SIGBUS && try_write(start + 2 * PAGE) == SIGBUS);
    CHECK(ftruncate(file, 3 * PAGE) == 0);
    CHECK(holds(start, 100, 1) && is_zero(start + 100, 3 * PAGE - 100));
}

CASE(truncation_reaches_other_processes)
{
    int file = temporary_file(PAGE, 1);
    char *page = map_file(file, PAGE, MAP_PRIVATE);
    CHECK(holds(page, PAGE, 1));
    pid_t child = spawn();
    CHECK(child ? status_of(child) == 0 : ftruncate(file, 0) == 0);
    CHECK(try_read(page) == SIGBUS);
}

CASE(mapping_needs_the_right_open_mode)
{
    write_file("/tmp/modes", "x", 1, 0600);
    int reader = open("/tmp/modes", O_RDONLY), writer = open("/tmp/modes", O_WRONLY);
    CHECK(unlink("/tmp/modes") == 0);
    FAILS(mmap(NULL, PAGE, RW, MAP_SHARED, reader, 0), EACCES);
    FAILS(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, writer, 0), EACCES);
    char *page = mmap(NULL, PAGE, PROT_READ, MAP_SHARED, reader, 0);
    CHECK(page != MAP_FAILED && *page == 'x');
    FAILS(mprotect(page, PAGE, RW), EACCES);
}

CASE(private_write_to_a_program_file_stays_private)
{
    int file = open(own_path, O_RDONLY);
    char *written = map_file(file, PAGE, MAP_PRIVATE);
    written[1] = 'X';
    evict(written, PAGE);
    CHECK(written[1] == 'X' && map_file(file, PAGE, MAP_PRIVATE)[1] == 'E');
}

CASE(mapping_and_read_see_the_same_program_file)
{
    char bytes[3000];
    int file = open(own_path, O_RDONLY);
    off_t size = lseek(file, 0, SEEK_END);
    char *start = map_file(file, size, MAP_PRIVATE);
    for (off_t at = 0, got; at < size; at += got) {
        got = pread(file, bytes, sizeof bytes, at);
        CHECK(got > 0 && memcmp(start + at, bytes, got) == 0);
    }
}

CASE(second_run_of_a_program_finds_it_in_the_page_cache)
{
    struct rusage usage;
    for (int run = 0; run < 2; run++) {
        int status;
        pid_t child = spawn();
        if (child == 0)
            _exit(execl(own_path, own_path, HELPER_OPTION, "exit", NULL));
        CHECK(wait4(child, &status, 0, &usage) == child && status == 0);
    }
    CHECK(usage.ru_majflt == 0 && usage.ru_minflt > 0);
}

CASE(file_larger_than_memory_swaps)
{
    static char block[64 * PAGE];
    int file = temporary_file(0, 0);
    size_t blocks = (ram_size() + MIB) / sizeof block;
    long long written = number_in("/proc/vmstat", "pswpout");
    for (size_t i = 0; i < blocks; i++) {
        fill(block, sizeof block, i);
        CHECK(write(file, block, sizeof block) == sizeof block);
    }
    CHECK(number_in("/proc/vmstat", "pswpout") > written && lseek(file, 0, SEEK_SET) == 0);
    for (size_t i = 0; i < blocks; i++)
        CHECK(read(file, block, sizeof block) == sizeof block && holds(block, sizeof block, i));
}

CASE(shared_memory_is_found_by_its_name)
{
    pid_t child = spawn();
    if (child == 0) {
        int file = shm_open("/named", O_RDWR | O_CREAT, 0600);
        CHECK(file >= 0 && ftruncate(file, PAGE) == 0);
        fill(map_file(file, PAGE, MAP_SHARED), PAGE, 1);
        return;
    }
    CHECK(status_of(child) == 0);
    CHECK(holds(map_file(shm_open("/named", O_RDWR, 0), PAGE, MAP_SHARED), PAGE, 1));
    CHECK(shm_unlink("/named") == 0 && rmdir("/dev/shm") < 0);
    FAILS(shm_open("/named", O_RDWR, 0), ENOENT);
    CHECK(shm_open("/left-for-power-off", O_RDWR | O_CREAT, 0600) >= 0);
}

CASE(memory_file_gives_one_frame_two_addresses)
{
    int file = memfd_create("ring", MFD_CLOEXEC);
    CHECK(file >= 0 && fcntl(file, F_GETFD) == FD_CLOEXEC && ftruncate(file, PAGE) == 0);
    fill(map_file(file, PAGE, MAP_SHARED), PAGE, 1);
    CHECK(holds(map_file(file, PAGE, MAP_SHARED), PAGE, 1));
}

CASE(fallocate_grows_a_file_and_never_shrinks_it)
{
    int file = temporary_file(PAGE, 1);
    CHECK(posix_fallocate(file, PAGE, PAGE) == 0 && posix_fallocate(file, 0, 1) == 0);
    CHECK(lseek(file, 0, SEEK_END) == 2 * PAGE && holds(map_file(file, PAGE, MAP_SHARED), PAGE, 1));
    CHECK(posix_fallocate(file, 0, 0) == EINVAL && posix_fallocate(-1, 0, 1) == EBADF);
}
