/* Follows the instruction that is faulting.
 *
 * One instruction can need six pages at once: its own bytes, its source and its destination can
 * each straddle two. If bringing in one of them evicted another, it would never complete. So once
 * an instruction has faulted twice, the pages that it has asked for are spared. */
#pragma once

#include "mm/frame.h"

enum { INSTRUCTION_MAX_PAGES = 6, INSTRUCTION_HISTORY = 64 };

struct instruction {
    uint32_t registers;                 /* as in struct fault */
    vaddr_t pages[INSTRUCTION_HISTORY]; /* a ring of the latest faults */
    uint32_t faults;                    /* ever: the ring's next position */
    uint32_t own;                       /* how many of the latest are this instruction's */
    uint32_t open;                      /* how many of the latest exact mode has yet to close */
};

struct fault;
struct space;
void instruction_fault_begins(const struct fault *fault);
/* The process is known to have moved on. */
void instruction_done(struct space *space);

/* Whether some process cannot get past its instruction without this page. */
bool instruction_needs(const struct frame *frame);
