/* Work put off until the kernel is between jobs: just before it switches process or returns to
 * user mode. There the work can run into no half-finished change. */
#pragma once

#include <stdbool.h>

struct deferred {
    void (*run)(struct deferred *work); /* must not sleep */
    struct deferred *next;
    bool queued;
};

/* Does nothing if the work is queued already. */
void defer(struct deferred *work);
void run_deferred(void);
