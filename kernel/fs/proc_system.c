/* The files of /proc that are about time and processes as a whole. */
#include "drivers/clock.h"
#include "kernel/fs/proc.h"
#include "kernel/proc/sched.h"

static void show_stat(struct printer *out, struct proc_subject subject)
{
    (void)subject;
    unsigned paging = 0;
    for_each_process(process)
        paging += process->state == PROCESS_WAITING;
    for (int line = 0; line < 2; line++)
        print(out, "%s %u 0 %u %u 0 0 0 0 0 0\n", line ? "cpu0" : "cpu ",
              proc_ticks(cpu_time.user_cycles), proc_ticks(cpu_time.kernel_cycles),
              proc_ticks(cpu_time.idle_cycles));
    print(out, "ctxt %llu\nbtime %u\nprocs_running %u\nprocs_blocked %u\n", sched_switches,
          clock_boot_time(), sched_runnable(), paging);
}

static void show_uptime(struct printer *out, struct proc_subject subject)
{
    (void)subject;
    uint32_t up = clock_ns() / (10 * NS_PER_MS), idle = proc_ticks(cpu_time.idle_cycles);
    print(out, "%u.%02u %u.%02u\n", up / 100, up % 100, idle / 100, idle % 100);
}

/* No averages are kept: all three are the number runnable now. */
static void show_loadavg(struct printer *out, struct proc_subject subject)
{
    (void)subject;
    unsigned runnable = sched_runnable();
    print(out, "%u.00 %u.00 %u.00 %u/%u %u\n", runnable, runnable, runnable, runnable,
          process_count(), container_of(processes.prev, struct process, link)->task.pid);
}

const struct proc_file proc_system_files[] = {
    {.name = "stat", .show = show_stat},
    {.name = "uptime", .show = show_uptime},
    {.name = "loadavg", .show = show_loadavg},
    {0},
};
