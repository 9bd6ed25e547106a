/* The two-handed clock of BSD and Solaris. In a large memory one lap takes so long that nearly
 * every page is used during it. So a front hand clears R, and a back hand half a lap behind takes
 * the pages not used since. Besides moving when a victim is wanted, the hands move at each tick:
 * not at all while frames are plentiful, and up to a quarter of a lap when none is free. The faster
 * they go, the less time a page has to prove itself.
 *
 * The circle is kept as two arcs, and a page's `mark` says which holds it. */
#include "mm/policy/toolkit.h"

enum arc { BEFORE_FRONT_HAND, BETWEEN_HANDS };

struct circle {
    struct queue arcs[2];
};

POLICY_STATE(struct circle);

static void move_to(struct policy *policy, struct policy_page *page, enum arc arc)
{
    queue_remove(&state_of(policy)->arcs[page->mark], page);
    page->mark = arc;
    queue_append(&state_of(policy)->arcs[arc], page);
}

static struct policy_page *back_hand(struct policy *policy)
{
    struct queue *arcs = state_of(policy)->arcs;
    return queue_first(&arcs[arcs[BETWEEN_HANDS].length ? BETWEEN_HANDS : BEFORE_FRONT_HAND]);
}

static void advance_front_hand(struct policy *policy)
{
    struct queue *arcs = state_of(policy)->arcs;
    while (arcs[BETWEEN_HANDS].length < arcs[BEFORE_FRONT_HAND].length) {
        struct policy_page *page = queue_first(&arcs[BEFORE_FRONT_HAND]);
        page_test_and_clear_referenced(page);
        move_to(policy, page, BETWEEN_HANDS);
    }
}

/* Moves the hands on by a page. False if the back hand is at an unused page: it waits there. */
static bool step(struct policy *policy)
{
    advance_front_hand(policy);
    if (!page_referenced(back_hand(policy)))
        return false;
    move_to(policy, back_hand(policy), BEFORE_FRONT_HAND);
    return true;
}

static struct policy_page *two_hand_choose(struct policy *policy)
{
    while (step(policy))
        continue;
    return back_hand(policy);
}

static void two_hand_tick(struct policy *policy)
{
    uint32_t steps = (policy->resident * policy_pressure(policy) + 399) / 400;
    while (steps > 0 && step(policy))
        steps--;
}

static void two_hand_init(struct policy *policy)
{
    queue_init(&state_of(policy)->arcs[BEFORE_FRONT_HAND]);
    queue_init(&state_of(policy)->arcs[BETWEEN_HANDS]);
}

static void two_hand_admit(struct policy *policy, struct policy_page *page)
{
    page->mark = BEFORE_FRONT_HAND;
    queue_append(&state_of(policy)->arcs[page->mark], page);
}

static void two_hand_remove(struct policy *policy, struct policy_page *page, bool evicted)
{
    (void)evicted;
    queue_remove(&state_of(policy)->arcs[page->mark], page);
}

const struct policy_type clock_two_hand_policy = {
    .name = "clock-two-hand",
    .rule = "the first page at the back hand not used since the front hand passed",
    .init = two_hand_init,
    .admit = two_hand_admit,
    .choose = two_hand_choose,
    .remove = two_hand_remove,
    .tick = two_hand_tick,
    .hand = back_hand,
};
