/* Narration: one plain line in the log for each event that the explain_* settings let through. */
#pragma once

#include "kernel/abi/event.h"

void explain(const struct event *event);
