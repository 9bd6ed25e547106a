#include "mm/reclaim/exact.h"

#include "kernel/lib/settings.h"
#include "mm/fault.h"
#include "mm/mmu/rmap.h"
#include "mm/reclaim/replay.h"
#include "mm/watch/event.h"

bool exact_mode;

void exact_apply_settings(void)
{
    bool was_on = exact_mode;
    exact_mode = settings.trace || system_domain.policy.type->needs_every_use;
    if (!exact_mode || was_on)
        return;
    for_each_frame(frame)
        if (frame_is_in_use(frame))
            for_each_mapping(pte, frame)
                if (exact_is_watching(pte_owner(pte)->space, pte_address(pte)))
                    pte_close(pte);
}

bool exact_is_watching(const struct space *space, vaddr_t address)
{
    const struct replay *replay = replay_at(space, address);
    return exact_mode || (replay && replay->domain.policy.type->needs_every_use);
}

bool exact_wants_writes(void)
{
    return settings.trace;
}

static void tell_policy(struct frame *frame)
{
    if (frame->state == FRAME_ACTIVE && frame->domain->policy.type->needs_every_use)
        policy_reference(&frame->domain->policy, &frame->policy);
}

static void trace(const struct fault *fault, vaddr_t address, struct frame *frame, bool write)
{
    if (settings.trace && current_task->pid != INIT_PID)
        EMIT(EVENT_REFERENCE, write ? EVENT_WRITE : 0, current_task->pid, address,
             frame_number(frame), fault->instruction);
}

void exact_see_reference(const struct fault *fault)
{
    if (fault->kind == FAULT_ACCESS) /* otherwise the policy has just admitted the page */
        tell_policy(fault->frame);
    trace(fault, fault->address, fault->frame, fault->write);
}

bool exact_see_fetch(const struct fault *fault)
{
    const pte_t *pte = page_table_find(&fault->space->tables, fault->instruction);
    if (!pte || !(*pte & PTE_PRESENT))
        return false;
    tell_policy(pte_frame(*pte));
    trace(fault, fault->instruction, pte_frame(*pte), false);
    return true;
}

void exact_close(struct space *space, vaddr_t address)
{
    if (address >= USER_END || !exact_is_watching(space, address))
        return;
    pte_t *pte = page_table_find(&space->tables, address);
    if (pte)
        pte_close(pte);
}
