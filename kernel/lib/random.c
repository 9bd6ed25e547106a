#include "kernel/lib/random.h"

static uint64_t state;

void random_seed(uint32_t seed)
{
    state = seed;
}

/* The top bits of a 64-bit linear congruential generator, with Knuth's constants. */
void random_fill(void *buffer, size_t size)
{
    for (uint8_t *next = buffer; size--; next++) {
        state = state * 6364136223846793005ULL + 1442695040888963407ULL;
        *next = state >> 56;
    }
}
