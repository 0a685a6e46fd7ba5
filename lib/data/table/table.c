/* The rows are passed over twice, as JSON is: a survey checks their widths and learns what each column holds,
 * and then the cells go straight to arrays of exactly the right size. A fault in the table's structure is an
 * error; one in a column only makes that column unusable. */
#include "lib/data/table/table.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "lib/base/memory.h"
#include "lib/data/table/column.h"
#include "lib/data/table/headers.h"
#include "lib/data/table/layout.h"

enum { RELEASE_STEP = 4 << 20 };

typedef struct {
    const Input *input;
    pmjit_error **error;
    TableLayout layout;
    Scanner body; /* at the first row of data */
    TableFacts facts;

    size_t width;
    size_t named; /* columns up to the last that has a header */
    Cell *headers, *cells;
    Column *columns;
    Sighting last_caption; /* the first cell with text in the last row */
    size_t caption_column;
} Table;

static Span span_of(const Table *table, const char *start, const char *end)
{
    const Source *source = &table->input->source;
    return (Span){source, (size_t)(start - source->text), (size_t)(end - source->text)};
}

static Span span_of_line(const Table *table, const char *start)
{
    return span_of(table, start, table->layout.scanner.end); /* the carets stop at the end of the line */
}

static bool refuse_quote(const Table *table, const char *quote)
{
    return error_set_at(table->error, PMJIT_ERROR_DATA, span_of(table, quote, quote + 1),
                        "this quote is never closed\nhelp: a quote that is part of a cell's text is doubled, "
                        "inside quotes around the whole cell");
}

/* ---- The header ---- */

static bool measure_header(Table *table)
{
    Scanner scanner = table->layout.scanner;
    Record header = {0};
    if (!scanner_next(&scanner, &header))
        return scanner.unclosed
                   ? refuse_quote(table, scanner.unclosed)
                   : error_set(table->error, PMJIT_ERROR_DATA, "%s is empty", table->input->source.name);
    if (!table->layout.has_header)
        return error_set_at(table->error, PMJIT_ERROR_DATA, span_of_line(table, header.start),
                            "the table has no header: its first row is data\n"
                            "help: add a line above it that names each column");
    table->width = header.count + table->layout.has_row_names;
    table->named = header.filled + table->layout.has_row_names;
    return true;
}

static bool make_room(Table *table)
{
    table->headers = mem_alloc(table->width, sizeof(Cell));
    table->cells = mem_alloc(table->width, sizeof(Cell));
    table->columns = mem_alloc(table->width, sizeof(Column));
    return table->headers && table->cells && table->columns;
}

static bool start_column(Table *table, size_t index, const pmjit_data *data)
{
    Cell header = table->headers[index];
    Text text = {0};
    if (!cell_decode(header, &text)) {
        text_discard(&text);
        return error_set_at(table->error, PMJIT_ERROR_DATA, span_of(table, header.start, header.end),
                            "this header is in neither UTF-8 nor Windows-1252\nhelp: save the file as UTF-8");
    }
    Column *column = &table->columns[index];
    column->number = index + 1;
    DataArray *array = column->array = data_array_new();
    bool started = array && (array->header = text_finish(&text)) &&
                   (array->table_name = mem_copy_text(table->input->source.name)) &&
                   header_name_column(array, column->number);
    text_discard(&text);
    column->wants_labels = started && data_wants_labels(data, array->name);
    return started || error_out_of_memory(table->error);
}

static bool read_header(Table *table, const pmjit_data *data)
{
    if (!make_room(table))
        return error_out_of_memory(table->error);
    size_t unnamed = table->layout.has_row_names;
    table->body = table->layout.scanner;
    table->headers[0] = (Cell){table->body.at, table->body.at, false};
    scanner_next(&table->body,
                 &(Record){.cells = table->headers + unnamed, .capacity = table->width - unnamed});
    for (size_t i = 0; i < table->width; i++)
        if (!start_column(table, i, data))
            return false;
    return true;
}

/* ---- The rows ---- */

typedef struct {
    Scanner scanner;
    Record record;
    RowPlace place;
    const char *unreleased; /* the text before this has been given to input_release */
} Pass;

