/* A disk made of RAM that the kernel does not manage: the root archive's module, or swap. */
#pragma once

#include "drivers/block.h"
#include "drivers/timer.h"

struct ramdisk {
    struct block_device device;
    paddr_t start;
    const uint32_t *latency_us; /* how long a command takes; NULL for no time */
    struct timer timer;
    struct deferred at_once;
};

void ramdisk_init(struct ramdisk *disk, const char *name, paddr_t start, paddr_t end,
                  const uint32_t *latency_us);
