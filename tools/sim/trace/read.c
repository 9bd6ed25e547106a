#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/sim/trace/reader.h"

enum { EXCERPT_LENGTH = 72, EXCERPT_SIZE = EXCERPT_LENGTH + sizeof "..." };

/* ---- Messages ---- */

static void say_list(struct reader *reader, const char *format, va_list arguments)
{
    size_t used = strlen(reader->message);
    vsnprintf(reader->message + used, READ_MESSAGE_SIZE - used, format, arguments);
}

PRINTF_LIKE(2) static void say(struct reader *reader, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say_list(reader, format, arguments);
    va_end(arguments);
}

/* How many bytes the printable UTF-8 character at the start of `text` has; 0 if there is none. */
static size_t character_length(struct span text)
{
    unsigned char lead = *text.start;
    if (lead < 0xc2 || lead > 0xf4)
        return (lead >= ' ' && lead < 0x7f) || lead == '\t';
    size_t length = 2 + (lead >= 0xe0) + (lead >= 0xf0);
    for (size_t i = 1; i < length; i++)
        if (i == span_length(text) || (text.start[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

/* The start of `text`, fit for a terminal. */
static const char *excerpt(struct span text, char out[EXCERPT_SIZE])
{
    size_t used = 0;
    while (text.start < text.end && used + 4 <= EXCERPT_LENGTH) {
        size_t length = character_length(text), step = length ? length : 1;
        memcpy(out + used, length ? text.start : "?", step);
        used += step;
        text.start += step;
    }
    snprintf(out + used, EXCERPT_SIZE - used, "%s", text.start < text.end ? "..." : "");
    return out;
}

void reject(struct reader *reader, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(reader, "%s: ", reader->source);
    say_list(reader, format, arguments);
    va_end(arguments);
    longjmp(reader->on_error, 1);
}

void reject_line(struct reader *reader, struct line line, const char *format, ...)
{
    char text[EXCERPT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    say(reader, "%s:%u: ", reader->source, line.number);
    say_list(reader, format, arguments);
    va_end(arguments);
    say(reader, "\n    line %u: %s", line.number, excerpt(line.text, text));
    longjmp(reader->on_error, 1);
}

static bool is_printable(struct span text)
{
    while (text.start < text.end && character_length(text))
        text.start += character_length(text);
    return text.start == text.end;
}

void reject_text(struct reader *reader, struct span text, const char *complaint)
{
    char quoted[EXCERPT_SIZE];
    reject_line(reader, reader->scan.line, "'%s' %s%s", excerpt(text, quoted), complaint,
                is_printable(text) ? "" : "; if the file is not UTF-8, give --encoding");
}

static void describe_values(struct reader *reader)
{
    if (reader->page_size)
        say(reader, "%s addresses in %u-byte pages", reader->base == 16 ? "hexadecimal" : "decimal",
            reader->page_size);
    else if (reader->base == 0)
        say(reader, "page letters");
    else
        say(reader, "%spage numbers", reader->base == 16 ? "hexadecimal " : "");
}

static void describe(struct reader *reader)
{
    static const char *const layouts[] = {
        [LAYOUT_UNKNOWN] = "oracleGeneral records of ",
        [LAYOUT_LIST] = "",
        [LAYOUT_LACKEY] = "Valgrind lackey's ",
        [LAYOUT_CSV] = "a CSV column of ",
    };
    const struct trace *trace = reader->trace;
    say(reader, "%s: read as %s", reader->source, layouts[reader->scan.layout]);
    describe_values(reader);
    say(reader, ": %u reference%s to %u page%s", trace->length, plural(trace->length), trace->pages,
        plural(trace->pages));
    if (reader->scan.last_title.number)
        say(reader, ", after a title that ends on line %u", reader->scan.last_title.number);
}

/* ---- Bytes ---- */

static void check_size(struct reader *reader, uint64_t size)
{
    if (size > MAX_TRACE_BYTES)
        reject(reader, "larger than the limit of 1 GiB; `head` can cut a trace short");
}

static void load(struct reader *reader, int file)
{
    struct stat status;
    size_t capacity = 1 << 16;
    if (fstat(file, &status) == 0 && S_ISREG(status.st_mode)) {
        check_size(reader, status.st_size);
        capacity += status.st_size;
    }
    reader->bytes = allocate(capacity, 1);
    for (ssize_t got; (got = read(file, reader->bytes + reader->size, capacity - reader->size));) {
        if (got < 0)
            reject(reader, "%s", strerror(errno));
        reader->size += got;
        check_size(reader, reader->size);
        if (reader->size == capacity)
            reader->bytes = reallocate(reader->bytes, capacity *= 2, 1);
    }
}

static void refuse_containers(struct reader *reader)
{
    static const struct {
        const char *magic, *advice;
    } containers[] = {
        {"\x1f\x8b\x08", "compressed; pipe it in: gzip -dc FILE | faultline sim ... -"},
        {"\x28\xb5\x2f\xfd", "compressed; pipe it in: zstd -dc FILE | faultline sim ... -"},
        {"\3757zXZ", "compressed; pipe it in: xz -dc FILE | faultline sim ... -"},
        {"BZh9", "compressed; pipe it in: bzip2 -dc FILE | faultline sim ... -"},
        {"PK\3\4", "a zip archive, workbook or document; unpack it, or save it as CSV or text"},
        {"\xd0\xcf\x11\xe0", "a workbook or document; save it as CSV or text"},
        {"{\\rtf", "rich text; save it as plain text"},
        {"%PDF", "a PDF document; copy the references into a text file"},
    };
    for (size_t i = 0; i < COUNT_OF(containers); i++) {
        size_t length = strlen(containers[i].magic);
        if (reader->size >= length && memcmp(reader->bytes, containers[i].magic, length) == 0)
            reject(reader, "this file is %s", containers[i].advice);
    }
}

/* ---- Reading ---- */

static void append_waiting(struct reader *reader)
{
    for (uint32_t i = 0; i < reader->waiting_count; i++)
        if (!trace_append(reader->trace, reader->waiting[i].page, reader->waiting[i].is_write))
            reject(reader, "more than the limit of %d references or %d distinct pages",
                   MAX_REFERENCES, MAX_PAGES);
    reader->waiting_count = 0;
}

void add_reference(struct reader *reader, uint64_t page, bool is_write)
{
    if (reader->waiting_count == LOOK_AHEAD)
        append_waiting(reader);
    trace_expect(reader->trace, page);
    reader->waiting[reader->waiting_count].page = page;
    reader->waiting[reader->waiting_count++].is_write = is_write;
}

static void read_text(struct reader *reader, const char *encoding)
{
    decode_text(reader, encoding);
    scan_lines(reader);
    judge_survey(reader);
    reader->converting = true;
    scan_lines(reader);
}

static void read_any_form(struct reader *reader)
{
    const struct read_options *options = reader->options;
    const char *encoding = options->encoding ? options->encoding : wide_encoding(reader);
    refuse_containers(reader);
    if (options->format == FORMAT_ORACLE ||
        (options->format == FORMAT_AUTO && !encoding && looks_like_oracle(reader)))
        read_oracle(reader);
    else
        read_text(reader, encoding);
    append_waiting(reader);
    if (reader->trace->length == 0)
        reject(reader, "there are no references in it");
}

/* Reads `file`, or if that is negative the bytes that the reader already has. */
static bool run(struct reader *reader, int file)
{
    *reader->trace = (struct trace){0};
    reader->message[0] = '\0';
    if (setjmp(reader->on_error)) {
        free(reader->bytes);
        trace_free(reader->trace);
        return false;
    }
    if (file >= 0)
        load(reader, file);
    read_any_form(reader);
    describe(reader);
    free(reader->bytes);
    trace_finish(reader->trace);
    return true;
}

bool trace_read_bytes(struct trace *trace, const char *source, const void *bytes, size_t size,
                      const struct read_options *options, char message[READ_MESSAGE_SIZE])
{
    struct reader reader = {.source = source, .options = options, .trace = trace, .size = size};
    reader.message = message;
    reader.bytes = memcpy(allocate(size, 1), bytes, size);
    return run(&reader, -1);
}

bool trace_read_file(struct trace *trace, const char *path, const struct read_options *options,
                     char message[READ_MESSAGE_SIZE])
{
    bool is_stdin = strcmp(path, "-") == 0;
    struct reader reader = {.options = options, .trace = trace, .message = message};
    reader.source = is_stdin ? "standard input" : path;
    int file = is_stdin ? dup(STDIN_FILENO) : open(path, O_RDONLY);
    if (file < 0) {
        *trace = (struct trace){0};
        snprintf(message, READ_MESSAGE_SIZE, "%s: %s", reader.source, strerror(errno));
        return false;
    }
    bool succeeded = run(&reader, file);
    close(file);
    return succeeded;
}
