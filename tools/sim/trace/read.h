/* Reads traces as people save them. What cannot be read with certainty is an error. */
#pragma once

#include <stddef.h>

#include "tools/sim/trace/trace.h"

enum { MAX_TRACE_BYTES = 1 << 30, DEFAULT_PAGE_SIZE = 4096, READ_MESSAGE_SIZE = 640 };

enum trace_format {
    FORMAT_AUTO,
    FORMAT_PAGES,
    FORMAT_HEX,
    FORMAT_DECIMAL,
    FORMAT_LACKEY,
    FORMAT_CSV,
    FORMAT_ORACLE,
};

/* Zero leaves each to be worked out. */
struct read_options {
    enum trace_format format;
    uint32_t page_size;
    const char *column;   /* of a CSV file */
    const char *encoding; /* as iconv names it */
};

/* On success `message` says which form was read. On failure it says what is wrong and where, and
 * the trace is left empty. The path "-" is standard input. */
bool trace_read_file(struct trace *trace, const char *path, const struct read_options *options,
                     char message[READ_MESSAGE_SIZE]);
bool trace_read_bytes(struct trace *trace, const char *source, const void *bytes, size_t size,
                      const struct read_options *options, char message[READ_MESSAGE_SIZE]);
