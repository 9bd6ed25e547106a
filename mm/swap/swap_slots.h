/* The slots of the swap device. One is taken while an entry names it or a frame is cached for it.
 * A slot is written once: a page that changes gets a new one, so that sharers keep the old. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Without compression, every slot is on the disk. */
enum slot_form { SLOT_ON_DISK, SLOT_COMPRESSED, SLOT_SAME_FILLED };

struct __attribute__((packed, aligned(2))) slot {
    union __attribute__((packed)) {
        uint32_t checksum; /* on disk */
        uint32_t location; /* compressed: a physical address in the pool */
        uint32_t filler;   /* same-filled: the word that it repeats */
    };
    uint16_t holders : 11, form : 2, cached : 1, bad : 1;
    uint16_t marked : 1; /* spare, for a search that does not sleep */
};

struct slot_counts {
    uint32_t total; /* the length of `slots`, header and bad ones included */
    uint32_t free, used;
    uint32_t cached;   /* those of the used whose page is in a frame too */
    uint32_t borrowed; /* holds by sleeping code, not by entries */
};

extern struct slot *slots;
extern struct slot_counts slot_counts;

/* The size of swap: all but the header and the retired slots. */
static inline uint32_t slots_usable(void)
{
    return slot_counts.free + slot_counts.used;
}

/* False if there is no memory for the table. */
bool slots_init(uint32_t total);

/* A free slot, next to the previous one if it can be; or 0. It stays free until it is cached. */
uint32_t slot_find_free(void);

void slot_hold(uint32_t slot);
void slot_release(uint32_t slot);
void slot_set_cached(uint32_t slot, bool cached);
/* The slot will never be handed out again. */
void slot_retire(uint32_t slot);
