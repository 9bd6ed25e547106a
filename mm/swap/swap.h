/* Moves pages to and from the swap device. */
#pragma once

#include "mm/frame.h"
#include "mm/swap/swap_header.h"

extern struct block_device *swap_device; /* NULL if there is no swap */

/* Starts to swap to `device`, whose page 0 is `header`. If that is not a sound mkswap header, says
 * so, leaves the disk untouched and returns false. */
bool swap_on(struct block_device *device, const struct swap_header *header);
/* False once the device, which must exist, has been given up. */
bool swap_takes_writes(void);
bool swap_has_room(void);

/* Makes a dirty page clean, by compressing it or by starting to write it. False if swap is full. */
bool swap_out(struct frame *frame);
/* Lets go of a slot that an entry named. */
void swap_release(uint32_t slot);
/* Holds a slot while the caller sleeps, so that it cannot be reused. */
void swap_borrow(uint32_t slot);
void swap_return(uint32_t slot);
/* Frees the slot of a page in use, if it has one that nobody else needs. The page is then dirty. */
void swap_drop_copy(struct frame *frame);
/* The same for a page that is going into use, if the room is worth more than the copy. */
void swap_drop_copy_if_costly(struct frame *frame);

/* Fills the frame at once if its slot is not on the disk. */
bool swap_read_compressed(struct frame *frame);
/* Checks a page that the disk has returned. False if it is being read again. */
bool swap_verify_read(struct frame *frame);

/* Takes note of how a write to the device ended. */
void swap_account_write(const struct block_request *request);
