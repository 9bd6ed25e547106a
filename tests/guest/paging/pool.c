/* Eviction, the free-frame pool and swap. */
#include "tests/guest/paging/paging.h"

enum { PAGES = MIB / PAGE };

CASE(evicted_page_comes_back_without_the_disk_until_its_frame_is_reused)
{
    char *memory = map_noise(MIB);
    long long reads = counter("pswpin"), rescues = counter("fault_rescue");
    CHECK(!madvise(memory, MIB, MADV_PAGEOUT) && !usleep(10000));
    CHECK(!is_resident(memory) && holds_noise(memory, MIB));
    CHECK(counter("pswpin") == reads && counter("fault_rescue") == rescues + PAGES);

    evict(memory, MIB);
    CHECK(holds_noise(memory, MIB) && counter("pswpin") == reads + PAGES);
}

CASE(page_with_a_good_copy_in_swap_is_not_written_again)
{
    char *memory = map_noise(MIB);
    long long writes = counter("pswpout");
    for (int round = 0; round < 3; round++) {
        evict(memory, MIB);
        CHECK(holds_noise(memory, MIB) && counter("pswpout") == writes + PAGES);
    }
    char old = memory[PAGE]++;
    evict(memory, MIB);
    CHECK(counter("pswpout") == writes + PAGES + 1 && memory[PAGE] == (char)(old + 1));
}

CASE(page_that_was_only_read_is_dropped)
{
    int file = open("/bin/vmtop", O_RDONLY);
    char *code = mmap(NULL, (size_t)64 * PAGE, PROT_READ, MAP_PRIVATE, file, 0);
    char *zeroes = map(MIB, MAP_PRIVATE);
    touch(code, (size_t)64 * PAGE);
    touch(zeroes, MIB);
    long long writes = counter("pswpout"), kib_read = counter("pgpgin");
    evict(zeroes, MIB);
    evict(code, (size_t)64 * PAGE);
    CHECK(is_zero(zeroes, MIB) && memcmp(code, "\177ELF", 4) == 0);
    CHECK(counter("pswpout") == writes && counter("pgpgin") > kib_read);
}

/* The page is in the TLB, as writable and dirty, when it is taken away. */
CASE(write_just_after_an_eviction_is_not_lost)
{
    volatile char *page = map(PAGE, MAP_PRIVATE);
    for (char value = 1; value < 20; value++) {
        *page = 0;
        CHECK(!madvise((void *)page, PAGE, MADV_PAGEOUT));
        long faults = usage_now().ru_minflt;
        *page = value;
        CHECK(usage_now().ru_minflt > faults);
        evict((void *)page, PAGE);
        CHECK(*page == value);
    }
}

CASE(page_that_changes_while_it_is_written_is_written_again)
{
    volatile char *page = map(PAGE, MAP_PRIVATE);
    set("ramdisk_latency_us", "5000");
    long long writes = counter("pswpout"), reads = counter("pswpin");
    *page = 1;
    CHECK(!madvise((void *)page, PAGE, MADV_PAGEOUT));
    *page = 2;
    evict((void *)page, PAGE);
    CHECK(*page == 2 && counter("pswpout") == writes + 2 && counter("pswpin") == reads + 1);
}

CASE(slot_outlives_one_of_its_two_holders)
{
    char *memory = map_noise(MIB);
    evict(memory, MIB);
    pid_t child = spawn();
    if (!child)
        _exit(0);
    CHECK(status_of(child) == 0);
    char *other = map(MIB, MAP_PRIVATE);
    fill(other, MIB, 1);
    evict(other, MIB);
    CHECK(holds_noise(memory, MIB));
}

CASE(others_run_while_a_process_waits_for_the_disk)
{
    volatile uint32_t *progress = (uint32_t *)map(PAGE, MAP_SHARED);
    char *page = map_noise(PAGE);
    evict(page, PAGE);
    set("ramdisk_latency_us", "50000");
    pid_t child = spawn();
    while (!child)
        ++*progress;
    while (!*progress)
        usleep(1000);
    long long child_before = *progress;
    struct rusage before = usage_now();
    touch(page, PAGE);
    CHECK(usage_now().ru_majflt > before.ru_majflt && usage_now().ru_nvcsw > before.ru_nvcsw);
    CHECK(*progress > child_before + 100000);
    stop(child);
    set("ramdisk_latency_us", "0");
}

CASE(daemon_keeps_the_pool_between_the_watermarks)
{
    set("cluster", "1");
    long long stalls = counter("allocstall"), runs = counter("pageoutrun");
    long long low = system_wide("watermark_low"), high = system_wide("watermark_high");
    CHECK(system_wide("watermark_min") < low && low < high);
    char *memory = map(2 * ram_size(), MAP_PRIVATE);
    long long least = high, most = 0;
    for (size_t offset = 0; offset < 2 * ram_size(); offset += PAGE) {
        memory[offset] = 1;
        long long free = offset > ram_size() ? system_wide("free") : low;
        least = free < least ? free : least;
        most = free > most ? free : most;
    }
    CHECK(least >= low - 2 && least <= low && most >= high - 2 && most <= high);
    CHECK(counter("allocstall") == stalls && counter("pageoutrun") > runs + 10);
}

CASE(process_reclaims_for_itself_when_the_disk_falls_behind)
{
    long long stalls = counter("allocstall");
    set("ramdisk_latency_us", "20000");
    char *memory = map_noise(ram_size());
    set("ramdisk_latency_us", "0");
    CHECK(counter("allocstall") > stalls && holds_noise(memory, ram_size()));
}

CASE(empty_slabs_are_given_back_under_pressure)
{
    char *memory = map((size_t)1500 * PAGE, MAP_PRIVATE);
    for (size_t page = 0; page < 1500; page += 2)
        CHECK(!mprotect(memory + page * PAGE, PAGE, PROT_READ));
    CHECK(!munmap(memory, (size_t)1500 * PAGE));
    CHECK(number_in("/proc/meminfo", "SReclaimable") >= 40);
    squeeze();
    CHECK(number_in("/proc/meminfo", "SReclaimable") <= 8);
}

CASE(clock_keeps_a_page_that_only_one_of_its_sharers_uses)
{
    set("policy", "clock");
    char *shared = map(PAGE, MAP_SHARED), *stream = map(3 * ram_size(), MAP_PRIVATE);
    *shared = 1;
    pid_t child = spawn(); /* its entry comes first, and never has A set */
    while (!child)
        pause();
    int losses = 0;
    for (size_t offset = 0; offset < 3 * ram_size(); offset += PAGE) {
        stream[offset] = 1;
        losses += !is_resident(shared);
        touch(shared, PAGE);
    }
    stop(child);
    CHECK(losses <= 1); /* at the first lap, every page has R set */
}
