/* Seeded random numbers that are the same on every run and every machine. */
#pragma once

#include <stdint.h>

/* Marsaglia's xorshift. The state must not be zero: get it from random_seed. */
static inline uint32_t random_next(uint32_t *state)
{
    *state ^= *state << 13;
    *state ^= *state >> 17;
    *state ^= *state << 5;
    return *state;
}

static inline uint32_t random_below(uint32_t *state, uint32_t limit)
{
    return (uint32_t)((uint64_t)random_next(state) * limit >> 32);
}

/* Scrambles a number, so that neighbouring seeds give unrelated streams. */
static inline uint32_t random_seed(uint32_t number)
{
    number = (number ^ number >> 16) * 0x7feb352dU;
    number = (number ^ number >> 15) * 0x846ca68bU;
    number ^= number >> 16;
    return number ? number : 0x9e3779b9U;
}
