#include "kernel/lib/defer.h"

static struct deferred *pending;

void defer(struct deferred *work)
{
    if (work->queued)
        return;
    work->queued = true;
    work->next = pending;
    pending = work;
}

void run_deferred(void)
{
    while (pending) {
        struct deferred *work = pending;
        pending = work->next;
        work->queued = false;
        work->run(work);
    }
}
