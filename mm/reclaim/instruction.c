#include "mm/reclaim/instruction.h"

#include "kernel/lib/settings.h"
#include "kernel/lib/util.h"
#include "mm/fault.h"
#include "mm/mmu/rmap.h"
#include "mm/reclaim/exact.h"

/* A little over the architectural limit, since a page can fault for reading and then for writing.
 */
enum { MAX_OWN = 2 * INSTRUCTION_MAX_PAGES };

static vaddr_t latest(const struct instruction *instruction, uint32_t back)
{
    return instruction->pages[(instruction->faults - back) % INSTRUCTION_HISTORY];
}

static bool is_among_latest(const struct instruction *instruction, uint32_t count, vaddr_t page)
{
    while (count && latest(instruction, count) != page)
        count--;
    return count;
}

/* Exact mode: closes all but the `keep` latest pages, so that their next use is seen. */
static void close_older(struct space *space, uint32_t keep, vaddr_t exception)
{
    struct instruction *instruction = &space->instruction;
    for (; instruction->open > keep; instruction->open--) {
        vaddr_t page = latest(instruction, instruction->open);
        if (page != exception)
            exact_close(space, page);
    }
}

static void remember(struct space *space, vaddr_t page)
{
    struct instruction *instruction = &space->instruction;
    if (unlikely(exact_is_watching(space, page)) || instruction->open) {
        close_older(space, INSTRUCTION_HISTORY - 1, page);
        instruction->open++;
    }
    instruction->pages[instruction->faults++ % INSTRUCTION_HISTORY] = page;
    instruction->own = min(instruction->own + 1, MAX_OWN);
}

/* Closing the page of the code would only make it trap again at once, so it stays open, and its
 * use is taken as read. */
static void move_on_exactly(const struct fault *fault)
{
    struct space *space = fault->space;
    vaddr_t code = page_round_down(fault->instruction);
    bool code_is_open = code != page_round_down(fault->address) &&
                        is_among_latest(&space->instruction, space->instruction.open, code);
    close_older(space, settings.trace ? 0 : settings.exact_window, code_is_open ? code : 0);
    if (code_is_open && exact_see_fetch(fault))
        remember(space, code);
}

void instruction_fault_begins(const struct fault *fault)
{
    struct instruction *instruction = &fault->space->instruction;
    if (fault->registers != instruction->registers || !instruction->own) {
        instruction->registers = fault->registers;
        instruction->own = 0;
        if (unlikely(instruction->open))
            move_on_exactly(fault);
    }
    remember(fault->space, page_round_down(fault->address));
}

void instruction_done(struct space *space)
{
    space->instruction.own = 0;
    close_older(space, 0, 0);
}

bool instruction_needs(const struct frame *frame)
{
    for_each_mapping(pte, frame) {
        const struct space *space = pte_owner(pte)->space;
        if (space && space->instruction.own > 1 &&
            is_among_latest(&space->instruction, space->instruction.own, pte_address(pte)))
            return true;
    }
    return false;
}
