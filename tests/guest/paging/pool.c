/* Eviction, the free-frame pool and swap. */
#include "tests/guest/paging/paging.h"

#include <sched.h>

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

/* How much more a program can have, less a margin for its code and its page tables. */
static size_t room_in_ram_and_swap(void)
{
    long long kib =
        number_in("/proc/meminfo", "MemAvailable") + number_in("/proc/meminfo", "SwapFree");
    return (size_t)kib * 1024 / PAGE * PAGE - MIB;
}

static void scribble(char *start, size_t size)
{
    for (size_t offset = 0; offset < size; offset += PAGE)
        start[offset]++;
}

CASE(page_that_has_changed_gives_up_its_old_slot_when_swap_is_full)
{
    size_t hot_size = 3 * MIB, cold_size = room_in_ram_and_swap() - hot_size;
    char *hot = map_noise(hot_size), *cold = map(cold_size, MAP_PRIVATE);
    evict(hot, hot_size);
    for (size_t offset = 0; offset < cold_size; offset += PAGE) {
        if (offset % (MIB / 8) == 0)
            scribble(hot, hot_size);
        cold[offset] = 1;
    }
    CHECK(counter("oom_kill") == 0);
}

CASE(locked_page_gives_up_its_slot)
{
    size_t locked_size = 3 * MIB, rest = room_in_ram_and_swap() - locked_size;
    char *locked = map_noise(locked_size);
    evict(locked, locked_size);
    CHECK(!mlock(locked, locked_size));
    scribble(map(rest, MAP_PRIVATE), rest);
    CHECK(!munlock(locked, locked_size) && holds_noise(locked, locked_size));
}

CASE(compressed_pages_go_to_the_disk_before_anyone_is_killed)
{
    enum { NOISE = PAGE / 16 };
    size_t size = room_in_ram_and_swap();
    set("compress", "1");
    char *memory = map(size, MAP_PRIVATE);
    for (size_t offset = 0; offset < size; offset += PAGE)
        fill(memory + offset, NOISE, offset);
    CHECK(counter("zswpwb") > 0);
    for (size_t offset = 0; offset < size; offset += (size_t)61 * PAGE)
        CHECK(holds(memory + offset, NOISE, offset));
}

CASE(truncated_file_gives_back_its_page_tables)
{
    enum { SIZE = 32 * MIB, FILES = 30 };
    long long before = system_wide("frames");
    for (int i = 0; i < FILES; i++) {
        int file = temporary_file(PAGE, i);
        for (off_t offset = 4 * MIB; offset < SIZE; offset += 4 * MIB)
            CHECK(pwrite(file, "x", 1, offset) == 1);
        CHECK(!ftruncate(file, PAGE) && holds(map_file(file, PAGE, MAP_SHARED), PAGE, i));
    }
    CHECK(before - system_wide("frames") < 5 * FILES);
}

CASE(stream_of_demand_reads_does_not_starve_a_write)
{
    set("load_control", "0");
    set("readahead", "0");
    size_t size = 2 * ram_size();
    char *memory = map(size, MAP_PRIVATE), *page = map(PAGE, MAP_PRIVATE);
    scribble(memory, size);
    evict(memory, size);
    pid_t readers[4];
    for (size_t i = 0; i < 4; i++)
        for (readers[i] = spawn(); !readers[i];)
            touch(memory + i * size / 4, size / 4);
    set("ramdisk_latency_us", "1000");
    usleep(50000);
    *page = 1;
    long long reads = counter("pswpin");
    evict(page, PAGE);
    CHECK(counter("pswpin") - reads < 200);
    for (size_t i = 0; i < 4; i++)
        stop(readers[i]);
}

CASE(locked_stack_cannot_grow_past_the_limit_on_locked_memory)
{
    struct region stack = region_at(__builtin_frame_address(0));
    CHECK(!mlock(stack.start, stack.end - stack.start));
    CHECK(try_write(stack.start - MIB) == 0);
    CHECK(try_write(stack.start - 5 * MIB) == SIGSEGV);
}

static volatile char *vfork_page;

static int kill_parent_and_fault(void *unused)
{
    (void)unused;
    syscall(SYS_kill, getppid(), SIGKILL);
    _exit(*vfork_page);
}

static pid_t vfork_into(int (*function)(void *))
{
    return clone(function, map(MIB, MAP_PRIVATE) + MIB, CLONE_VM | CLONE_VFORK | SIGCHLD, NULL);
}

static int vfork_again(void *unused)
{
    (void)unused;
    vfork_into(kill_parent_and_fault);
    return pause();
}

CASE(killing_the_middle_of_two_vforks_leaves_nobody_sharing_a_space)
{
    vfork_page = map_noise(PAGE);
    evict((void *)vfork_page, PAGE);
    set("ramdisk_latency_us", "20000");
    pid_t child = vfork_into(vfork_again);
    usleep(5000); /* the grandchild is now waiting for the page */
    *vfork_page = 2;
    CHECK(!munmap((void *)vfork_page, PAGE) && status_of(child) == SIGKILL && !usleep(100000));
}
