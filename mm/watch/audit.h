/* Checks that the memory manager's books agree with each other. */
#pragma once

#include <stdint.h>

/* Walks every frame, entry, slot and list, and panics at the first thing wrong. */
void audit_memory(void);

/* What must be the same before the first process and after the last. */
struct holdings {
    uint32_t free_frames, slab_objects, swap_slots;
};
struct holdings audit_holdings(void);
