/* What a stretch of a program cost. */
#pragma once

#include <sys/resource.h>

enum { US_PER_MS = 1000, US_PER_SECOND = 1000000 };

struct cost {
    long long faults, major;   /* of this process; `faults` counts minor and major alike */
    long long swapin, swapout; /* pages, of the whole machine */
    long long us, user_us;
};

/* Call cost_begin, do the work, call cost_end: *cost then holds what the work took. */
void cost_begin(struct cost *cost);
void cost_end(struct cost *cost);

/* Ends a line of results with " faults=N major=N swapin=N swapout=N us=N user_us=N". */
void cost_print(const struct cost *cost);

long long now_us(void);
long long own_user_us(void);
long own_faults(void);
long long timeval_us(struct timeval time);

/* Sleeps the whole time, even if signal handlers run meanwhile. */
void sleep_us(long long us);
