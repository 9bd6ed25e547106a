/* Thrashing and load control. */
#include "tests/guest/paging/paging.h"

#include <time.h>

enum { JOB_SIZE = 5 * MIB };

static void use_a_slow_disk(void)
{
    set("ramdisk_latency_us", "500");
    set("turn_ms", "100");
}

static pid_t await_suspension(const pid_t *jobs, int count)
{
    for (int try = 0; try < 400; try++, usleep(10000))
        for (int i = 0; i < count; i++)
            if (of_process(jobs[i], "suspensions") && of_process(jobs[i], "resident") < 100)
                return jobs[i];
    check_failed(__FILE__, __LINE__, "some job is swapped out");
}

CASE(suspended_process_can_be_killed)
{
    use_a_slow_disk();
    set("turn_ms", "600000");
    pid_t jobs[] = {start_worker(JOB_SIZE, 0), start_worker(JOB_SIZE, 5)};
    CHECK(await_suspension(jobs, 2) == jobs[1]); /* the lower priority */
    CHECK(system_wide("suspended") == 1);
    CHECK(of_process(jobs[1], "working_set_swapped") > of_process(jobs[1], "working_set") * 3 / 4);
    CHECK(!kill(jobs[1], SIGTERM) && status_of(jobs[1]) == SIGTERM);
    CHECK(system_wide("suspended") == 0 && counter("oom_kill") == 0);
    stop(jobs[0]);
}

CASE(jobs_that_never_end_take_turns_and_a_small_process_is_left_alone)
{
    use_a_slow_disk();
    pid_t jobs[3];
    for (int i = 0; i < 3; i++)
        jobs[i] = start_worker(JOB_SIZE, 0);
    for (int try = 0; try < 200 && counter("resumptions") < 5; try++)
        usleep(100000);
    for (int i = 0; i < 3; i++) {
        CHECK(of_process(jobs[i], "suspensions") >= 1);
        CHECK(of_process(jobs[i], "working_set") >=
              JOB_SIZE / PAGE); /* so it has had time to run */
        stop(jobs[i]);
    }
    CHECK(mine("suspensions") == 0 && counter("prepaged") > 2 * JOB_SIZE / PAGE);
}

CASE(detection_works_with_the_cure_switched_off)
{
    use_a_slow_disk();
    set("load_control", "0");
    pid_t jobs[] = {start_worker(JOB_SIZE, 0), start_worker(JOB_SIZE, 0)};
    usleep(600000);
    CHECK(system_wide("thrashing") && system_wide("stall_percent") >= 45); /* one of the two */
    CHECK(counter("suspensions") == 0 && counter("thrashing_episodes") == 1);
    stop(jobs[0]);
    usleep(100000);
    CHECK(system_wide("thrashing")); /* the verdict is slow to lift */
    usleep(500000);
    CHECK(!system_wide("thrashing"));
    stop(jobs[1]);
}

CASE(one_process_that_cannot_fit_suspends_nothing)
{
    use_a_slow_disk();
    pid_t giant = start_worker(3 * ram_size(), 0), modest = start_worker(MIB, 0);
    sleep(1);
    CHECK(counter("pswpin") > 100 && counter("suspensions") == 0);
    stop(giant);
    stop(modest);
}

CASE(processes_held_to_a_frame_limit_suspend_nothing)
{
    set("frame_limit", "300");
    pid_t jobs[] = {start_worker(JOB_SIZE, 0), start_worker(JOB_SIZE, 0)};
    usleep(300000);
    CHECK(system_wide("working_set_sum") > system_wide("frames") && counter("suspensions") == 0);
    stop(jobs[0]);
    stop(jobs[1]);
}

CASE(one_sequential_pass_suspends_nothing)
{
    set("ramdisk_latency_us", "200");
    pid_t job = start_worker(JOB_SIZE, 0);
    char *memory = map(2 * ram_size(), MAP_PRIVATE);
    for (size_t offset = 0; offset < 2 * ram_size(); offset += PAGE)
        memory[offset] = 1;
    touch(memory, 2 * ram_size());
    CHECK(counter("suspensions") == 0);
    stop(job);
}

/* Each end visits much of a large working set between two messages. */
static void be_end_of_pipeline(int from, int to)
{
    char *memory = map_noise(JOB_SIZE), token = 0;
    for (uint32_t message = 0, random = 1; message < 60; message++) {
        for (int visit = 0; visit < 300; visit++) {
            random = random * 1664525 + 1013904223;
            touch(memory + (size_t)((random >> 8) % (JOB_SIZE / PAGE)) * PAGE, PAGE);
        }
        CHECK(write(to, &token, 1) == 1 && read(from, &token, 1) == 1);
    }
    CHECK(holds_noise(memory, JOB_SIZE));
}

static long milliseconds_for_pipeline(const char *load_control)
{
    struct timespec start, end;
    int there[2], back[2];
    set("load_control", load_control);
    CHECK(!pipe(there) && !pipe(back) && !clock_gettime(CLOCK_MONOTONIC, &start));
    pid_t ends[2];
    for (int i = 0; i < 2; i++) {
        ends[i] = spawn();
        if (!ends[i]) {
            be_end_of_pipeline(i ? there[0] : back[0], i ? back[1] : there[1]);
            _exit(0);
        }
    }
    CHECK(status_of(ends[0]) == 0 && status_of(ends[1]) == 0);
    CHECK(!clock_gettime(CLOCK_MONOTONIC, &end));
    return (end.tv_sec - start.tv_sec) * 1000 + (end.tv_nsec - start.tv_nsec) / 1000000;
}

/* The time is the repeatable clock's, which counts instructions. */
CASE(pipeline_whose_ends_wait_on_each_other_finishes)
{
    use_a_slow_disk();
    long without = milliseconds_for_pipeline("0"), with = milliseconds_for_pipeline("1");
    CHECK(counter("suspensions") > 0 && with < without * 3 / 2);
}
