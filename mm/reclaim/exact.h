/* Exact mode, for policies that need every reference and for traces.
 *
 * The MMU tells us only whether a page has been used, not when or how often. To learn more, we keep
 * every entry closed but those of the instruction that trapped last. A use of any other page traps,
 * although the page is resident. mm/reclaim/instruction.c closes the entries again. */
#pragma once

#include "mm/frame.h"

struct fault;
struct space;

/* Whether it is on for the whole system. A replay can have it for its region alone. */
extern bool exact_mode;

void exact_apply_settings(void);
bool exact_is_watching(const struct space *space, vaddr_t address);
/* Whether a page that is opened for a read should trap again at the first write. */
bool exact_wants_writes(void);

/* Tells the policy and the trace of the access that faulted. */
void exact_see_reference(const struct fault *fault);
/* The same for the fetch of its instruction. False if that page is not open. */
bool exact_see_fetch(const struct fault *fault);
void exact_close(struct space *space, vaddr_t address);
