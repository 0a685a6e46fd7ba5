/* Each separator is tried on a sample of the records. Under each, the header is the first record that is not
 * a title. The separator under which most records from there on agree in width wins. */
#include "lib/data/table/layout.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum {
    MOST_SAMPLED = 200,
    FEWEST_SAMPLED = 8,
    SAMPLED_BYTES = 1 << 20,
    SAMPLED_COLUMNS = 64 /* one for each bit of a mask */
};

typedef struct {
    const char *start;
    size_t line, count;
    uint64_t filled, words, numbers, quoted; /* a bit for each column */
    bool follows_gap;
    bool has_only_years; /* for numbers, as a header may */
    bool is_prose;
    bool has_broken_quote; /* as under the wrong separator */
} Sketch;

typedef struct {
    Scanner scanner;
    Sketch records[MOST_SAMPLED];
    size_t count;
    size_t width;  /* of most records */
    uint64_t used; /* the columns in which those have text */
} Sample;

static bool is_later_year(Cell cell, double *last)
{
    double year = NAN;
    bool is_later = cell_size(cell) == 4 && cell_number(cell, '.', &year) && year == floor(year) &&
                    year > *last && year < 3000;
    *last = year;
    return is_later;
}

/* A comment, a caption, or three words and more. */
static bool is_prose(Cell cell)
{
    size_t spaces = 0;
    for (const char *at = cell.start; at < cell.end; at++)
        spaces += *at == ' ';
    return cell.start < cell.end && (spaces >= 2 || *cell.start == '#' || cell.end[-1] == ':');
}

static Sketch sketch(const Record *record)
{
    Sketch sketch = {.start = record->start,
                     .line = record->line,
                     .count = record->count,
                     .follows_gap = record->follows_gap,
                     .has_only_years = true,
                     .is_prose = is_prose(record->cells[0])};
    double year = 999;
    for (size_t i = 0; i < record->count && i < record->capacity; i++) {
        Cell cell = record->cells[i];
        CellForm form = cell_form(cell);
        uint64_t bit = (uint64_t)1 << i;
        bool is_number = (form.kind == CELL_NUMBER && !form.may_be_label) || form.kind == CELL_BOOL;
        sketch.filled |= cell.start < cell.end ? bit : 0;
        sketch.words |= form.kind == CELL_WORD || form.may_be_label ? bit : 0;
        sketch.numbers |= is_number ? bit : 0;
        sketch.quoted |= cell.is_quoted ? bit : 0;
        sketch.has_broken_quote |= !cell.is_quoted && cell.start < cell.end && *cell.start == '"';
        sketch.has_only_years = sketch.has_only_years && (!is_number || is_later_year(cell, &year));
    }
    return sketch;
}

static size_t count_with_width(const Sample *sample, size_t first, size_t width)
{
    size_t count = 0;
    for (size_t i = first; i < sample->count; i++)
        count += sample->records[i].count == width;
    return count;
}

static void take_sample(Sample *sample, Scanner scanner)
{
    sample->scanner = scanner;
    sample->count = sample->used = 0;
    sample->width = 1;
    Cell cells[SAMPLED_COLUMNS];
    Record record = {.cells = cells, .capacity = SAMPLED_COLUMNS};
    while (sample->count < MOST_SAMPLED &&
           (sample->count < FEWEST_SAMPLED || scanner.at - sample->scanner.at < SAMPLED_BYTES) &&
           scanner_next(&scanner, &record))
        sample->records[sample->count++] = sketch(&record);

    for (size_t i = 0, most = 0; i < sample->count; i++) {
        size_t width = sample->records[i].count, count = width > 1 ? count_with_width(sample, 0, width) : 0;
        if (count > 0 && count >= most) {
            most = count;
            sample->width = width;
        }
    }
    for (size_t i = 0; i < sample->count; i++)
        sample->used |= sample->records[i].count == sample->width ? sample->records[i].filled : 0;
}

static int count_bits(uint64_t mask)
{
    return __builtin_popcountll(mask);
}

/* Half of the columns or fewer have text. An index column may go without a header. */
static bool is_sparse(const Sample *sample, const Sketch *record)
{
    return 2 * count_bits(record->filled) <= count_bits(sample->used) &&
           (sample->used & ~(record->filled | 1));
}

static bool has_only_words(const Sample *sample, const Sketch *record)
{
    return record->words == record->filled && record->words && !is_sparse(sample, record);
}

/* Words across the table, with a number under one of them. */
static bool is_sure_header(const Sample *sample, size_t index)
{
    const Sketch *record = &sample->records[index];
    return index + 1 < sample->count && has_only_words(sample, record) && (record->words & record[1].numbers);
}

