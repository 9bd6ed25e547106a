/* What the policies of mm/policy/ see when they run in the kernel: the real bits of real entries.
 */
#include "drivers/clock.h"
#include "kernel/lib/util.h"
#include "mm/alloc/pool.h"
#include "mm/alloc/slab.h"
#include "mm/mmu/rmap.h"
#include "mm/reclaim/replay.h"
#include "mm/space/space.h"
#include "mm/swap/swap.h"
#include "mm/watch/event.h"
#include "mm/watch/vmstat.h"

static struct frame *frame_of(struct policy_page *page)
{
    return container_of(page, struct frame, policy);
}

bool page_referenced(struct policy_page *page)
{
    return rmap_is_referenced(frame_of(page));
}

bool page_test_and_clear_referenced(struct policy_page *page)
{
    if (!rmap_clear_referenced(frame_of(page)))
        return false;
    vmstat.referenced_cleared++;
    EMIT_PAGE(EVENT_PASS, page_modified(page) ? EVENT_WRITE : 0, frame_of(page), 0);
    return true;
}

bool page_modified(struct policy_page *page)
{
    return rmap_is_dirty(frame_of(page));
}

bool page_clean(struct policy_page *page)
{
    return !frame_of(page)->writing && swap_out(frame_of(page));
}

uint32_t page_identity(struct policy_page *page)
{
    enum { PAGE_NUMBER_BITS = 20 };
    const struct frame *frame = frame_of(page);
    if (frame->backing == BACKING_FILE)
        return frame->io.block;

    const pte_t *pte = frame->mappings;
    while (*pte & PTE_BORROWED && rmap_next(pte))
        pte = rmap_next(pte);
    const struct replay *replay = replay_at(pte_owner(pte)->space, pte_address(pte));
    if (replay)
        return (pte_address(pte) - replay->start) / PAGE_SIZE;
    /* A table's frame stands for its 1024 pages for as long as they are mapped. */
    return (1U << PAGE_NUMBER_BITS) + kernel_to_physical(pte) / sizeof *pte;
}

uint32_t page_owner_time(struct policy_page *page)
{
    const struct frame *frame = frame_of(page);
    if (frame->domain->replay)
        return frame->domain->replay->position;
    const pte_t *pte = rmap_user_mapping(frame);
    return pte ? pte_owner(pte)->space->working_set.run_time_ms : clock_ns() / NS_PER_MS;
}

uint32_t page_next_use(struct policy_page *page)
{
    return frame_of(page)->domain->replay->next_use;
}

unsigned policy_pressure(struct policy *policy)
{
    if (container_of(policy, struct domain, policy)->quota)
        return 100;
    return min(100, 100 * excess(pool.high, pool_free_frames()) / (pool.high - pool.min));
}

void *policy_alloc(size_t size)
{
    return kmalloc_now(size);
}

void policy_free(void *block)
{
    kfree(block);
}
