#include "mm/reclaim/domain.h"

#include "kernel/lib/settings.h"
#include "mm/alloc/pool.h"
#include "mm/mmu/rmap.h"
#include "mm/page.h"
#include "mm/reclaim/pageout.h"
#include "mm/reclaim/replay.h"
#include "mm/space/space.h"
#include "mm/watch/event.h"

struct domain system_domain;
uint32_t active_pages;

/* What the domains were made with. */
static const struct policy_type *policy_type;
static uint32_t seed;
static bool local;

uint32_t domain_capacity(void)
{
    return excess(active_pages + stranded_count + pool_free_frames() + pageout_in_transit(),
                  pool.high);
}

static void refresh_parameters(struct domain *domain)
{
    domain->policy.frames = max(domain->quota ? domain->quota : domain_capacity(), 1);
    domain->policy.tau = settings.tau_ms;
}

void domain_init(struct domain *domain, struct space *space)
{
    *domain = (struct domain){.space = space};
    policy_init(&domain->policy, policy_type, max(domain_capacity(), 1), settings.tau_ms, seed);
}

bool domains_are_local(void)
{
    return local;
}

struct domain *domain_for(struct space *space, vaddr_t address)
{
    struct replay *replay = replay_at(space, address);
    if (replay)
        return &replay->domain;
    return local ? &space->domain : &system_domain;
}

struct domain *domain_for_frame(const struct frame *frame)
{
    const pte_t *pte = rmap_user_mapping(frame);
    return pte ? domain_for(pte_owner(pte)->space, pte_address(pte)) : &system_domain;
}

void domain_add(struct domain *domain, struct frame *frame)
{
    frame->state = FRAME_ACTIVE;
    frame->domain = domain;
    active_pages++;
    policy_admit(&domain->policy, &frame->policy);
}

void domain_remove(struct frame *frame, bool evicted)
{
    policy_remove(&frame->domain->policy, &frame->policy, evicted);
    frame->domain = NULL;
    active_pages--;
}

void domain_destroy(struct domain *domain)
{
    list_for_each(struct frame, frame, &domain->policy.pages, policy.link) {
        domain_remove(frame, false);
        domain_add(domain_for_frame(frame), frame);
    }
    policy_destroy(&domain->policy);
}

/* Moves the domain's pages to `homeless`, and starts it afresh. */
static void restart(struct domain *domain, struct list *homeless)
{
    list_for_each(struct frame, frame, &domain->policy.pages, policy.link) {
        domain_remove(frame, false);
        list_append(homeless, &frame->link);
    }
    policy_destroy(&domain->policy);
    domain_init(domain, domain->space);
}

void domain_apply_settings(void)
{
    const struct policy_type *wanted = policy_type_at(settings.policy);
    bool wanted_local = settings.scope != SCOPE_GLOBAL || settings.frame_limit;
    if (wanted == policy_type && wanted_local == local && settings.seed == seed)
        return;
    policy_type = wanted;
    local = wanted_local;
    seed = settings.seed;
    event_announce_policy(wanted->name);
    if (!system_domain.policy.type)
        domain_init(&system_domain, NULL);

    struct list homeless = LIST_INIT(homeless);
    restart(&system_domain, &homeless);
    for_each_space(space)
        restart(&space->domain, &homeless);
    for (struct frame *frame; (frame = list_first(struct frame, &homeless, link));) {
        list_remove(&frame->link);
        domain_add(domain_for_frame(frame), frame);
    }
}

static void tick(struct domain *domain)
{
    refresh_parameters(domain);
    policy_tick(&domain->policy);
}

void domain_tick_all(void)
{
    tick(&system_domain);
    for_each_space(space)
        tick(&space->domain);
}
