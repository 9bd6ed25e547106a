#include "mm/reclaim/reclaim.h"

#include "kernel/lib/settings.h"
#include "mm/alloc/pool.h"
#include "mm/load/quota.h"
#include "mm/mmu/rmap.h"
#include "mm/page.h"
#include "mm/space/space.h"
#include "mm/swap/swap.h"
#include "mm/watch/event.h"
#include "mm/watch/vmstat.h"

/* When swap is full only clean pages can go, mostly code. Taking the last few of them would leave
 * programs crawling from fault to fault, when it is time to admit that memory has run out. */
enum { LAST_RESORT_PAGES = 32 };

static enum eviction_fate fate_of(const struct frame *frame, bool was_dirty)
{
    if (was_dirty)
        return frame->writing ? FATE_WRITTEN : FATE_COMPRESSED;
    return frame->backing == BACKING_SWAP ? FATE_IN_SWAP : FATE_DROPPED;
}

static void evict(struct frame *frame, bool chosen)
{
    page_loosen(frame, true);
    for_each_mapping(pte, frame)
        pte_close(pte); /* from here on, no write can slip past the look at M */
    bool referenced = rmap_clear_referenced(frame);
    bool dirty = rmap_is_dirty(frame);
    frame->dirty = dirty;
    if (dirty && !frame->writing)
        swap_out(frame);
    EMIT_PAGE(EVENT_EVICT, fate_of(frame, dirty), frame,
              (chosen ? EVENT_CHOSEN : 0) | (referenced ? EVENT_REFERENCED : 0) |
                  (dirty ? EVENT_WRITE : 0));
    page_settle(frame);
}

/* A copy on a disk that has died is no copy. */
static bool needs_a_slot(const struct frame *frame)
{
    return rmap_is_dirty(frame) || (frame->backing == BACKING_SWAP && swap_device->dead);
}

/* Why a page cannot be evicted: FRAME_LOCKED or FRAME_STRANDED, or FRAME_ACTIVE if it is needed
 * this instant. FRAME_LOOSE if it can. */
static enum frame_state obstacle_to_evicting(const struct frame *frame)
{
    if (rmap_any(frame, PTE_LOCKED))
        return FRAME_LOCKED;
    if (!swap_has_room() && needs_a_slot(frame))
        return FRAME_STRANDED;
    return frame->pins || instruction_needs(frame) ? FRAME_ACTIVE : FRAME_LOOSE;
}

/* Keeps a victim that cannot go from being chosen again at once. */
static void set_aside(struct frame *frame, enum frame_state obstacle, struct list *spared)
{
    if (obstacle == FRAME_ACTIVE) {
        domain_remove(frame, false);
        list_append(spared, &frame->link);
    } else {
        page_loosen(frame, false);
        page_park(frame, obstacle);
        swap_drop_copy(frame); /* a page that stays has no use for one */
    }
}

static void report_hand(struct domain *domain)
{
    struct policy_page *hand = policy_hand(&domain->policy);
    if (hand)
        EMIT_PAGE(EVENT_HAND, 0, container_of(hand, struct frame, policy), 0);
}

/* Under local replacement nobody may cost another a fault. So a shared page that one process must
 * give up passes to another that uses it, if that one has room. */
static bool hand_over(struct frame *frame)
{
    const struct domain *from = frame->domain;
    if (settings.scope != SCOPE_LOCAL || !from->space || from->replay)
        return false;
    for_each_mapping(pte, frame) {
        struct space *user = pte_owner(pte)->space;
        if (user && user != from->space && pte_note(pte)->life &&
            user->domain.policy.resident < user->domain.quota) {
            domain_remove(frame, false);
            domain_add(&user->domain, frame);
            return true;
        }
    }
    return false;
}

/* A page that is handed over meets a quota, but gives the pool nothing. */
enum purpose { FOR_POOL, FOR_QUOTA };