static bool is_title(const Sample *sample, size_t index)
{
    const Sketch *record = &sample->records[index], *next = record + 1;
    if (index + 1 == sample->count)
        return false;
    if (is_sparse(sample, record))
        return true;
    bool is_narrower = count_bits(record->filled) < count_bits(next->filled);
    bool is_unlike_header = is_narrower || record->count != next->count || record->numbers ||
                            (record->is_prose && (sample->width == 1 || !(record->filled & 2)));
    return (is_sure_header(sample, index + 1) && is_unlike_header) ||
           (next->follows_gap && has_only_words(sample, next) && is_unlike_header);
}

/* Lines such as "Exported by,Ann" can be as wide as the table, and then only the gap after them shows where
 * it starts. Two rows of numbers are a table already. */
static size_t skip_preamble(const Sample *sample)
{
    size_t numbered = 0;
    for (size_t i = 0; i < sample->count && numbered < 2; i++) {
        const Sketch *record = &sample->records[i];
        if (i > 0 && record->follows_gap && is_sure_header(sample, i) && !record[1].follows_gap)
            return i;
        numbered += record->numbers && record->count == sample->width && !is_sparse(sample, record);
    }
    return 0;
}

static bool could_be_header(const Sample *sample, size_t index)
{
    const Sketch *record = &sample->records[index];
    bool heads_numbers = index + 1 < sample->count && (record->words & record[1].numbers);
    return record->words && (!record->numbers || heads_numbers || record->has_only_years);
}

static bool has_row_names(const Sample *sample)
{
    const Sketch *header = sample->records;
    return sample->count > 1 && header->quoted == header->filled && header->count + 1 == sample->width &&
           (header[1].quoted & 1) && count_with_width(sample, 1, sample->width) == sample->count - 1 &&
           (header->count > 1 || header[1].numbers);
}

typedef struct {
    TableLayout layout;
    size_t score; /* 0 if the separator does not fit */
} Candidate;

static size_t find_header(const Sample *sample)
{
    size_t index = skip_preamble(sample);
    while (is_title(sample, index))
        index++;
    /* If that leads to data, the last title was a header that is too short. */
    return index > 0 && !could_be_header(sample, index) ? index - 1 : index;
}

/* Spaces are common inside cells, so they must do better than other separators. */
static bool fits_spaces(const Sample *sample)
{
    return sample->count > 1 && sample->records[1].numbers &&
           (count_with_width(sample, 0, sample->width) == sample->count || has_row_names(sample));
}

static bool has_broken_quotes(const Sample *sample, size_t first)
{
    for (size_t i = first; i < sample->count; i++)
        if (sample->records[i].has_broken_quote)
            return true;
    return false;
}

static Candidate try_separator(Scanner scanner, char separator)
{
    Sample sample;
    scanner.separator = separator;
    take_sample(&sample, scanner);
    Candidate candidate = {{.scanner = scanner, .has_header = true}, 0};
    if (sample.count == 0) { /* nothing but this separator, or else an unclosed quote */
        candidate.score = 1;
        return candidate;
    }
    candidate.layout.has_row_names = has_row_names(&sample);
    size_t index = candidate.layout.has_row_names ? 0 : find_header(&sample);
    const Sketch *header = &sample.records[index];
    candidate.layout.scanner.at = header->start;
    candidate.layout.scanner.line = header->line;
    candidate.layout.has_header = could_be_header(&sample, index);

    size_t agreeing = count_with_width(&sample, index, sample.width);
    bool fits = header->count > 1 && (index == 0 || (agreeing > 1 && 2 * agreeing >= sample.count - index));
    if ((fits || candidate.layout.has_row_names) && (separator != ' ' || fits_spaces(&sample)))
        candidate.score =
            1 + 3 * agreeing + (count_bits(sample.used) > 1) + !has_broken_quotes(&sample, index);
    return candidate;
}

/* Excel's first line, `sep=;`. Returns the separator, or 0. */
static char take_declaration(Scanner *scanner)
{
    const char *at = scanner->at + (scanner->at < scanner->end && *scanner->at == '"');
    if (scanner->end - at < 5 || strncasecmp(at, "sep=", 4) != 0 || strchr("\r\n\"", at[4]))
        return 0;
    Scanner rest = *scanner;
    rest.separator = NO_SEPARATOR;
    scanner_next(&rest, &(Record){0});
    scanner->at = rest.at;
    scanner->line = rest.line;
    return at[4];
}

TableLayout layout_find(const Source *source)
{
    Scanner scanner = {.at = source->text, .end = source->text + source->size, .line = 1};
    char declared = take_declaration(&scanner);
    if (declared)
        return try_separator(scanner, declared).layout;

    /* A tie goes to the separator that is the rarer inside cells. */
    Candidate best = {.score = 0};
    for (const char *separator = "\t;,|"; *separator; separator++) {
        Candidate candidate = try_separator(scanner, *separator);
        if (candidate.score > best.score)
            best = candidate;
    }
    if (best.score == 0)
        best = try_separator(scanner, ' ');
    return best.score > 0 ? best.layout : try_separator(scanner, NO_SEPARATOR).layout;
}
