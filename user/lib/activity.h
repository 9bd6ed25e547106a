/* What the whole machine is doing, as vmstat and vmtop show it. */
#pragma once

#include "user/lib/proc.h"

/* Totals since boot. All zeroes stands for the moment of boot. */
struct totals {
    long long faults, major, swapin, swapout, user_us, kernel_us, idle_us;
};

struct activity {
    struct totals totals;
    long faults, major, swapin, swapout; /* per second, since the update before */
    long user, kernel, idle;             /* percent of the CPU, likewise */
    long swap_used, swap_size;           /* pages */
    struct proc_file paging;             /* /proc/paging */
};

/* Brings *activity, which starts as zeroes, up to date. */
void activity_update(struct activity *activity);
