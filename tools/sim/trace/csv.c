/* Columns under a header, split by commas, semicolons, tabs, bars or spaces. */
#include <ctype.h>
#include <string.h>

#include "tools/sim/trace/reader.h"

enum { NO_COLUMN = -1, NAME_SIZE = 64 };

/* The names that a column may have, without case, spaces or punctuation. */
static const char page_names[] = "page pages pagenumber pagenumbers pageno pagenum pageid vpn "
                                 "virtualpage virtualpagenumber objid objectid";
static const char address_names[] = "address addresses addr vaddr va virtualaddress memoryaddress";
static const char vague_names[] = "reference references ref refs block";
static const char operation_names[] = "op operation type rw readwrite access accesstype mode";
static const char write_flag_names[] = "w write iswrite dirty modified";
static const char process_names[] = "pid process processid";
static const char other_names[] = "time timestamp t step index i n no size";

/* The rest of a row. `start` is NULL after its last field. */
static bool field_next(struct span *rest, char delimiter, struct span *field)
{
    if (!rest->start)
        return false;
    if (delimiter == ' ')
        *rest = span_trim(*rest);
    const char *at = rest->start;
    for (bool quoted = false; at < rest->end && (quoted || *at != delimiter); at++)
        quoted ^= *at == '"';
    *field = span_trim((struct span){rest->start, at});
    if (span_length(*field) >= 2 && *field->start == '"' && field->end[-1] == '"')
        *field = span_trim((struct span){field->start + 1, field->end - 1});
    rest->start = at < rest->end ? at + 1 : NULL;
    return true;
}

static struct span simplified(struct span name, char buffer[NAME_SIZE])
{
    size_t length = 0;
    for (const char *at = name.start; at < name.end && length < NAME_SIZE - 1; at++)
        if (isalnum((unsigned char)*at) || (unsigned char)*at >= 0x80)
            buffer[length++] = *at;
    buffer[length] = '\0';
    return (struct span){buffer, buffer + length};
}

static bool is_named(struct span field, const char *names)
{
    char buffer[NAME_SIZE];
    return span_is_one_of(simplified(field, buffer), names);
}

static char delimiter_of(struct span header)
{
    for (const char *delimiter = "\t;,|"; *delimiter; delimiter++)
        if (memchr(header.start, *delimiter, span_length(header)))
            return *delimiter;
    return ' ';
}

/* How well a name suits the column of references: 0 not at all. */
static int suitability(const struct reader *reader, struct span field)
{
    const char *wanted = reader->options->column;
    char buffer[NAME_SIZE];
    if (wanted) {
        simplified((struct span){wanted, wanted + strlen(wanted)}, buffer);
        return is_named(field, buffer);
    }
    return 3 * is_named(field, page_names) + 2 * is_named(field, address_names) +
           is_named(field, vague_names);
}

struct header {
    struct columns columns;
    struct span value_name;
    int best, candidates, rivals, named, unknown, numbers;
};

static void consider_value_column(struct header *header, struct span field, int suits)
{
    header->candidates++;
    header->rivals += suits == header->best;
    if (suits > header->best) {
        header->best = suits;
        header->rivals = 0;
        header->value_name = field;
        header->columns.value = header->columns.count;
    }
}

static void consider_column(const struct reader *reader, struct header *header, struct span field)
{
    struct columns *columns = &header->columns;
    struct token token = token_of(field);
    int suits = suitability(reader, field);
    if (suits)
        consider_value_column(header, field, suits);
    else if (is_named(field, operation_names) || is_named(field, write_flag_names))
        columns->operation = columns->count;
    else if (is_named(field, process_names))
        columns->process = columns->count;
    else
        header->unknown += !is_named(field, other_names);
    header->named += span_length(field) > 0;
    header->numbers += is_number(&token);
    columns->count++;
}

