/* Random replacement. It learns nothing, but no pattern of references is its worst case: on the
 * loop that defeats FIFO and LRU it mostly hits. */
#include "mm/policy/toolkit.h"

POLICY_STATE(struct bag);

static struct policy_page *random_choose(struct policy *policy)
{
    return bag_draw(state_of(policy), policy);
}

static void random_admit(struct policy *policy, struct policy_page *page)
{
    bag_add(state_of(policy), page);
}

static void random_remove(struct policy *policy, struct policy_page *page, bool evicted)
{
    (void)evicted;
    bag_remove(state_of(policy), page);
}

const struct policy_type random_policy = {
    .name = "random",
    .rule = "a page drawn at random",
    .is_random = true,
    .admit = random_admit,
    .choose = random_choose,
    .remove = random_remove,
};
