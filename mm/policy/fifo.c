/* First in, first out. It ignores use altogether, so it throws out busy pages as readily as idle
 * ones, and more frames can bring more faults: Belady's anomaly. */
#include "mm/policy/toolkit.h"

const struct policy_type fifo_policy = {
    .name = "fifo",
    .rule = "the page loaded earliest",
    .choose = pages_first,
};
