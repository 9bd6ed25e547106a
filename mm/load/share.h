/* Divides frames among claims. */
#pragma once

#include <stdint.h>

struct claim {
    uint32_t weight; /* at least 1 */
    uint32_t most;   /* more would be of no use to it */
    uint32_t share;  /* the result */
};

/* Shares follow the weights, but none is under `least` or needlessly over its `most`, and together
 * they never pass `frames`. If not even `least` each can be had, they are equal. */
void share_frames(uint32_t frames, uint32_t least, struct claim *claims, uint32_t count);
