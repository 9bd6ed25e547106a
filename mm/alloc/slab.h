/* Slab caches, for the kernel's small objects. */
#pragma once

#include <stdint.h>

#include "kernel/lib/list.h"

enum slab_fullness { SLAB_EMPTY, SLAB_PARTIAL, SLAB_FULL, SLAB_LISTS };
enum { KMALLOC_MAX = 2048 };

/* Define one with SLAB_CACHE. It joins `slab_caches` at its first use. */
struct slab_cache {
    const char *name;
    uint32_t object_size;
    uint32_t objects_in_use;
    struct list slabs[SLAB_LISTS];
    uint32_t slab_counts[SLAB_LISTS];
    struct list link;
};

#define SLAB_CACHE(cache_name, type)                                                               \
    {                                                                                              \
        .name = (cache_name), .object_size = sizeof(type)                                          \
    }

extern struct list slab_caches;

/* A zeroed object, or NULL. May sleep. */
void *slab_alloc(struct slab_cache *cache);
void *kmalloc(size_t size);
/* Never sleeps, and so fails sooner. */
void *kmalloc_now(size_t size);
/* Frees what any of them returned. */
void kfree(void *object);

/* Gives the empty slabs back. Returns how many there were. */
uint32_t slab_shrink(void);
