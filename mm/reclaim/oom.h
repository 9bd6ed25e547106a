/* The out-of-memory killer, for when nothing more can be evicted. */
#pragma once

#include "mm/space/space.h"

/* Badness by Linux's formula, as /proc/PID/oom_score shows it. 0 if it must not be killed. */
uint32_t oom_score(struct space *space);

/* Kills the worst process, unless one is dying already. False if no memory is on its way. */
bool oom_kill(void);
