/* The synthetic workloads of "Operating Systems: Three Easy Pieces". */
#pragma once

#include "tools/sim/trace/trace.h"

enum workload_kind { NO_WORKLOAD, NO_LOCALITY, EIGHTY_TWENTY, LOOPING };

/* Zero for `pages` or `references` means the book's figure. */
struct workload {
    enum workload_kind kind;
    uint32_t pages, references, write_percent;
};

void workload_generate(struct trace *trace, struct workload workload, uint32_t seed);
