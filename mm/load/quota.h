/* Frame allocation: how many frames each process gets when replacement is not global. */
#pragma once

#include "mm/reclaim/domain.h"

/* Something that the quotas depend on has changed. They are worked out when next needed. */
void quota_invalidate(void);
/* 0 under global replacement. */
uint32_t quota_of(struct space *space);
/* How many frames the process may hold before it must replace its own pages. */
uint32_t quota_limit(struct space *space);

/* The process that can best give up a frame to `taker`, or to the pool if that is NULL; or NULL. */
struct domain *quota_find_donor(const struct space *taker);
