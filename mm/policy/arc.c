/* Megiddo and Modha's adaptive replacement cache. Pages used once (the paper's T1) and pages used
 * again (T2) are in separate LRU queues, so a scan can flush only the first. Each queue has a
 * history of its victims (B1, B2). A miss on a remembered page shows which queue was too short, and
 * moves the target length of the first (p) accordingly.
 *
 * A page's `mark` is its queue and its `key` is its identity. */
#include "mm/policy/toolkit.h"

enum side { ONCE, AGAIN };

struct arc {
    struct queue queues[2];
    struct history histories[2];
    uint32_t target;
    bool missed_again; /* the page on its way in is in the history of AGAIN */
};

POLICY_STATE(struct arc);

static void enqueue(struct arc *arc, struct policy_page *page, enum side side)
{
    page->mark = side;
    queue_append(&arc->queues[side], page);
}

/* A hit in the shorter history is the rarer event, and so counts for more. */
static uint32_t weight(const struct history *hit, const struct history *other)
{
    return other->length > hit->length ? other->length / hit->length : 1;
}

static void arc_miss(struct policy *policy, uint32_t identity)
{
    struct arc *arc = state_of(policy);
    struct history *once = &arc->histories[ONCE], *again = &arc->histories[AGAIN];
    arc->missed_again = history_find(again, identity);
    if (arc->missed_again) {
        uint32_t step = weight(again, once);
        arc->target = arc->target > step ? arc->target - step : 0;
    } else if (history_find(once, identity)) {
        arc->target += weight(once, again);
    }
    if (arc->target > policy->frames)
        arc->target = policy->frames;
}

/* The paper's REPLACE. */
static struct policy_page *arc_choose(struct policy *policy)
{
    struct arc *arc = state_of(policy);
    uint32_t once = arc->queues[ONCE].length;
    bool too_long = once > arc->target || (once == arc->target && arc->missed_again);
    bool from_once = (once > 0 && too_long) || arc->queues[AGAIN].length == 0;
    return queue_first(&arc->queues[from_once ? ONCE : AGAIN]);
}

static void arc_remove(struct policy *policy, struct policy_page *page, bool evicted)
{
    struct arc *arc = state_of(policy);
    queue_remove(&arc->queues[page->mark], page);
    if (evicted)
        history_add(&arc->histories[page->mark], page->key, 0);
}

/* Forgets the oldest ghosts until they and `others` number at most `limit`. */
static void trim(struct history *history, uint32_t others, uint32_t limit)
{
    while (history->length > 0 && history->length + others > limit)
        history_forget(history, history_oldest(history)->identity);
}

static void arc_admit(struct policy *policy, struct policy_page *page)
{
    struct arc *arc = state_of(policy);
    struct history *once = &arc->histories[ONCE], *again = &arc->histories[AGAIN];
    page->key = page_identity(page);
    bool remembered = history_forget(once, page->key) || history_forget(again, page->key);
    enqueue(arc, page, remembered ? AGAIN : ONCE);
    arc->missed_again = false;
    trim(once, arc->queues[ONCE].length, policy->frames);
    trim(again, policy->resident + once->length, 2 * policy->frames);
}

static void arc_reference(struct policy *policy, struct policy_page *page)
{
    struct arc *arc = state_of(policy);
    queue_remove(&arc->queues[page->mark], page);
    enqueue(arc, page, AGAIN);
}

static void arc_init(struct policy *policy)
{
    for (int side = ONCE; side <= AGAIN; side++) {
        queue_init(&state_of(policy)->queues[side]);
        history_init(&state_of(policy)->histories[side]);
    }
}

static void arc_destroy(struct policy *policy)
{
    history_clear(&state_of(policy)->histories[ONCE]);
    history_clear(&state_of(policy)->histories[AGAIN]);
}

const struct policy_type arc_policy = {
    .name = "arc",
    .rule = "the least recently used page of whichever queue is over its target",
    .needs_every_use = true,
    .init = arc_init,
    .destroy = arc_destroy,
    .miss = arc_miss,
    .admit = arc_admit,
    .reference = arc_reference,
    .choose = arc_choose,
    .remove = arc_remove,
};
