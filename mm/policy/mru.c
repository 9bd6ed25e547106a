/* Most recently used. In a loop too large for memory, the page just used is the one needed last,
 * so this is nearly optimal exactly where LRU never hits. It is poor almost everywhere else. */
#include "mm/policy/toolkit.h"

const struct policy_type mru_policy = {
    .name = "mru",
    .rule = "the most recently used page",
    .needs_every_use = true,
    .reference = pages_move_to_end,
    .choose = pages_last,
};
