#include "mm/page/domain.h"

#include "kernel/lib/settings.h"
#include "mm/mmu/rmap.h"
#include "mm/page/page.h"
#include "mm/page/pool.h"

struct domain system_domain;
uint32_t active_pages;

uint32_t domain_capacity(void)
{
    return excess(active_pages + stranded_count + pool_free_frames() + pool.reading + pool.writing,
                  pool.high - pool.boost);
}

static uint32_t frames_to_expect(const struct domain *domain)
{
    return max(domain->quota ? domain->quota : domain_capacity(), 1);
}

void domain_init(struct domain *domain, struct space *space)
{
    domain->space = space;
    policy_init(&domain->policy, policy_type_at(settings.policy), frames_to_expect(domain),
                settings.tau_ms, settings.seed);
}

struct domain *domain_for_frame(const struct frame *frame)
{
    const pte_t *pte = rmap_user_mapping(frame);
    return pte ? domain_for(pte_owner(pte)->space, pte_address(pte)) : &system_domain;
}

void domain_note_miss(struct domain *domain, struct frame *frame)
{
    if (domain->policy.type->miss) /* few policies care, and an identity takes time to work out */
        policy_miss(&domain->policy, page_identity(&frame->policy));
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

void domain_restart(struct domain *domain)
{
    struct list homeless = LIST_INIT(homeless);
    uint32_t frames = frames_to_expect(domain); /* while its pages still count */
    list_for_each(struct frame, frame, &domain->policy.pages, policy.link) {
        domain_remove(frame, false);
        list_append(&homeless, &frame->link);
    }
    policy_destroy(&domain->policy);
    policy_init(&domain->policy, policy_type_at(settings.policy), frames, settings.tau_ms,
                settings.seed);
    for (struct frame *frame; (frame = list_first(struct frame, &homeless, link));) {
        list_remove(&frame->link);
        domain_add(domain_for_frame(frame), frame);
    }
}

void domain_destroy(struct domain *domain)
{
    list_for_each(struct frame, frame, &domain->policy.pages, policy.link) {
        domain_remove(frame, false);
        domain_add(domain_for_frame(frame), frame);
    }
    policy_destroy(&domain->policy);
}

void domain_tick(struct domain *domain)
{
    domain->policy.frames = frames_to_expect(domain);
    domain->policy.tau = settings.tau_ms;
    policy_tick(&domain->policy);
}