static enum meaning meaning_of(struct span name)
{
    if (is_named(name, page_names))
        return MEANS_PAGES;
    return is_named(name, address_names) ? MEANS_ADDRESSES : MEANS_EITHER;
}

/* "Page reference string" is a title: with only spaces between them, all names must be known. */
static bool is_header(const struct reader *reader, const struct header *header)
{
    bool may_be_prose = header->columns.delimiter == ' ' && !reader->options->column;
    return header->best && !header->numbers &&
           !(may_be_prose && (header->unknown || header->candidates > 1));
}

/* Fields are taken from the whole line, since a trimmed one has lost any empty cells at its ends.
 */
bool read_csv_header(struct reader *reader, struct span text)
{
    struct header header = {.columns = {.operation = NO_COLUMN, .process = NO_COLUMN}};
    char delimiter = header.columns.delimiter = delimiter_of(text);
    struct span rest = delimiter == ' ' ? text : reader->scan.line.text;
    for (struct span field; !header.numbers && field_next(&rest, delimiter, &field);)
        consider_column(reader, &header, field);
    if (!is_header(reader, &header))
        return false;
    if (header.rivals)
        reject_text(reader, header.value_name, "is not the only column that could hold the pages");
    reader->scan.meaning = meaning_of(header.value_name);
    reader->scan.columns = header.columns;
    bool is_caption = header.columns.count == 1 && !reader->options->column;
    if (is_caption && reader->options->format != FORMAT_CSV)
        return false; /* a list may follow, not only a column */
    reader->scan.layout = LAYOUT_CSV;
    return true;
}

static enum operation operation_in(struct reader *reader, struct span field)
{
    if (operation_named(field))
        return operation_named(field);
    if (span_length(field) == 0 || span_is_one_of(field, "0 false no"))
        return READ;
    if (!span_is_one_of(field, "1 true yes"))
        reject_text(reader, field, "is not an operation such as R or W");
    return WRITE;
}

/* Two processes' page 5 are different pages, so their rows cannot just be run together. */
static void check_one_process(struct reader *reader, struct span field)
{
    struct span *first = &reader->scan.columns.first_process;
    if (!first->start)
        *first = field;
    if (!reader->options->column && (span_length(field) != span_length(*first) ||
                                     memcmp(field.start, first->start, span_length(field)) != 0))
        reject_text(reader, field,
                    "is a second process; keep the rows of one, "
                    "or name the pages' column with --column if they share an address space");
}

/* Programs that keep numbers as floats write 7 as 7.0. */
static struct token value_in(struct span field)
{
    if (span_length(field) > 2 && field.end[-2] == '.' && field.end[-1] == '0')
        field.end -= 2;
    return token_of(field);
}

struct row {
    struct span value;
    enum operation operation;
    int count;
};

static void read_cell(struct reader *reader, struct row *row, struct span field)
{
    struct columns *columns = &reader->scan.columns;
    int column = row->count++;
    if (column == columns->value)
        row->value = field;
    else if (column == columns->process)
        check_one_process(reader, field);
    else if (column >= columns->count && span_length(field))
        reject_text(reader, field, "is beyond the header's last column");
    else if (columns->operation == NO_COLUMN && span_is_one_of(field, "r w read write"))
        columns->operation = column; /* whatever it is called */
    if (column == columns->operation)
        row->operation = operation_in(reader, field);
}

void read_csv_row(struct reader *reader, struct span text)
{
    const struct columns *columns = &reader->scan.columns;
    struct span rest = reader->scan.line.text, probe = text;
    struct token token;
    if (!token_next(&probe, &token))
        return; /* a row of empty cells */
    struct row row = {0};
    for (struct span field; field_next(&rest, columns->delimiter, &field);)
        read_cell(reader, &row, field);
    if (row.count <= columns->value || row.count <= columns->operation)
        reject_text(reader, text, "has fewer columns than the header");
    token = value_in(row.value);
    take_value(reader, &token, row.operation);
}
