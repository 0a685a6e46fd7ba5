/* The ways in for data as text: telling JSON from a table, and either from what is neither. */
#include <string.h>
#include <strings.h>

#include "lib/base/memory.h"
#include "lib/base/names.h"
#include "lib/data/array.h"
#include "lib/data/json/json.h"
#include "lib/data/table/cell.h"
#include "lib/data/table/table.h"

enum { SNIFFED_BYTES = 1000 };

typedef bool Reader(pmjit_data *data, const Input *input, pmjit_error **error);

static const char export_as_csv[] = "export the table as CSV";

static const struct {
    const char *signature, *kind, *advice;
} other_formats[] = {
    {"PK\3\4", "a workbook (.xlsx, .ods) or a zip archive", "in the spreadsheet, save the sheet as CSV"},
    {"\xD0\xCF\x11\xE0", "an Excel workbook (.xls)", "in the spreadsheet, save the sheet as CSV"},
    {"\x1F\x8B", "compressed, or an R data file", "unpack it, or export the table as CSV"},
    {"PAR1\x15", "a Parquet file", export_as_csv},
    {"%PDF-", "a PDF", export_as_csv},
    {"<stata_dta>", "a Stata file", export_as_csv},
    {"$FL2", "an SPSS file", export_as_csv},
};

static bool starts_with(const Source *source, size_t at, const char *text)
{
    return source->size - at >= strlen(text) && strncasecmp(source->text + at, text, strlen(text)) == 0;
}

static size_t sniffed_size(const Source *source, size_t at)
{
    return source->size - at < SNIFFED_BYTES ? source->size - at : SNIFFED_BYTES;
}

/* Some exports pad text with zero bytes, so those alone prove nothing. */
static bool looks_binary(const Source *source)
{
    size_t size = sniffed_size(source, 0), controls = 0;
    for (size_t i = 0; i < size; i++)
        controls += source->text[i] > 0 && source->text[i] < '\t';
    return controls > 0 && (controls > size / 100 || memchr(source->text, '\0', size));
}

static bool check_is_text(const Source *source, pmjit_error **error)
{
    for (size_t i = 0; i < sizeof other_formats / sizeof *other_formats; i++)
        if (starts_with(source, 0, other_formats[i].signature))
            return error_set(error, PMJIT_ERROR_DATA, "%s is not a text file: it is %s\nhelp: %s",
                             source->name, other_formats[i].kind, other_formats[i].advice);
    if (starts_with(source, 0, "<!DOCTYPE") || starts_with(source, 0, "<html") ||
        starts_with(source, 0, "<?xml"))
        return error_set(error, PMJIT_ERROR_DATA,
                         "%s is a web page or XML, not data\nhelp: download the raw file, or %s",
                         source->name, export_as_csv);
    return !looks_binary(source) ||
           error_set(
               error, PMJIT_ERROR_DATA,
               "%s is not a text file\nhelp: unpack it if it is compressed, or export it as CSV or JSON",
               source->name);
}

