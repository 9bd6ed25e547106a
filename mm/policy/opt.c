/* Belady's optimum: put the next fault off for as long as possible. No policy faults less, and no
 * running system can use it, since it needs the future. It is the yardstick for the rest. */
#include "mm/policy/toolkit.h"

POLICY_STATE(struct heap);

/* The heap yields the lowest key, so the farthest use must have it. */
static uint32_t nearness(struct policy_page *page)
{
    return UINT32_MAX - page_next_use(page);
}

static void opt_admit(struct policy *policy, struct policy_page *page)
{
    heap_add(state_of(policy), page, nearness(page));
}

static void opt_reference(struct policy *policy, struct policy_page *page)
{
    heap_set_key(state_of(policy), page, nearness(page));
}

static struct policy_page *opt_choose(struct policy *policy)
{
    return state_of(policy)->top;
}

static void opt_remove(struct policy *policy, struct policy_page *page, bool evicted)
{
    (void)evicted;
    heap_remove(state_of(policy), page);
}

const struct policy_type opt_policy = {
    .name = "opt",
    .rule = "the page next used farthest in the future",
    .needs_every_use = true,
    .needs_future = true,
    .admit = opt_admit,
    .reference = opt_reference,
    .choose = opt_choose,
    .remove = opt_remove,
};
