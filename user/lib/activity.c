#include "user/lib/activity.h"

#include "user/lib/measure.h"

static struct totals read_totals(const struct proc_file *paging)
{
    struct proc_file vmstat;
    proc_require(&vmstat, "/proc/vmstat");
    return (struct totals){
        .faults = proc_number(&vmstat, "pgfault"),
        .major = proc_number(&vmstat, "pgmajfault"),
        .swapin = proc_number(&vmstat, "pswpin"),
        .swapout = proc_number(&vmstat, "pswpout"),
        .user_us = proc_number(paging, "user_us"),
        .kernel_us = proc_number(paging, "kernel_us"),
        .idle_us = proc_number(paging, "idle_us"),
    };
}

static void read_swap_use(struct activity *activity)
{
    enum { KIB_PER_PAGE = 4 };
    struct proc_file meminfo;
    proc_require(&meminfo, "/proc/meminfo");
    long unused = (long)(proc_number(&meminfo, "SwapFree") / KIB_PER_PAGE);
    activity->swap_size = (long)(proc_number(&meminfo, "SwapTotal") / KIB_PER_PAGE);
    activity->swap_used = activity->swap_size - unused;
}

static long long elapsed_us(const struct totals *totals)
{
    return totals->user_us + totals->kernel_us + totals->idle_us;
}

static long share(long long part, long long whole, long scale)
{
    return whole > 0 ? (long)((part * scale + whole / 2) / whole) : 0;
}

void activity_update(struct activity *activity)
{
    proc_require(&activity->paging, "/proc/paging");
    struct totals old = activity->totals, now = read_totals(&activity->paging);
    long long us = elapsed_us(&now) - elapsed_us(&old);
    activity->totals = now;
    activity->faults = share(now.faults - old.faults, us, US_PER_SECOND);
    activity->major = share(now.major - old.major, us, US_PER_SECOND);
    activity->swapin = share(now.swapin - old.swapin, us, US_PER_SECOND);
    activity->swapout = share(now.swapout - old.swapout, us, US_PER_SECOND);
    activity->user = share(now.user_us - old.user_us, us, 100);
    activity->kernel = share(now.kernel_us - old.kernel_us, us, 100);
    activity->idle = share(now.idle_us - old.idle_us, us, 100);
    read_swap_use(activity);
}