static bool has_extension(const char *name, const char *extension)
{
    const char *dot = strrchr(name, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static size_t skip_spaces(const Source *source, size_t at)
{
    while (at < source->size && source->text[at] && strchr(" \t\r\n", source->text[at]))
        at++;
    return at;
}

static size_t skip_comments(const Source *source, size_t at)
{
    while (starts_with(source, at, "#") || starts_with(source, at, "//") || starts_with(source, at, "/*")) {
        const char *newline = memchr(source->text + at, '\n', source->size - at);
        at = newline ? skip_spaces(source, (size_t)(newline - source->text)) : source->size;
    }
    return at;
}

/* Whether the JSON reader has something to say: to JSON, and to the lists, R dumps and models that people
 * give in its place. A title such as "[Export]" above a table is none of these. */
static bool is_for_json_reader(const Source *source)
{
    size_t at = skip_comments(source, skip_spaces(source, 0));
    if (starts_with(source, at, "{") || has_extension(source->name, ".json"))
        return true;
    if (at == source->size || has_extension(source->name, ".csv") || has_extension(source->name, ".tsv"))
        return false;
    if (starts_with(source, at, "[")) {
        size_t next = skip_spaces(source, at + 1);
        return next == source->size || strchr("[]{\"-0123456789", source->text[next]);
    }
    const char *line = source->text + at, *newline = memchr(line, '\n', sniffed_size(source, at));
    size_t size = newline ? (size_t)(newline - line) : sniffed_size(source, at);
    return memmem(line, size, "<-", 2) || memmem(line, size, " ~ ", 3) || starts_with(source, at, "@model") ||
           has_extension(source->name, ".pmj");
}

static bool read_either(pmjit_data *data, const Input *input, pmjit_error **error)
{
    return (is_for_json_reader(&input->source) ? json_read : table_read)(data, input, error);
}

static bool add_bytes(pmjit_data *data, const char *text, size_t size, const char *name, Reader *read,
                      pmjit_error **error)
{
    if (!data || !text)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the %s is NULL", data ? "text" : "data");
    Input input;
    bool added = input_from_bytes(&input, text, size, name ? name : "data", error) &&
                 check_is_text(&input.source, error) && read(data, &input, error);
    input_close(&input);
    return added;
}

bool pmjit_data_add_json(pmjit_data *data, const char *json, size_t size, const char *source_name,
                         pmjit_error **error)
{
    return add_bytes(data, json, size, source_name, json_read, error);
}

bool pmjit_data_add_table(pmjit_data *data, const char *table, size_t size, const char *source_name,
                          pmjit_error **error)
{
    return add_bytes(data, table, size, source_name, table_read, error);
}

bool pmjit_data_add_text(pmjit_data *data, const char *text, size_t size, const char *source_name,
                         pmjit_error **error)
{
    return add_bytes(data, text, size, source_name, read_either, error);
}

bool pmjit_data_add_file(pmjit_data *data, const char *path, pmjit_error **error)
{
    if (!data || !path)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the %s is NULL", data ? "path" : "data");
    Input input;
    bool added = input_from_file(&input, path, error) && check_is_text(&input.source, error) &&
                 read_either(data, &input, error);
    input_close(&input);
    return added;
}

pmjit_data *pmjit_data_from_json(const char *json, pmjit_error **error)
{
    pmjit_data *data = pmjit_data_new(error);
    if (data && !pmjit_data_add_json(data, json, json ? strlen(json) : 0, NULL, error)) {
        pmjit_data_free(data);
        return NULL;
    }
    return data;
}

/* ---- NAME=VALUE ---- */

static bool refuse_value(const char *name, const char *value, pmjit_error **error)
{
    return error_set(
        error, PMJIT_ERROR_ARGUMENT,
        "`%s` cannot be set to `%s`\nhelp: a value is a number such as 1234.5, true, false, or a "
        "list in JSON such as [1, 2]",
        name, excerpt_of(value).text);
}

static bool add_json_value(pmjit_data *data, const char *name, const char *value, pmjit_error **error)
{
    Text json = {0};
    text_format(&json, "{\"%s\": %s}", name, value);
    pmjit_error *cause = NULL;
    pmjit_data *one = json.failed ? NULL : pmjit_data_from_json(json.bytes, &cause);
    const DataArray *array = data_count(one) == 1 ? data_at(one, 0) : NULL;
    bool added;
    if (json.failed || (cause && pmjit_error_kind_of(cause) == PMJIT_ERROR_MEMORY))
        added = error_out_of_memory(error);
    else if (!array || (array->unusable && !array->as_text))
        added = refuse_value(name, value, error);
    else
        added = pmjit_data_merge(data, one, error);
    pmjit_error_free(cause);
    pmjit_data_free(one);
    text_discard(&json);
    return added;
}

static bool add_value(pmjit_data *data, const char *name, const char *value, pmjit_error **error)
{
    value += strspn(value, " \t");
    Cell cell = {.start = value, .end = value + strlen(value)};
    while (cell.end > cell.start && cell.end[-1] == ' ')
        cell.end--;
    CellForm form = cell_form(cell);
    if ((form.kind != CELL_NUMBER && form.kind != CELL_BOOL) || form.unit || strchr(value, ','))
        return add_json_value(data, name, value, error);
    double number;
    if (!cell_number(cell, '.', &number))
        return error_out_of_memory(error);
    if (form.signs & NEEDS_COMMA)
        return refuse_value(name, value, error);
    bool truth = number != 0;
    return form.kind == CELL_BOOL ? pmjit_data_add_array(data, name, &truth, PMJIT_CELL_BOOL, 0, NULL,
                                                         PMJIT_ROW_MAJOR, NULL, error)
                                  : pmjit_data_add_array(data, name, &number, PMJIT_CELL_DOUBLE, 0, NULL,
                                                         PMJIT_ROW_MAJOR, NULL, error);
}

bool pmjit_data_add_assignment(pmjit_data *data, const char *assignment, pmjit_error **error)
{
    if (!data || !assignment)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the %s is NULL", data ? "assignment" : "data");
    const char *start = assignment + strspn(assignment, " \t"), *equals = strchr(start, '='), *end = equals;
    while (equals && end > start && end[-1] == ' ')
        end--;
    if (!equals || end == start)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "expected NAME=VALUE, as in N=10, but got `%s`",
                         excerpt_of(assignment).text);
    char *name = name_normalise(start, (size_t)(end - start));
    char *valid = name ? name_from_header(name) : NULL;
    bool added;
    if (!valid)
        added = error_out_of_memory(error);
    else if (strcmp(name, valid) != 0)
        added = error_set(error, PMJIT_ERROR_ARGUMENT, "`%s` is not a name that a model can use",
                          excerpt_of(name).text);
    else
        added = add_value(data, name, equals + 1, error);
    mem_free(name);
    mem_free(valid);
    return added;
}
