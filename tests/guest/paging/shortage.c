/* Memory, swap or the disk's time runs short, or a process goes while others rely on it. */
#include "tests/guest/paging/paging.h"

#include <sched.h>

#include "user/lib/proc.h"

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

CASE(oom_score_counts_shared_memory_that_is_kept_but_not_mapped)
{
    char *memory = map((size_t)16 * MIB, MAP_SHARED);
    fill(memory, (size_t)16 * MIB, 1);
    struct proc_file score;
    proc_require(&score, "/proc/self/oom_score");
    long mapped = strtol(score.text, NULL, 10);
    CHECK(!munmap(memory + PAGE, (size_t)16 * MIB - PAGE));
    proc_require(&score, "/proc/self/oom_score");
    CHECK(mapped > 750 && strtol(score.text, NULL, 10) > mapped - 10);
}