static Pass start_pass(const Table *table)
{
    return (Pass){.scanner = table->body,
                  .record = {.cells = table->cells, .capacity = table->width},
                  .unreleased = table->body.at};
}

/* A comment, or the fence that closes a table copied from Markdown. */
static bool is_comment(const Table *table, const Record *record)
{
    Cell first = record->cells[0];
    if (cell_size(first) == 3 && record->count == 1 && memcmp(first.start, "```", 3) == 0)
        return true;
    return *record->start == '#' && record->count < table->named &&
           (record->count == 1 || record->start[1] == ' ');
}

static bool next_row(const Table *table, Pass *pass)
{
    if (pass->scanner.at - pass->unreleased >= RELEASE_STEP) {
        Span passed = span_of(table, pass->unreleased, pass->scanner.at);
        input_release(table->input, passed.start, passed.end);
        pass->unreleased = pass->scanner.at;
    }
    do {
        if (!scanner_next(&pass->scanner, &pass->record))
            return false;
    } while (is_comment(table, &pass->record));
    pass->place = (RowPlace){pass->place.row + 1, pass->record.line};
    return true;
}

/* Empty cells may be added or left out after the last column that has a header. */
static bool check_width(const Table *table, const Pass *pass)
{
    const Record *record = &pass->record;
    bool is_short = record->count < table->named;
    if (!is_short && (record->count <= table->width || record->filled <= table->named))
        return true;
    const char *help =
        is_short ? "give it an empty cell for each missing value, or remove it if it is not data"
        : table->facts.separator == ',' ? "a cell with a comma, such as 1,5 or 1,234, needs quotes around it"
                                        : "a cell that holds the separator needs quotes around it";
    return error_set_at(table->error, PMJIT_ERROR_DATA, span_of_line(table, record->start),
                        "row %zu has %zu cell%s, but the header has %zu\nhelp: %s", pass->place.row,
                        record->count, record->count == 1 ? "" : "s", is_short ? table->named : table->width,
                        help);
}

static void note_caption(Table *table, const Pass *pass)
{
    size_t first = 0;
    while (first + 1 < table->width && cell_size(table->cells[first]) == 0)
        first++;
    table->last_caption = (Sighting){table->cells[first], pass->place};
    table->caption_column = first;
}

static bool survey(Table *table)
{
    Pass pass = start_pass(table);
    while (next_row(table, &pass)) {
        if (!check_width(table, &pass))
            return false;
        for (size_t i = 0; i < table->width; i++)
            column_survey(&table->columns[i], table->cells[i], pass.place);
        note_caption(table, &pass);
    }
    if (pass.scanner.unclosed)
        return refuse_quote(table, pass.scanner.unclosed);
    table->facts.rows = pass.place.row;
    for (size_t i = 0; i < table->width; i++)
        if (table->columns[i].numbers > table->columns[i].words && !table->columns[i].wants_labels)
            table->facts.signs |= table->columns[i].signs;
    return table->facts.rows > 0 ||
           error_set_at(table->error, PMJIT_ERROR_DATA, span_of_line(table, table->layout.scanner.at),
                        "the table has a header, but no rows\n"
                        "help: data is a header with rows under it, or JSON such as {\"N\": 3}");
}

/* With no header, an empty column is a trailing separator, and a first one of numbers is an index. */
static bool is_left_out(const Table *table, const Column *column)
{
    bool is_index = column->number == 1 && column->words == 0 && table->width > 1;
    return header_is_unnamed(column->array) && (is_index || column->blanks == table->facts.rows);
}

static bool fill(Table *table)
{
    for (Column *column = table->columns; column < table->columns + table->width; column++) {
        if (is_left_out(table, column)) {
            data_array_release(column->array);
            column->array = NULL;
        } else if (!column_plan(column, &table->facts)) {
            return false;
        }
    }
    for (Pass pass = start_pass(table); pass.place.row < table->facts.rows && next_row(table, &pass);)
        for (size_t i = 0; i < table->width; i++)
            if (!column_fill(&table->columns[i], table->cells[i], pass.place))
                return false;
    for (size_t i = 0; i < table->width; i++)
        if (!column_finish(&table->columns[i]))
            return false;
    return true;
}

/* ---- A row of totals ---- */

