/* A replacement domain is one instance of a policy and the frames that it governs. Global
 * replacement is one domain for everybody; local replacement is one for each process, with a quota;
 * a replay is one for a single region. */
#pragma once

#include "mm/frame.h"

struct domain {
    struct policy policy;
    uint32_t quota;        /* 0 if it has none */
    struct space *space;   /* NULL for the system's */
    struct replay *replay; /* NULL unless it is one */
};

/* Under local replacement it has only the pages that have outlived their process. */
extern struct domain system_domain;
/* In all domains. */
extern uint32_t active_pages;

void domain_init(struct domain *domain, struct space *space);
/* Hands its pages to other domains. */
void domain_destroy(struct domain *domain);
/* Regroups all pages if the policy or the scope has changed. */
void domain_apply_settings(void);

bool domains_are_local(void);
/* Where a page goes that is faulted in at `address`. */
struct domain *domain_for(struct space *space, vaddr_t address);
struct domain *domain_for_frame(const struct frame *frame);

void domain_add(struct domain *domain, struct frame *frame);
void domain_remove(struct frame *frame, bool evicted);

/* How many frames all domains together can have. */
uint32_t domain_capacity(void);
void domain_tick_all(void);
