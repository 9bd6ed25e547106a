/* Not recently used. A tick clears every R, so the bits sort pages into four classes, 2R + M, and
 * any page of the lowest class will do. An unused dirty page goes before a used clean one.
 *
 * Each class is a bag, and a page's `mark` is the class it was last seen in. Between ticks a class
 * can only rise, so a page that is drawn and has risen moves up, and the draw is repeated. */
#include "mm/policy/toolkit.h"

struct classes {
    struct bag bags[4];
};

POLICY_STATE(struct classes);

static void move_to(struct policy *policy, struct policy_page *page, uint32_t class)
{
    if (page->mark == class)
        return;
    bag_remove(&state_of(policy)->bags[page->mark], page);
    page->mark = class;
    bag_add(&state_of(policy)->bags[class], page);
}

static struct policy_page *nru_choose(struct policy *policy)
{
    struct bag *lowest = state_of(policy)->bags;
    for (;;) {
        while (lowest->size == 0)
            lowest++;
        struct policy_page *page = bag_draw(lowest, policy);
        uint32_t class = 2 * page_referenced(page) + page_modified(page);
        if (class <= page->mark)
            return page;
        move_to(policy, page, class);
    }
}

static void nru_tick(struct policy *policy)
{
    list_for_each(struct policy_page, page, &policy->pages, link) {
        page_test_and_clear_referenced(page);
        move_to(policy, page, page_modified(page));
    }
}

static void nru_admit(struct policy *policy, struct policy_page *page)
{
    page->mark = 2 * page_referenced(page);
    bag_add(&state_of(policy)->bags[page->mark], page);
}

static void nru_remove(struct policy *policy, struct policy_page *page, bool evicted)
{
    (void)evicted;
    bag_remove(&state_of(policy)->bags[page->mark], page);
}

const struct policy_type nru_policy = {
    .name = "nru",
    .rule = "a random page of the lowest class 2R+M",
    .is_random = true,
    .admit = nru_admit,
    .choose = nru_choose,
    .remove = nru_remove,
    .tick = nru_tick,
};
