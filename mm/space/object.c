#include "mm/space/object.h"

#include <linux/errno.h>

#include "kernel/lib/string.h"
#include "kernel/lib/util.h"
#include "mm/alloc/buddy.h"
#include "mm/alloc/slab.h"
#include "mm/fault.h"
#include "mm/mmu/rmap.h"
#include "mm/page.h"
#include "mm/swap/cache.h"
#include "mm/swap/swap_slots.h"

/* An object's page tables cannot be evicted, so their number is tied to the size of RAM. */
enum { FRAMES_FOR_EACH_OBJECT = 16 };

static struct slab_cache object_cache = SLAB_CACHE("object", struct object);
static uint32_t tmp_pages;

struct object *object_create(uint32_t size, bool is_tmp_file)
{
    if (object_cache.objects_in_use >= buddy.total_frames / FRAMES_FOR_EACH_OBJECT)
        return NULL;
    struct object *object = slab_alloc(&object_cache);
    if (object)
        *object = (struct object){.size = size, .holders = 1, .is_tmp_file = is_tmp_file};
    return object;
}

struct object *object_create_on_disk(uint32_t first_block, uint32_t size)
{
    struct object *object = kmalloc(sizeof *object);
    if (object)
        *object = (struct object){size, 1, .is_on_disk = true, .first_block = first_block};
    return object;
}

void object_hold(struct object *object)
{
    object->holders++;
}

/* Takes the pages past `size` from the object, and from every process that maps them. */
static void cut_pages(struct object *object, uint32_t size)
{
    for (struct walk walk =
             walk_range(&object->pages, page_round_up(size), page_round_up(object->size));
         walk_next(&walk);) {
        while (pte_is_resident(*walk.pte) && rmap_user_mapping(pte_frame(*walk.pte)))
            rmap_remove(rmap_user_mapping(pte_frame(*walk.pte)));
        page_unmap(walk.pte);
    }
    for (vaddr_t base = 0; base < object->size && !object->faults; base += TABLE_SPAN)
        if (base >= size)
            page_table_free(&object->pages, base);
}

static void set_size(struct object *object, uint32_t size)
{
    if (size < object->size)
        cut_pages(object, size);
    if (object->is_tmp_file)
        tmp_pages += pages_for(size) - pages_for(object->size);
    object->size = size;
}

void object_release(struct object *object)
{
    if (--object->holders)
        return;
    set_size(object, 0);
    page_table_free_all(&object->pages);
    kfree(object);
}

uint32_t object_tmp_limit(void)
{
    return (buddy.total_frames + slots_usable()) / 2;
}

pte_t *object_entry(const struct object *object, uint32_t index)
{
    return index < pages_for(object->size) ? page_table_find(&object->pages, index * PAGE_SIZE)
                                           : NULL;
}

uint32_t object_footprint(const struct object *object)
{
    uint32_t pages = object->pages.frames;
    for (struct walk walk = walk_range(&object->pages, 0, object->size); walk_next(&walk);)
        pages += *walk.pte != 0;
    return pages;
}

bool object_has_resident(const struct object *object, uint32_t index)
{
    if (object->is_on_disk)
        return index < pages_for(object->size) &&
               cache_find(BACKING_FILE, object->first_block + index);
    const pte_t *pte = object_entry(object, index);
    return pte && pte_is_resident(*pte) && frame_is_in_use(pte_frame(*pte));
}

/* Copies within one page. A write from NULL writes zeroes. */
static int transfer_piece(struct object *object, uint32_t offset, void *buffer, uint32_t size,
                          bool write)
{
    struct frame *frame;
    enum fault_outcome outcome = fault_in_object(object, offset / PAGE_SIZE, &frame);
    if (outcome == FAULT_PAST_END) { /* it was cut short while we slept */
        if (!write)
            memset(buffer, 0, size);
        return 0;
    }
    if (outcome != FAULT_RESOLVED)
        return outcome == FAULT_NO_MEMORY ? -ENOMEM : -EIO;

    char *data = (char *)frame_data(frame) + offset % PAGE_SIZE;
    if (!buffer)
        memset(data, 0, size);
    else
        memcpy(write ? data : buffer, write ? buffer : data, size);
    frame->dirty |= write; /* the direct map sets no D bit that we look at */
    page_unpin(frame);
    return 0;
}

static int transfer(struct object *object, uint32_t offset, char *buffer, uint32_t size, bool write)
{
    int error = 0;
    for (uint32_t done = 0, piece; done < size && !error; done += piece) {
        piece = min(size - done, PAGE_SIZE - (offset + done) % PAGE_SIZE);
        error = transfer_piece(object, offset + done, buffer + done, piece, write);
    }
    return error;
}

int object_read(struct object *object, uint32_t offset, void *buffer, uint32_t size)
{
    return transfer(object, offset, buffer, size, false);
}

int object_write(struct object *object, uint32_t offset, const void *buffer, uint32_t size)
{
    return transfer(object, offset, (char *)buffer, size, true);
}

/* Growing never sleeps, so a writer can claim its range before anyone else does. */
int object_resize(struct object *object, uint32_t size)
{
    uint32_t more = excess(pages_for(size), pages_for(object->size));
    if (size > OBJECT_MAX_SIZE)
        return -EFBIG;
    if (more && tmp_pages + more > object_tmp_limit())
        return -ENOSPC;
    bool cuts_a_page = size < object->size && size % PAGE_SIZE;
    int error =
        cuts_a_page ? transfer_piece(object, size, NULL, page_round_up(size) - size, true) : 0;
    if (!error)
        set_size(object, size);
    return error;
}
