/* A reference string in memory. Its pages are numbered 0, 1, 2... in order of first use, so that a
 * page can index an array in sim and a region in replay, however scattered the addresses were. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { MAX_REFERENCES = 100000000, MAX_PAGES = 10000000, PAGE_NAME_SIZE = 24 };

#define NEVER_AGAIN UINT32_MAX

enum naming { NAMED_IN_DECIMAL, NAMED_IN_HEX, NAMED_BY_LETTER };

/* All zeros is the empty trace. */
struct trace {
    uint32_t length, pages;
    enum naming naming;
    uint32_t *references; /* page << 1 | is a write */
    uint64_t *names;      /* what the user calls each page */
    uint32_t *next_uses;  /* for each reference; NULL until trace_find_next_uses() */

    uint32_t *index; /* while it grows: a hash table of the pages, by name */
    uint32_t index_size, capacity;
};

static inline uint32_t reference_page(uint32_t reference)
{
    return reference >> 1;
}

static inline bool reference_is_write(uint32_t reference)
{
    return reference & 1;
}

/* False if that would pass MAX_REFERENCES or MAX_PAGES. */
bool trace_append(struct trace *trace, uint64_t name, bool is_write);
/* With millions of pages, appending mostly waits for memory. Call this LOOK_AHEAD appends before.
 */
enum { LOOK_AHEAD = 16 };
void trace_expect(const struct trace *trace, uint64_t name);
/* Frees what only trace_append() needs. */
void trace_finish(struct trace *trace);
void trace_find_next_uses(struct trace *trace);
void trace_name_page(const struct trace *trace, uint32_t page, char name[PAGE_NAME_SIZE]);
void trace_free(struct trace *trace);
