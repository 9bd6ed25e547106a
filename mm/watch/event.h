/* The event stream; kernel/abi/event.h has its records. With nobody listening, an event costs one
 * test: its arguments are not even worked out. */
#pragma once

#include "kernel/abi/event.h"
#include "kernel/lib/util.h"
#include "mm/frame.h"
#include "mm/task.h"

extern bool events_are_wanted;

#define EMIT(...) (unlikely(events_are_wanted) ? event_emit(__VA_ARGS__) : (void)0)
/* For an event about a page: fills in its process, its address and its frame. */
#define EMIT_PAGE(...) (unlikely(events_are_wanted) ? event_emit_page(__VA_ARGS__) : (void)0)

__attribute__((cold)) void event_emit(enum event_type type, unsigned detail, unsigned pid,
                                      uint32_t a, uint32_t b, uint32_t c);
__attribute__((cold)) void event_emit_page(enum event_type type, unsigned detail,
                                           const struct frame *frame, uint32_t c);
void event_announce_name(const struct task *task);
void event_announce_policy(const char *name);

void event_apply_settings(void);
/* Records the state of memory, and sends the launcher all that it has not had. */
void event_sample(void);
