/* An array of pages that needs no memory of its own. Element i, counted from 1, hangs in a binary
 * tree where the bits of i lead, so the tree is always balanced. A hole is filled with the last. */
#include "mm/policy/toolkit.h"

static struct policy_page **slot_at(struct bag *bag, uint32_t index)
{
    struct policy_page **slot = &bag->root;
    for (; index > 1; index >>= 1)
        slot = &(*slot)->bag.child[index & 1];
    return slot;
}

void bag_add(struct bag *bag, struct policy_page *page)
{
    page->bag.child[0] = page->bag.child[1] = NULL;
    page->bag.index = ++bag->size;
    *slot_at(bag, page->bag.index) = page;
}

void bag_remove(struct bag *bag, struct policy_page *page)
{
    struct policy_page **last_slot = slot_at(bag, bag->size--);
    struct policy_page *last = *last_slot;
    *last_slot = NULL;
    if (last != page) {
        last->bag = page->bag;
        *slot_at(bag, page->bag.index) = last;
    }
}

struct policy_page *bag_draw(struct bag *bag, struct policy *policy)
{
    return *slot_at(bag, 1 + policy_random(policy, bag->size));
}
