/* Decides whether the machine is thrashing. */
#pragma once

#include "mm/space.h"

enum { THRASHING_PERIOD_MS = 50 };

struct thrashing {
    bool active;
    uint32_t demand;        /* the sum of the working sets that compete for memory */
    uint32_t fault_rate;    /* faults a second that brought an evicted page back */
    uint32_t stall_percent; /* of the time that processes wanted to run, the part lost to those */
};
extern struct thrashing thrashing;

/* Call once a period. */
void thrashing_measure(void);

/* Whether the process is using its working set: not suspended, and not long asleep. */
bool thrashing_competes(const struct space *space);
/* What `demand` is now, or would be if `newcomer` competed too. */
uint32_t thrashing_demand(const struct space *newcomer);
/* Of all processes, asleep and suspended too. */
uint32_t thrashing_sum_of_working_sets(void);
/* Whether the latest period on its own looked like thrashing. */
bool thrashing_just_now(void);
