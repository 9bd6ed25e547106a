/* Ghosts: the names of evicted pages. A list keeps their order, and a digital search tree finds
 * them: each bit of the scrambled identity picks a child, so it needs no balancing and no table. */
#include "mm/policy/toolkit.h"

/* Where the ghost hangs, or would hang. */
static struct ghost **slot_of(struct history *history, uint32_t identity)
{
    struct ghost **slot = &history->root;
    for (uint32_t path = scramble(identity); *slot && (*slot)->identity != identity; path >>= 1)
        slot = &(*slot)->child[path & 1];
    return slot;
}

/* Any leaf below a ghost shares the path to it, and so can take its place. */
static void unhang(struct ghost **slot)
{
    struct ghost *ghost = *slot, **leaf_slot = slot;
    while ((*leaf_slot)->child[0] || (*leaf_slot)->child[1])
        leaf_slot = &(*leaf_slot)->child[!(*leaf_slot)->child[0]];
    struct ghost *leaf = *leaf_slot;
    *leaf_slot = NULL;
    if (leaf != ghost) {
        leaf->child[0] = ghost->child[0];
        leaf->child[1] = ghost->child[1];
        *slot = leaf;
    }
}

void history_init(struct history *history)
{
    *history = (struct history){0};
    list_init(&history->ghosts);
}

void history_clear(struct history *history)
{
    list_for_each(struct ghost, ghost, &history->ghosts, link)
        policy_free(ghost);
    history_init(history);
}

void history_add(struct history *history, uint32_t identity, uint32_t value)
{
    history_forget(history, identity);
    struct ghost *ghost = policy_alloc(sizeof *ghost);
    if (!ghost)
        return;
    *ghost = (struct ghost){.identity = identity, .value = value};
    *slot_of(history, identity) = ghost;
    list_append(&history->ghosts, &ghost->link);
    history->length++;
}

struct ghost *history_find(struct history *history, uint32_t identity)
{
    return *slot_of(history, identity);
}

struct ghost *history_oldest(struct history *history)
{
    return history->length ? container_of(history->ghosts.next, struct ghost, link) : NULL;
}

bool history_forget(struct history *history, uint32_t identity)
{
    struct ghost **slot = slot_of(history, identity), *ghost = *slot;
    if (!ghost)
        return false;
    unhang(slot);
    list_remove(&ghost->link);
    history->length--;
    policy_free(ghost);
    return true;
}
