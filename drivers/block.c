#include "drivers/block.h"

#include "kernel/lib/list.h"

enum { MAX_FAILURES = 3, MAX_OVERTAKES = 32 };

static struct block_request *dequeue(struct block_queue *queue)
{
    struct block_request *request = queue->first;
    queue->first = request->next;
    request->next = NULL;
    return request;
}

/* A request that has failed goes alone, so that one bad block cannot fail its neighbours. */
static bool can_share_command(const struct block_request *a, const struct block_request *b)
{
    return a->write == b->write && !a->failures && !b->failures;
}

/* Takes the first request and those behind it that extend it, upwards or downwards. */
static struct block_command gather(struct block_queue *queue, uint32_t limit)
{
    struct block_request *low = dequeue(queue), *high = low;
    uint32_t count = 1;
    for (; count < limit && queue->first && can_share_command(low, queue->first); count++) {
        if (queue->first->block == high->block + 1) {
            high = high->next = dequeue(queue);
        } else if (queue->first->block + 1 == low->block) {
            struct block_request *above = low;
            low = dequeue(queue);
            low->next = above;
        } else {
            break;
        }
    }
    return (struct block_command){low, count};
}

/* Urgent requests go first, but not for ever: someone may be waiting for the others too. */
static struct block_queue *choose_queue(struct block_device *device)
{
    struct block_queue *urgent = &device->queues[BLOCK_URGENT];
    struct block_queue *background = &device->queues[BLOCK_BACKGROUND];
    if (urgent->first && (!background->first || ++device->overtakes <= MAX_OVERTAKES))
        return urgent;
    device->overtakes = 0;
    return background;
}

static void dispatch(struct deferred *work)
{
    struct block_device *device = container_of(work, struct block_device, dispatch);
    struct block_queue *queue = device->command.first ? NULL : choose_queue(device);
    if (!queue || !queue->first)
        return;

    bool may_merge = !queue->first->write || device->merge_writes;
    device->command = gather(queue, may_merge ? device->max_merge : 1);
    device->commands++;
    if (device->dead)
        block_finish(device, false);
    else
        device->start(device);
}

static void enqueue(struct block_device *device, struct block_request *request,
                    enum block_priority priority)
{
    struct block_queue *queue = &device->queues[priority];
    request->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = request;
    queue->last = request;
    device->dispatch.run = dispatch;
    defer(&device->dispatch);
}

void block_submit(struct block_device *device, struct block_request *request,
                  enum block_priority priority)
{
    request->failures = 0;
    enqueue(device, request, priority);
}

bool block_retry(struct block_device *device, struct block_request *request)
{
    if (device->dead || request->failures == MAX_FAILURES)
        return false;
    request->failures++;
    device->retries++;
    enqueue(device, request, BLOCK_URGENT);
    return true;
}

void block_finish(struct block_device *device, bool succeeded)
{
    struct block_request *request = device->command.first;
    device->command.first = NULL;
    defer(&device->dispatch);
    /* Let the disk get on with the next command while we see to this one. */
    if (succeeded)
        dispatch(&device->dispatch);

    for (struct block_request *next; request; request = next) {
        next = request->next;
        request->failed = !succeeded;
        if (succeeded || !block_retry(device, request))
            request->done(request);
    }
}
