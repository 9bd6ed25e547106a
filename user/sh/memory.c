#include "user/sh/sh.h"

#include <obstack.h>
#include <string.h>

#define obstack_chunk_alloc malloc
#define obstack_chunk_free  free

static struct obstack pile;
static void *bottom;

void line_begin(void)
{
    if (bottom)
        obstack_free(&pile, bottom);
    else
        obstack_init(&pile);
    bottom = line_allocate(1);
}

void *line_allocate(size_t size)
{
    return obstack_alloc(&pile, size);
}

void *line_copy(const void *object, size_t size)
{
    return memcpy(line_allocate(size), object, size);
}

void text_add(char character)
{
    obstack_1grow(&pile, character);
}

char *text_finish(void)
{
    text_add('\0');
    return obstack_finish(&pile);
}
