/* The enhanced clock prefers a victim that need not be written. From the hand it makes
 *
 *     one lap for (R,M) = (0,0), changing nothing;
 *     failing that, one lap for (0,1), clearing R as it passes; and repeats.
 *
 * When every page is dirty the first lap would visit them all, at every fault, in vain. But a page
 * becomes (0,0) only when the hand clears its R, or by arriving so. Such candidates are queued as
 * they fall behind the hand, which is the order in which it would meet them again, so walking the
 * queue makes the same choice as the lap. A page's `mark` says that it is in the queue. */
#include "mm/policy/toolkit.h"

POLICY_STATE(struct queue);

static void nominate(struct policy *policy, struct policy_page *page)
{
    page->mark = true;
    queue_append(state_of(policy), page);
}

static void withdraw(struct policy *policy, struct policy_page *page)
{
    page->mark = false;
    queue_remove(state_of(policy), page);
}

static bool is_unused_and_clean(struct policy_page *page)
{
    return !page_referenced(page) && !page_modified(page);
}

static struct policy_page *lap_for_clean(struct policy *policy)
{
    struct policy_page *page;
    while ((page = queue_first(state_of(policy))) && !is_unused_and_clean(page))
        withdraw(policy, page);
    if (page)
        hand_move_past(policy, page);
    return page;
}

/* No page is (0,0) and the queue is empty, so a page with R clear is (0,1). */
static struct policy_page *lap_for_dirty(struct policy *policy)
{
    for (uint32_t step = 0; step < policy->resident; step++) {
        struct policy_page *page = pages_first(policy);
        hand_move_past(policy, page);
        if (!page_test_and_clear_referenced(page))
            return page;
        if (!page_modified(page))
            nominate(policy, page);
    }
    return NULL;
}

static struct policy_page *eclock_choose(struct policy *policy)
{
    for (;;) {
        struct policy_page *victim = lap_for_clean(policy);
        if (!victim)
            victim = lap_for_dirty(policy);
        if (victim)
            return victim;
    }
}

static void eclock_init(struct policy *policy)
{
    queue_init(state_of(policy));
}

static void eclock_admit(struct policy *policy, struct policy_page *page)
{
    if (is_unused_and_clean(page))
        nominate(policy, page);
}

static void eclock_remove(struct policy *policy, struct policy_page *page, bool evicted)
{
    (void)evicted;
    if (page->mark)
        withdraw(policy, page);
}

const struct policy_type eclock_policy = {
    .name = "eclock",
    .rule = "the first page from the hand with R and M clear, or else with R clear",
    .init = eclock_init,
    .admit = eclock_admit,
    .choose = eclock_choose,
    .remove = eclock_remove,
    .hand = pages_first,
};
