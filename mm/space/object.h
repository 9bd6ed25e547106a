/* An object is a numbered series of pages that regions can map and files can read: a file of the
 * root archive, which stays on its disk; or a file of /tmp or a stretch of shared memory, whose
 * pages are anonymous and swap like any others. */
#pragma once

#include "mm/mmu/page_table.h"

#define OBJECT_MAX_SIZE 0x7FFFF000U

struct object {
    uint32_t size; /* bytes */
    unsigned holders;
    bool is_on_disk;
    bool is_tmp_file;         /* its size counts against object_tmp_limit() */
    uint32_t first_block;     /* on disk */
    struct page_tables pages; /* anonymous: page N is at "address" N * PAGE_SIZE */
    unsigned faults;          /* under way: they sleep with pointers into those tables */
};

/* Objects with one holder. May sleep. NULL if there is no memory, or too many anonymous ones. */
struct object *object_create(uint32_t size, bool is_tmp_file);
struct object *object_create_on_disk(uint32_t first_block, uint32_t size);
void object_hold(struct object *object);
void object_release(struct object *object);

/* How many pages the files of /tmp may add up to. */
uint32_t object_tmp_limit(void);

/* The object's own entry for a page, or NULL. */
pte_t *object_entry(const struct object *object, uint32_t index);
/* The frames and slots that an anonymous object holds, mapped or not. */
uint32_t object_footprint(const struct object *object);
bool object_has_resident(const struct object *object, uint32_t index);

/* These may sleep, and return 0 or a negative errno. Past its end an object reads as zeroes. */
int object_resize(struct object *object, uint32_t size);
int object_read(struct object *object, uint32_t offset, void *buffer, uint32_t size);
int object_write(struct object *object, uint32_t offset, const void *buffer, uint32_t size);
