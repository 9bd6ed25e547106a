#include "mm/watch/census.h"

#include "kernel/lib/util.h"
#include "mm/mmu/rmap.h"
#include "mm/page/pool.h"
#include "mm/placement/large.h"
#include "mm/placement/numa.h"
#include "mm/space/space.h"

static bool belongs_to_object(const struct frame *frame)
{
    for_each_mapping(pte, frame)
        if (!pte_owner(pte)->space)
            return true;
    return false;
}

static void count_page(const struct frame *frame, struct census *census)
{
    bool is_file = frame->backing == BACKING_FILE, is_locked = rmap_any(frame, PTE_LOCKED);
    census->file += is_file;
    census->swap_cached += frame->backing == BACKING_SWAP;
    if (!frame_is_in_use(frame))
        return;
    if (!is_file)
        ++*(belongs_to_object(frame) ? &census->shared : &census->anonymous);
    census->mapped += rmap_any(frame, PTE_BORROWED);
    census->locked += is_locked;
    census->available += is_file && !is_locked;
}

struct census census_take(void)
{
    struct census census = {0};
    for_each_frame(frame) {
        if (frame->state >= FRAME_STANDBY)
            count_page(frame, &census);
        census.slab += frame->state == FRAME_SLAB;
        census.empty_slab += frame->state == FRAME_SLAB && !frame->slab.in_use;
        if (frame->state == FRAME_TABLE)
            census.tables += 1 + !!frame->table.notes[0] + !!frame->table.notes[1];
    }
    census.anonymous += large_page_count * LARGE_FRAMES;
    for_each_large_page(block)
        census.locked += large_is_locked(block) ? LARGE_FRAMES : 0;
    census.available =
        excess(census.available + census.empty_slab + pool_free_frames(), pool.low - pool.boost);
    return census;
}

static struct frame_info describe_large(const struct frame *block)
{
    return (struct frame_info){
        .pid = large_first_mapping(block)->space->owner->pid,
        .use = USE_ANONYMOUS,
        .bits = FRAME_INFO_LARGE | (large_is_referenced(block) ? FRAME_INFO_REFERENCED : 0) |
                (large_is_dirty(block) ? FRAME_INFO_MODIFIED : 0) |
                (large_sharers(block) > 1 ? FRAME_INFO_SHARED : 0),
    };
}

static struct frame_info describe_small(const struct frame *frame)
{
    static const uint8_t uses[] = {
        [FRAME_RESERVED] = USE_RESERVED,
        [FRAME_FREE] = USE_FREE,
        [FRAME_MERGED] = USE_FREE,
        [FRAME_KERNEL] = USE_KERNEL,
        [FRAME_SLAB] = USE_SLAB,
        [FRAME_TABLE] = USE_PAGE_TABLE,
        [FRAME_COMPRESSED] = USE_COMPRESSED,
        [FRAME_STANDBY] = USE_STANDBY,
        [FRAME_IN_TRANSIT] = USE_IN_TRANSIT,
    };
    if (!frame_is_in_use(frame))
        return (struct frame_info){.use = uses[frame->state]};
    const pte_t *pte = rmap_user_mapping(frame);
    return (struct frame_info){
        .pid = pte ? pte_owner(pte)->space->owner->pid : 0,
        .use = frame->backing == BACKING_FILE ? USE_FILE : USE_ANONYMOUS,
        .bits = (rmap_is_referenced(frame) ? FRAME_INFO_REFERENCED : 0) |
                (rmap_is_dirty(frame) ? FRAME_INFO_MODIFIED : 0) |
                (rmap_next(frame->mappings) ? FRAME_INFO_SHARED : 0),
    };
}

struct frame_info census_describe(const struct frame *frame)
{
    struct frame_info info =
        frame->state == FRAME_LARGE ? describe_large(large_block_of(frame)) : describe_small(frame);
    info.bits |= numa_node_of(frame) << FRAME_INFO_NODE_SHIFT;
    return info;
}
