/* Walks the lines. Above the data a line may be a title or a header; from the first reference on,
 * every line but a comment must be data in the same form. */
#include <ctype.h>
#include <string.h>

#include "tools/sim/trace/reader.h"

enum { TRACE_VERSION = 1 };

static bool starts_with(struct span text, const char *prefix)
{
    return span_length(text) >= strlen(prefix) && memcmp(text.start, prefix, strlen(prefix)) == 0;
}

/* `faultline run --trace` starts its files with this comment. */
static void check_version(struct reader *reader, struct span comment)
{
    static const char signature[] = "# faultline trace ";
    uint64_t version;
    if (starts_with(comment, signature) &&
        span_to_number((struct span){comment.start + strlen(signature), comment.end}, 10,
                       &version) &&
        version != TRACE_VERSION)
        reject_line(reader, reader->scan.line,
                    "this Faultline reads version %d of its trace format; a newer one wrote this",
                    TRACE_VERSION);
}

/* ==1234== or --1234-- */
static bool is_valgrind_message(struct span text)
{
    if (!starts_with(text, "==") && !starts_with(text, "--"))
        return false;
    struct span rest = {text.start + 2, text.end};
    while (rest.start < rest.end && isdigit((unsigned char)*rest.start))
        rest.start++;
    return rest.start > text.start + 2 && starts_with(rest, *text.start == '=' ? "==" : "--");
}

/* #N/A, #DIV/0! and their translations stand for a value that is missing. */
static bool is_spreadsheet_error(struct span text)
{
    return span_length(text) >= 3 && isupper((unsigned char)text.start[1]) &&
           (isupper((unsigned char)text.start[2]) || text.start[2] == '/');
}

static struct span without_comment(struct span text)
{
    const char *hash = memchr(text.start, '#', span_length(text));
    if (hash && hash > text.start && isspace((unsigned char)hash[-1]) &&
        !is_spreadsheet_error((struct span){hash, text.end}))
        text.end = hash;
    return span_trim(text);
}

static bool is_comment(struct span text)
{
    if (starts_with(text, "#"))
        return !is_spreadsheet_error(text);
    return starts_with(text, "//") || starts_with(text, "```") || is_valgrind_message(text);
}

static bool has_token(struct span text)
{
    struct token token;
    return token_next(&text, &token);
}

struct census {
    uint32_t values, words, junk, run, numbers_in_run;
    bool starts_with_number, has_data; /* three values in a row, or one with 0x */
};

static struct census take_census(struct span text)
{
    struct census census = {0};
    for (struct token token; !census.has_data && token_next(&text, &token);) {
        if (census.values + census.words + census.junk == 0)
            census.starts_with_number = is_number(&token);
        bool is_value = token.kind <= LETTER || operation_named(token.text);
        census.values += is_value;
        census.words += !is_value && token.kind == WORD;
        census.junk += !is_value && token.kind == JUNK;
        census.run = is_value ? census.run + 1 : 0;
        census.numbers_in_run = is_value ? census.numbers_in_run + is_number(&token) : 0;
        census.has_data = census.run == 3 || token.kind == PREFIXED_HEX;
    }
    return census;
}

static bool is_rule(struct span text)
{
    while (text.start < text.end && strchr("-=_*~+ ", *text.start))
        text.start++;
    return text.start == text.end;
}

/* A line of data with a slip in it must not pass for a title. */
static bool is_title(struct span text)
{
    struct census census = take_census(text);
    if (census.has_data || census.words == 0)
        return is_rule(text);
    if (census.run == 2 && census.numbers_in_run == 2)
        return false;
    return !census.starts_with_number || census.words > census.values;
}

/* The data in "Reference string: 7 0 1"; any other line is returned whole. */
static struct span without_label(struct span text)
{
    for (const char *at = text.start; at < text.end; at++) {
        if (*at != ':' && *at != '=')
            continue;
        struct census label = take_census((struct span){text.start, at});
        struct span data = span_trim((struct span){at + 1, text.end});
        if (label.has_data || label.starts_with_number || at - text.start > 200)
            break;
        struct census census = take_census(data);
        if (census.words == 0 && census.run >= (text.end[-1] == ',' ? 1 : 2))
            return data;
    }
    return text;
}

static void note_title(struct scan *scan)
{
    if (!scan->first_title.number)
        scan->first_title = scan->line;
    scan->last_title = scan->line;
}

/* Settles the layout if this line shows it, and returns the data on the line. */
static struct span read_preamble(struct reader *reader, struct span text)
{
    struct scan *scan = &reader->scan;
    enum trace_format format = reader->options->format;
    struct span nothing = {text.end, text.end}, data = without_label(text);
    if (format == FORMAT_LACKEY || (format == FORMAT_AUTO && is_lackey_line(text))) {
        scan->layout = LAYOUT_LACKEY;
        return text;
    }
    if (!has_token(text) || read_csv_header(reader, text))
        return nothing;
    if (is_title(data)) {
        note_title(scan);
        return nothing;
    }
    if (reader->options->column)
        reject_text(reader, text, "comes before any header with the name given to --column");
    if (format == FORMAT_CSV && !scan->last_title.number)
        reject_text(reader, text, "is no header with a column named page or address");
    if (data.start != text.start && text.end[-1] != ',')
        scan->labelled = scan->line;
    scan->layout = LAYOUT_LIST;
    return data;
}

static void read_line(struct reader *reader, struct span text)
{
    if (span_length(text) == 0)
        return;
    if (!isalnum((unsigned char)*text.start) && is_comment(text)) {
        check_version(reader, text);
        return;
    }
    if (reader->scan.labelled.number && has_token(text)) /* it might say "Frames: 3, 4" */
        reject_line(reader, reader->scan.labelled,
                    "more lines follow, so this could be a title or data; "
                    "take out its label, or put # before it");
    if (reader->scan.layout == LAYOUT_UNKNOWN)
        text = read_preamble(reader, text);
    if (span_length(text) == 0)
        return;
    if (reader->scan.layout == LAYOUT_CSV)
        read_csv_row(reader, text);
    else if (reader->scan.layout == LAYOUT_LACKEY)
        read_lackey_line(reader, text);
    else
        read_list_line(reader, without_comment(text));
}

void scan_lines(struct reader *reader)
{
    struct line *line = &reader->scan.line;
    const char *at = reader->bytes, *end = at + reader->size;
    reader->scan = (struct scan){0};
    while (at < end) {
        const char *newline = memchr(at, '\n', end - at);
        line->text = (struct span){at, newline ? newline : end};
        line->number++;
        read_line(reader, span_trim(line->text));
        at = newline ? newline + 1 : end;
        if (line->number % 65536 == 0)
            progress_show("reading", reader->converting * reader->size + (at - reader->bytes),
                          2 * (uint64_t)reader->size);
    }
}
