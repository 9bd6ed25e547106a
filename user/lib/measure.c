#include "user/lib/measure.h"

#include "user/lib/proc.h"

#include <errno.h>
#include <stdio.h>
#include <time.h>

long long timeval_us(struct timeval time)
{
    return (long long)time.tv_sec * US_PER_SECOND + time.tv_usec;
}

long long now_us(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (long long)time.tv_sec * US_PER_SECOND + time.tv_nsec / 1000;
}

static struct rusage own_usage(void)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    return usage;
}

long long own_user_us(void)
{
    return timeval_us(own_usage().ru_utime);
}

long own_faults(void)
{
    struct rusage usage = own_usage();
    return usage.ru_minflt + usage.ru_majflt;
}

void sleep_us(long long us)
{
    struct timespec left = {(time_t)(us / US_PER_SECOND), (long)(us % US_PER_SECOND * 1000)};
    while (us > 0 && nanosleep(&left, &left) < 0 && errno == EINTR)
        continue;
}

static void add_swap_traffic(struct cost *cost, int sign)
{
    struct proc_file vmstat;
    proc_require(&vmstat, "/proc/vmstat");
    cost->swapin += sign * proc_number(&vmstat, "pswpin");
    cost->swapout += sign * proc_number(&vmstat, "pswpout");
}

static void add_own_usage(struct cost *cost, int sign)
{
    cost->us += sign * now_us();
    struct rusage usage = own_usage();
    cost->faults += (long long)sign * (usage.ru_minflt + usage.ru_majflt);
    cost->major += (long long)sign * usage.ru_majflt;
    cost->user_us += sign * timeval_us(usage.ru_utime);
}

/* Reading /proc takes faults of its own, so it is done outside the stretch that is counted. */
void cost_begin(struct cost *cost)
{
    *cost = (struct cost){0};
    add_swap_traffic(cost, -1);
    add_own_usage(cost, -1);
}

void cost_end(struct cost *cost)
{
    add_own_usage(cost, 1);
    add_swap_traffic(cost, 1);
}

void cost_print(const struct cost *cost)
{
    printf(" faults=%lld major=%lld swapin=%lld swapout=%lld us=%lld user_us=%lld\n", cost->faults,
           cost->major, cost->swapin, cost->swapout, cost->us, cost->user_us);
    fflush(stdout);
}
