/* Least recently used: the recent past stands in for the future. The pages it keeps in n frames are
 * among those it would keep in n + 1, so more frames never hurt. No MMU keeps this order, which is
 * why real kernels only approximate it. */
#include "mm/policy/toolkit.h"

const struct policy_type lru_policy = {
    .name = "lru",
    .rule = "the least recently used page",
    .needs_every_use = true,
    .reference = pages_move_to_end,
    .choose = pages_first,
};
