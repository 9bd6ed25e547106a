/* Decides at boot what the RAM and the disks are for. */
#pragma once

#include "boot/multiboot.h"

/* Sets RAM aside for a RAM-disk and applies `mem`. Call before boot_memory_hand_over(). */
void storage_divide_memory(const struct boot_info *boot);
/* Mounts the root archive and turns swap on. May sleep. */
void storage_start(const struct boot_info *boot);
