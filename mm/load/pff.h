/* Page-fault frequency: a process that faults too often needs more frames, and one that seldom
 * does has more than it needs. The rate is measured in the process's own run time. */
#pragma once

#include <stdint.h>

struct space;

struct pff {
    uint32_t rate;   /* faults a second, over the latest measurement */
    uint32_t wanted; /* frames; mm/load/quota.c grants them under allocation=pff */
    uint32_t faults; /* in the measurement under way */
    uint64_t began;  /* in the owner's user cycles */
};

void pff_count_fault(struct space *space);
void pff_tick(struct space *space);
