/* The life of a page in a frame.
 *
 *              page_activate            evicted                  written, or clean
 *     LOOSE ----------------> ACTIVE ------------> LOOSE ---------------------> STANDBY
 *       ^                       ^                    |                           |   |
 *       | a fault takes         +---- a minor fault -+---------------------------+   | page_forget
 *       | a frame                                                                    v
 *     the pool <---------------------------------------------------------------------+
 */
#pragma once

#include "mm/frame.h"

/* Pages that were chosen as victims when swap had no room, oldest first. */
extern struct list stranded_pages;
extern uint32_t stranded_count;

/* Makes a frame from the pool hold a page: loose, clean, and with no mappings yet. */
struct frame *page_init(struct frame *frame);

/* A pinned page keeps its frame and is not evicted. Pin it to sleep while relying on it. */
void page_pin(struct frame *frame);
void page_unpin(struct frame *frame);

/* Puts a mapped page under the policy of `domain`, unless it is in use already. */
void page_activate(struct frame *frame, struct domain *domain);
/* Takes a page off whatever list it is on. `evicted` says that its policy chose to lose it. */
void page_loosen(struct frame *frame, bool evicted);
/* Keeps a loose page in use but out of its policy's way: FRAME_LOCKED or FRAME_STRANDED. */
void page_park(struct frame *frame, enum frame_state reason);
/* Returns a page to its policy if it is parked. */
void page_unpark(struct frame *frame);

/* Sends a page on to where it now belongs, if it is loose or has lost its last mapping. */
void page_settle(struct frame *frame);
/* Before a clean, loose page's frame is reused: makes its entries swapped or empty. */
void page_forget(struct frame *frame);

/* Empties an entry in any state, and lets go of its frame or slot. */
void page_unmap(pte_t *pte);
