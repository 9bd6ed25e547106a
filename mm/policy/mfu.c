/* Most frequently used, on the argument that a page with a low count has only just arrived and has
 * its uses still to come. The heap yields the lowest key, so each use counts the key down. */
#include "mm/policy/toolkit.h"

POLICY_STATE(struct heap);

static void mfu_admit(struct policy *policy, struct policy_page *page)
{
    heap_add(state_of(policy), page, UINT32_MAX);
}

static void mfu_reference(struct policy *policy, struct policy_page *page)
{
    if (page->key > 0)
        heap_set_key(state_of(policy), page, page->key - 1);
}

static struct policy_page *mfu_choose(struct policy *policy)
{
    return state_of(policy)->top;
}

static void mfu_remove(struct policy *policy, struct policy_page *page, bool evicted)
{
    (void)evicted;
    heap_remove(state_of(policy), page);
}

const struct policy_type mfu_policy = {
    .name = "mfu",
    .rule = "the page with the most uses since it was loaded",
    .needs_every_use = true,
    .admit = mfu_admit,
    .reference = mfu_reference,
    .choose = mfu_choose,
    .remove = mfu_remove,
};
