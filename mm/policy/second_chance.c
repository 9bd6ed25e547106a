/* FIFO that spares a page which has been used: it loses R and queues again as if new. If every page
 * has been used, the first comes round again with R clear, and the choice is FIFO's. */
#include "mm/policy/toolkit.h"

static struct policy_page *second_chance_choose(struct policy *policy)
{
    while (page_test_and_clear_referenced(pages_first(policy)))
        pages_move_to_end(policy, pages_first(policy));
    return pages_first(policy);
}

const struct policy_type second_chance_policy = {
    .name = "second-chance",
    .rule = "the first page in the queue with R clear",
    .choose = second_chance_choose,
};
