#include "lib/data/table/scanner.h"

static bool is_padding(char byte)
{
    return byte == ' ' || byte == '\t' || byte == '\0';
}

static bool ends_cell(const Scanner *scanner, const char *at)
{
    return at == scanner->end || *at == scanner->separator || *at == '\n' || *at == '\r';
}

static const char *skip_padding(const Scanner *scanner, const char *at)
{
    while (at < scanner->end && is_padding(*at) && (*at != scanner->separator || *at == ' '))
        at++;
    return at;
}

/* A no-break space is C2 A0 in UTF-8, and A0 alone in Windows-1252. */
static size_t padding_at_start(Cell cell)
{
    if (*cell.start == '\xC2')
        return cell_size(cell) >= 2 && cell.start[1] == '\xA0' ? 2 : 0;
    return is_padding(*cell.start) || *cell.start == '\xA0';
}

static size_t padding_at_end(Cell cell)
{
    if (cell.end[-1] == '\xA0' && cell_size(cell) >= 2)
        return cell.end[-2] == '\xC2' ? 2 : (unsigned char)cell.end[-2] < 0x80;
    return is_padding(cell.end[-1]);
}

static Cell trimmed(Cell cell)
{
    for (size_t size; cell.start < cell.end && (size = padding_at_start(cell));)
        cell.start += size;
    for (size_t size; cell.start < cell.end && (size = padding_at_end(cell));)
        cell.end -= size;
    return cell;
}

/* quoted := '"' (character | '""')* '"' padding. Returns false if more text follows in the cell. */
static bool take_quoted(Scanner *scanner, const char *quote, Cell *cell)
{
    const char *at = quote + 1, *end = scanner->end;
    size_t lines = 0;
    for (; at < end && (*at != '"' || (at + 1 < end && at[1] == '"')); at += 1 + (*at == '"'))
        lines += *at == '\n' || (*at == '\r' && (at + 1 == end || at[1] != '\n'));
    if (at == end) {
        scanner->unclosed = quote;
        return false;
    }
    const char *after = scanner->separator == ' ' ? at + 1 : skip_padding(scanner, at + 1);
    if (!ends_cell(scanner, after))
        return false;
    *cell = (Cell){quote + 1, at, true};
    scanner->at = after;
    scanner->line += lines;
    return true;
}

static Cell take_cell(Scanner *scanner)
{
    const char *start = skip_padding(scanner, scanner->at), *at = start;
    Cell cell;
    if (at < scanner->end && *at == '"' && take_quoted(scanner, at, &cell))
        return trimmed(cell);
    while (!ends_cell(scanner, at))
        at++;
    scanner->at = at;
    cell = (Cell){start, at, false};
    bool is_trim = at > start && (signed char)*start > ' ' && (signed char)at[-1] > ' ';
    return is_trim ? cell : trimmed(cell);
}

/* Python's csv module, used carelessly on Windows, ends lines with CR CR LF. */
static void take_line_end(Scanner *scanner)
{
    const char *at = scanner->at, *end = scanner->end;
    if (end - at >= 3 && at[0] == '\r' && at[1] == '\r' && at[2] == '\n')
        at++;
    at += at < end && *at == '\r';
    scanner->at = at + (at < end && *at == '\n');
    scanner->line++;
}

static bool take_separator(Scanner *scanner)
{
    if (scanner->at == scanner->end || *scanner->at == '\n' || *scanner->at == '\r')
        return false;
    scanner->at++;
    if (scanner->separator != ' ')
        return true;
    scanner->at = skip_padding(scanner, scanner->at);
    return !ends_cell(scanner, scanner->at);
}

/* Returns false for an empty row. A lone "" is none: it is how a single column shows a missing cell. */
static bool take_record(Scanner *scanner, Record *record)
{
    record->start = scanner->at;
    record->line = scanner->line;
    record->count = record->filled = 0;
    Cell cell;
    do {
        cell = take_cell(scanner);
        if (record->count < record->capacity)
            record->cells[record->count] = cell;
        record->count++;
        if (cell.start < cell.end)
            record->filled = record->count;
    } while (!scanner->unclosed && take_separator(scanner));
    take_line_end(scanner);
    return record->filled > 0 || (scanner->separator == NO_SEPARATOR && cell.is_quoted);
}

bool scanner_next(Scanner *scanner, Record *record)
{
    for (record->follows_gap = false; scanner->at < scanner->end; record->follows_gap = true) {
        if (!take_record(scanner, record))
            continue;
        for (size_t i = record->count; i < record->capacity; i++)
            record->cells[i] = (Cell){record->start, record->start, false};
        return !scanner->unclosed;
    }
    return false;
}
