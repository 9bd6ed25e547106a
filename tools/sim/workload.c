#include "tools/sim/workload.h"

/* SplitMix64, from 0 to limit - 1. It is not the policies' generator: with the same seed, that one
 * would have the victims follow the references. */
static uint32_t draw(uint64_t *state, uint32_t limit)
{
    uint64_t x = *state += 0x9e3779b97f4a7c15U;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9U;
    x = (x ^ x >> 27) * 0x94d049bb133111ebU;
    return ((x ^ x >> 31) >> 32) * limit >> 32;
}

static uint32_t next_page(struct workload workload, uint32_t index, uint64_t *state)
{
    uint32_t hot = workload.pages / 5;
    if (workload.kind == LOOPING)
        return index % workload.pages;
    if (workload.kind == NO_LOCALITY || hot == 0)
        return draw(state, workload.pages);
    return draw(state, 100) < 80 ? draw(state, hot) : hot + draw(state, workload.pages - hot);
}

void workload_generate(struct trace *trace, struct workload workload, uint32_t seed)
{
    uint64_t state = seed;
    if (!workload.pages)
        workload.pages = workload.kind == LOOPING ? 50 : 100;
    if (!workload.references)
        workload.references = 10000;
    *trace = (struct trace){0};
    for (uint32_t i = 0; i < workload.references; i++) {
        uint32_t page = next_page(workload, i, &state);
        trace_append(trace, page, draw(&state, 100) < workload.write_percent);
    }
    trace_finish(trace);
}