/* Returns how many pages have left the domain. */
static uint32_t evict_from(struct domain *domain, uint32_t count, enum purpose purpose)
{
    struct list spared = LIST_INIT(spared);
    uint32_t evicted = 0;
    while (evicted < count && domain->policy.resident) {
        if (stranded_count && !swap_has_room() && active_pages <= LAST_RESORT_PAGES)
            break;
        struct frame *victim = container_of(policy_choose(&domain->policy), struct frame, policy);
        if (!swap_has_room() && rmap_is_dirty(victim))
            swap_drop_copy(victim); /* it is stale, and its slot is the room that we need */
        enum frame_state obstacle = obstacle_to_evicting(victim);
        if (obstacle == FRAME_LOOSE) {
            if (purpose == FOR_POOL || !hand_over(victim))
                evict(victim, true);
            evicted++;
        } else {
            set_aside(victim, obstacle, &spared);
        }
    }
    for (struct frame *frame; (frame = list_first(struct frame, &spared, link));) {
        list_remove(&frame->link);
        domain_add(domain, frame);
    }
    if (events_are_wanted && evicted)
        report_hand(domain);
    return evicted;
}

/* Stranded pages have been chosen already, so they go first, unless they were used since. */
static uint32_t evict_stranded(uint32_t count)
{
    uint32_t evicted = 0;
    while (evicted < count && stranded_count && swap_has_room()) {
        struct frame *frame = container_of(stranded_pages.next, struct frame, link);
        if (rmap_is_referenced(frame) || obstacle_to_evicting(frame) != FRAME_LOOSE) {
            page_unpark(frame);
        } else {
            evict(frame, true);
            evicted++;
        }
    }
    return evicted;
}

uint32_t reclaim_for_pool(uint32_t count)
{
    uint32_t evicted = evict_stranded(count);
    evicted += evict_from(&system_domain, count - evicted, FOR_POOL);
    if (!domains_are_local())
        return evicted;

    for (struct domain *donor; evicted < count && (donor = quota_find_donor(NULL)); evicted++)
        if (!evict_from(donor, 1, FOR_POOL))
            break;
    /* Nobody has a page to spare, but that is no reason yet to kill. */
    for_each_space(space)
        if (!evicted)
            evicted = evict_from(&space->domain, 1, FOR_POOL);
    return evicted;
}

void reclaim_make_room(struct domain *domain, struct frame *incoming)
{
    if (domain->policy.type->miss)
        policy_miss(&domain->policy, page_identity(&incoming->policy));
    if (domain == &system_domain)
        return; /* the daemon makes its room */

    uint32_t limit = domain->replay ? domain->quota : quota_limit(domain->space);
    vmstat.pgsteal_quota +=
        evict_from(domain, excess(domain->policy.resident + 1, limit), FOR_QUOTA);
    if (settings.scope == SCOPE_PRIORITY && !domain->replay && pool_will_be_below(pool.high)) {
        struct domain *donor = quota_find_donor(domain->space);
        if (!evict_from(&system_domain, 1, FOR_POOL) && donor)
            vmstat.pgsteal_quota += evict_from(donor, 1, FOR_POOL);
    }
}

void reclaim_excess(struct space *space)
{
    struct domain *domain = &space->domain;
    vmstat.pgsteal_quota +=
        evict_from(domain, excess(domain->policy.resident, quota_limit(space)), FOR_QUOTA);
}

static bool is_used_elsewhere(const struct frame *frame, const struct space *space)
{
    for_each_mapping(pte, frame) {
        const struct space *user = pte_owner(pte)->space;
        if (user && user != space && !user->load.suspended)
            return true;
    }
    return false;
}

uint32_t reclaim_range(struct space *space, vaddr_t start, vaddr_t end)
{
    uint32_t evicted = 0;
    for (struct walk walk = walk_range(&space->tables, start, end); walk_next(&walk);) {
        struct frame *frame = pte_frame(*walk.pte);
        if (pte_is_resident(*walk.pte) && frame_is_in_use(frame) &&
            !is_used_elsewhere(frame, space) && obstacle_to_evicting(frame) == FRAME_LOOSE) {
            evict(frame, false);
            evicted++;
        }
    }
    return evicted;
}
