#include "mm/swap/cache.h"

#include "kernel/lib/panic.h"
#include "mm/alloc/buddy.h"
#include "mm/alloc/pool.h"
#include "mm/page.h"
#include "mm/reclaim/pageout.h"
#include "mm/swap/swap.h"
#include "mm/swap/swap_slots.h"
#include "mm/task.h"
#include "mm/watch/vmstat.h"

static struct block_device *root_disk;
static struct frame **buckets; /* a hash table, chained through cache_next */
static uint32_t bucket_count;

void cache_init(struct block_device *root)
{
    root_disk = root;
    for (bucket_count = 1024; bucket_count < frame_count / 2;)
        bucket_count *= 2;
    buckets = buddy_alloc_table(bucket_count * sizeof(struct frame *));
    if (!buckets)
        panic("too little memory for the page cache's %u buckets", bucket_count);
}

static struct frame **bucket_of(uint32_t block)
{
    return &buckets[block & (bucket_count - 1)];
}

struct frame *cache_find(enum backing backing, uint32_t block)
{
    struct frame *frame = *bucket_of(block);
    while (frame && (frame->io.block != block || frame->backing != backing))
        frame = frame->cache_next;
    return frame;
}

void cache_add(struct frame *frame, enum backing backing, uint32_t block)
{
    ASSERT(!frame->backing && !cache_find(backing, block));
    frame->backing = backing;
    frame->io = (struct block_request){.page = frame_address(frame), .block = block};
    frame->cache_next = *bucket_of(block);
    *bucket_of(block) = frame;
    if (backing == BACKING_SWAP)
        slot_set_cached(block, true);
}

void cache_remove(struct frame *frame)
{
    ASSERT(frame->backing && !frame->reading && !frame->writing);
    struct frame **link = bucket_of(frame->io.block);
    while (*link != frame)
        link = &(*link)->cache_next;
    *link = frame->cache_next;

    if (frame->backing == BACKING_SWAP)
        slot_set_cached(frame->io.block, false);
    frame->backing = BACKING_NONE;
    vmstat.readahead_wasted += frame->read_ahead;
    frame->read_ahead = false;
}

bool cache_can_find_later(const struct frame *frame)
{
    if (frame->unreadable || frame->dirty)
        return false;
    return frame->backing == BACKING_FILE ||
           (frame->backing == BACKING_SWAP && slots[frame->io.block].holders);
}

static void on_read(struct block_request *request)
{
    struct frame *frame = container_of(request, struct frame, io);
    if (frame->backing == BACKING_SWAP && !swap_verify_read(frame))
        return; /* it is being read again */
    vmstat.pgpgin += request->failed ? 0 : KIB_PER_PAGE;
    frame->reading = false;
    frame->unreadable = request->failed;
    if (frame->pins)
        wake_all(frame);
    page_settle(frame);
    pageout_io_done();
}

static void start_read(struct frame *frame, enum backing backing, uint32_t block,
                       enum block_priority priority)
{
    cache_add(page_init(frame), backing, block);
    if (backing == BACKING_SWAP && swap_read_compressed(frame))
        return;
    frame->reading = true;
    frame->io.done = on_read;
    pageout_io_begun();
    block_submit(backing == BACKING_SWAP ? swap_device : root_disk, &frame->io, priority);
}

struct frame *cache_get(enum backing backing, uint32_t block)
{
    struct frame *frame = cache_find(backing, block);
    if (!frame) {
        struct frame *fresh = pool_alloc(FRAME_LOOSE);
        if (!fresh)
            return NULL;
        frame = cache_find(backing, block); /* another process may have come first */
        if (frame)
            pool_free(fresh);
        else
            start_read(frame = fresh, backing, block, BLOCK_URGENT);
    }
    page_pin(frame);
    vmstat.readahead_hits += frame->read_ahead;
    frame->read_ahead = false;
    return frame;
}

bool cache_await(struct frame *frame)
{
    while (frame->reading)
        sleep_on(frame);
    return !frame->unreadable;
}

bool cache_prefetch(enum backing backing, uint32_t block, enum block_priority priority)
{
    if ((backing == BACKING_SWAP && slots[block].form != SLOT_ON_DISK) ||
        cache_find(backing, block))
        return true;
    struct frame *frame = pool_alloc_now(FRAME_LOOSE);
    if (!frame)
        return false;
    start_read(frame, backing, block, priority);
    frame->read_ahead = true;
    vmstat.readahead_pages++;
    return true;
}