static bool announces_summary(Cell cell)
{
    static const char captions[][8] = {"total", "grand", "sum", "overall", "gesamt", "mean", "average"};
    for (size_t i = 0; i < sizeof captions / sizeof *captions; i++)
        if (cell_size(cell) >= strlen(captions[i]) &&
            strncasecmp(cell.start, captions[i], strlen(captions[i])) == 0)
            return cell_size(cell) < strlen(captions[i]) + 3 || cell.start[strlen(captions[i])] == ' ';
    return false;
}

static bool ends_in_sum_or_mean(const DataArray *array)
{
    double sum = 0, count = 0, last = array->cells[array->count - 1];
    for (size_t i = 0; i + 1 < array->count; i++)
        if (!data_array_is_missing(array, i)) {
            sum += array->cells[i];
            count++;
        }
    double rounding = 1e-3 * fabs(last);
    return count > 1 && (fabs(sum - last) < rounding || fabs(sum / count - last) < rounding);
}

static bool check_no_totals(const Table *table)
{
    Cell caption = table->last_caption.cell;
    if (!caption.start || !announces_summary(caption) || table->columns[table->caption_column].wants_labels)
        return true;
    for (const Column *column = table->columns; column < table->columns + table->width; column++)
        if (column->filling == FILL_NUMBERS && ends_in_sum_or_mean(column->array))
            return error_set_at(
                table->error, PMJIT_ERROR_DATA, span_of(table, caption.start, caption.end),
                "the last row sums up the others, in `%s`, and would count as an observation\n"
                "help: remove it; if it is one, move it up",
                column->array->name);
    return true;
}

/* ---- The whole ---- */

/* Labels are shared within the table alone, so that its codes do not depend on other files. */
static bool share_labels(DataEntry *entries, size_t count, const pmjit_data *data, pmjit_error **error)
{
    pmjit_data *own = pmjit_data_new(error);
    bool shared = own != NULL;
    DataEntry *texts = shared ? mem_alloc(count, sizeof *texts) : NULL;
    size_t text_count = 0;
    for (size_t i = 0; texts && i < count; i++)
        if (entries[i].array->labels && !data_wants_labels(data, entries[i].array->name))
            texts[text_count++] = entries[i];
    shared = shared && (texts || error_out_of_memory(error)) &&
             data_add_entries(own, texts, text_count, error) && pmjit_data_share_labels(own, NULL, 0, error);
    for (size_t i = 0; shared && i < count; i++) {
        const DataArray *changed = data_find(own, entries[i].array->name);
        if (changed) {
            data_array_release(entries[i].array);
            entries[i].array = data_array_retain(changed);
        }
    }
    mem_free(texts);
    pmjit_data_free(own);
    return shared;
}

static bool add_columns(Table *table, pmjit_data *data)
{
    DataEntry *entries = mem_alloc(table->width, 2 * sizeof *entries); /* with room for headers_settle */
    if (!entries)
        return error_out_of_memory(table->error);
    size_t count = 0;
    for (size_t i = 0; i < table->width; i++) {
        if (table->columns[i].array)
            entries[count++] = (DataEntry){table->columns[i].array,
                                           span_of(table, table->headers[i].start, table->headers[i].end)};
        table->columns[i].array = NULL;
    }
    bool added = (headers_settle(entries, &count) || error_out_of_memory(table->error)) &&
                 share_labels(entries, count, data, table->error) &&
                 data_add_entries(data, entries, count, table->error);
    for (size_t i = 0; i < count; i++)
        data_array_release(entries[i].array);
    mem_free(entries);
    return added;
}

bool table_read(pmjit_data *data, const Input *input, pmjit_error **error)
{
    Table table = {.input = input, .error = error, .layout = layout_find(&input->source)};
    table.facts.decimal_mark = data_decimal_mark(data);
    table.facts.separator = table.layout.scanner.separator;
    bool read = measure_header(&table) && read_header(&table, data) && survey(&table) &&
                (fill(&table) || error_out_of_memory(error)) && check_no_totals(&table) &&
                add_columns(&table, data);
    for (size_t i = 0; table.columns && i < table.width; i++)
        column_free(&table.columns[i]);
    mem_free(table.columns);
    mem_free(table.cells);
    mem_free(table.headers);
    return read;
}
