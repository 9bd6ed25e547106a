/* Refills the free-frame pool: in the background by the page-out daemon, and when that falls
 * behind, by the process that wants a frame. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

void pageout_start_daemon(void);
void pageout_wake_if_low(void);

/* Direct reclaim: returns when the pool is above its minimum. May sleep. False if the caller has
 * been killed, or memory is gone and nobody can be. */
bool pageout_directly(void);
/* Tells those waiting in it that a process has ended. */
void pageout_memory_freed(void);

/* Pages on their way to or from a disk are counted, since waiting for them beats killing. */
void pageout_io_begun(void);
void pageout_io_done(void);
uint32_t pageout_in_transit(void);
/* Sleeps until every write that has been started is done. */
void pageout_await_writes(void);
/* Sleeps until no page is in transit and the daemon rests. Nobody else may be paging. */
void pageout_await_quiet(void);
