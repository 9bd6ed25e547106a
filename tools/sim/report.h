/* Everything that sim and replay print on standard output. */
#pragma once

#include "tools/sim/job.h"

struct result {
    struct run run;
    uint32_t faults, writebacks;
    const uint32_t *opt_faults;             /* in as many frames */
    const struct result *better_with_fewer; /* Belady's anomaly, or NULL */
};

/* In order of policy, then frames, then seed. */
struct results {
    const struct job *job;
    struct result *rows;
    uint32_t count;
};

void report_print(const struct results *results);
/* How the hits of `count` runs that differ only in their seeds are spread. */
void histogram_print(const struct results *results, const struct result *rows, uint32_t count);
/* Plays the whole of a run that the engine has begun, and prints the textbook's grid. */
void steps_play_and_print(const struct trace *trace, const struct run *run);
