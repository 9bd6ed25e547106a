#include "tools/sim/trace/trace.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/sim/support.h"

/* An entry of the index is page + 1 under a few bits of the name's hash, which spare most probes a
 * look at the name itself, and so a cache miss. */
#define PAGE_BITS 0x00ffffffU
_Static_assert(MAX_PAGES < PAGE_BITS, "a page must fit in an entry");

static uint64_t hash_of(uint64_t name)
{
    return (name ^ name >> 32) * 0x9e3779b97f4a7c15U;
}

static uint32_t entry_for(uint64_t name, uint32_t page)
{
    return ((uint32_t)hash_of(name) & ~PAGE_BITS) | (page + 1);
}

static uint32_t page_in(uint32_t entry)
{
    return (entry & PAGE_BITS) - 1;
}

static uint32_t first_slot(const struct trace *trace, uint64_t name)
{
    return (hash_of(name) >> 32) * trace->index_size >> 32;
}

void trace_expect(const struct trace *trace, uint64_t name)
{
    if (trace->index)
        __builtin_prefetch(&trace->index[first_slot(trace, name)]);
}

/* The slot of the index that holds this name, or the empty one that should. */
static uint32_t *find_slot(const struct trace *trace, uint64_t name)
{
    for (uint32_t slot = first_slot(trace, name);; slot++) {
        uint32_t *entry = &trace->index[slot & (trace->index_size - 1)], page = page_in(*entry);
        if (*entry == 0 || (*entry == entry_for(name, page) && trace->names[page] == name))
            return entry;
    }
}

static uint32_t room_for_pages(const struct trace *trace)
{
    return trace->index_size / 4 * 3;
}

static void grow_index(struct trace *trace)
{
    free(trace->index);
    trace->index_size = trace->index_size ? 2 * trace->index_size : 256;
    trace->index = allocate(trace->index_size, sizeof *trace->index);
    trace->names = reallocate(trace->names, room_for_pages(trace), sizeof *trace->names);
    for (uint32_t page = 0; page < trace->pages; page++) {
        if (page + LOOK_AHEAD < trace->pages)
            trace_expect(trace, trace->names[page + LOOK_AHEAD]);
        *find_slot(trace, trace->names[page]) = entry_for(trace->names[page], page);
    }
}

static void grow_references(struct trace *trace)
{
    trace->capacity = trace->capacity ? 2 * trace->capacity : 256;
    trace->references = reallocate(trace->references, trace->capacity, sizeof *trace->references);
}

bool trace_append(struct trace *trace, uint64_t name, bool is_write)
{
    if (trace->pages == room_for_pages(trace))
        grow_index(trace);
    if (trace->length == trace->capacity)
        grow_references(trace);
    uint32_t *slot = find_slot(trace, name);
    if (trace->length == MAX_REFERENCES || (*slot == 0 && trace->pages == MAX_PAGES))
        return false;
    if (*slot == 0) {
        trace->names[trace->pages] = name;
        *slot = entry_for(name, trace->pages++);
    }
    trace->references[trace->length++] = page_in(*slot) << 1 | is_write;
    return true;
}

void trace_finish(struct trace *trace)
{
    free(trace->index);
    trace->index = NULL;
}

void trace_find_next_uses(struct trace *trace)
{
    if (trace->next_uses)
        return;
    trace->next_uses = allocate(trace->length, sizeof *trace->next_uses);
    uint32_t *coming = allocate(trace->pages, sizeof *coming);
    for (uint32_t page = 0; page < trace->pages; page++)
        coming[page] = NEVER_AGAIN;
    for (uint32_t i = trace->length; i-- > 0;) {
        uint32_t page = reference_page(trace->references[i]);
        trace->next_uses[i] = coming[page];
        coming[page] = i;
    }
    free(coming);
}

void trace_name_page(const struct trace *trace, uint32_t page, char name[PAGE_NAME_SIZE])
{
    if (trace->naming == NAMED_BY_LETTER)
        snprintf(name, PAGE_NAME_SIZE, "%c", (char)trace->names[page]);
    else if (trace->naming == NAMED_IN_HEX)
        snprintf(name, PAGE_NAME_SIZE, "%" PRIx64, trace->names[page]);
    else
        snprintf(name, PAGE_NAME_SIZE, "%" PRIu64, trace->names[page]);
}

void trace_free(struct trace *trace)
{
    free(trace->references);
    free(trace->names);
    free(trace->next_uses);
    free(trace->index);
    *trace = (struct trace){0};
}
