/* Second chance, with the pages standing still in a circle and a hand moving over them. A page
 * stays for as long as it is used at least once a lap. Each step undoes one reference, so the hand
 * never does more work than the programs did. */
#include "mm/policy/toolkit.h"

static struct policy_page *clock_choose(struct policy *policy)
{
    for (;;) {
        struct policy_page *page = pages_first(policy);
        hand_move_past(policy, page);
        if (!page_test_and_clear_referenced(page))
            return page;
    }
}

const struct policy_type clock_policy = {
    .name = "clock",
    .rule = "the first page from the hand with R clear",
    .choose = clock_choose,
    .hand = pages_first,
};
