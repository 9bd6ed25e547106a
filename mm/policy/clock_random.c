/* The clock with a hand that jumps at random. Each probe either finds a victim or clears an R bit,
 * so a search ends within one probe more than there are pages. */
#include "mm/policy/toolkit.h"

POLICY_STATE(struct bag);

static struct policy_page *clock_random_choose(struct policy *policy)
{
    for (;;) {
        struct policy_page *page = bag_draw(state_of(policy), policy);
        if (!page_test_and_clear_referenced(page))
            return page;
    }
}

static void clock_random_admit(struct policy *policy, struct policy_page *page)
{
    bag_add(state_of(policy), page);
}

static void clock_random_remove(struct policy *policy, struct policy_page *page, bool evicted)
{
    (void)evicted;
    bag_remove(state_of(policy), page);
}

const struct policy_type clock_random_policy = {
    .name = "clock-random",
    .rule = "the first page probed at random that has R clear",
    .is_random = true,
    .admit = clock_random_admit,
    .choose = clock_random_choose,
    .remove = clock_random_remove,
};
