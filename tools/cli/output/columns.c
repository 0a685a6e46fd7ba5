#include "tools/cli/output/columns.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "tools/cli/output/table.h"

enum { MOST_SHOWN = 40, LONGEST_ESCAPE = 10 };

char *quoted(const char *text)
{
    char *result = allocate(strlen(text) + 1, LONGEST_ESCAPE), *out = result;
    *out++ = '"';
    while (*text) {
        utf8proc_int32_t code;
        utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)text, -1, &code);
        code = size < 0 ? 0xFFFD : code;
        utf8proc_category_t category = utf8proc_category(code);
        if (code == '"' || code == '\\' || code == '\n' || code == '\t')
            out += sprintf(out, "\\%c", code == '\n' ? 'n' : code == '\t' ? 't' : code);
        else if (category >= UTF8PROC_CATEGORY_ZL && category <= UTF8PROC_CATEGORY_CF)
            out += sprintf(out, "\\u{%x}", (unsigned)code);
        else
            out += utf8proc_encode_char(code, (utf8proc_uint8_t *)out);
        text += size < 0 ? 1 : size;
    }
    *out = '"';
    return result;
}

static void add_quoted(Table *table, const char *text)
{
    char *safe = quoted(text);
    table_add(table, "%s", safe);
    free(safe);
}

void print_renamed_headers(const pmjit_data *data, FILE *out)
{
    Table table = {.alignments = "ll"};
    for (size_t i = 0; i < pmjit_data_count(data); i++) {
        const pmjit_array *array = pmjit_data_array(data, i);
        if (!pmjit_array_header(array))
            continue;
        if (table.count == 0) {
            fputc('\n', out);
            table_add(&table, "header");
            table_add(&table, "name");
        }
        add_quoted(&table, pmjit_array_header(array));
        table_add(&table, "%s", pmjit_array_name(array));
    }
    table_finish(&table, out);
}

static void print_codes(const pmjit_array *array, FILE *out)
{
    size_t count = pmjit_array_label_count(array);
    Table table = {.alignments = "rl", .indent = 2};
    for (size_t i = 0; i < count && i < MOST_SHOWN; i++) {
        table_add(&table, "%zu", i + 1);
        add_quoted(&table, pmjit_array_label(array, i));
    }
    table_finish(&table, out);
    if (count > MOST_SHOWN)
        fprintf(out, "  … and %zu more, which --json lists\n", count - MOST_SHOWN);
}

void print_codes_and_notes(const pmjit_data *data, FILE *out)
{
    for (size_t i = 0; i < pmjit_data_count(data); i++) {
        const pmjit_array *array = pmjit_data_array(data, i);
        size_t count = pmjit_array_label_count(array);
        const char *note = pmjit_array_note(array);
        if (count == 0 && !note)
            continue;
        char *name = quoted(pmjit_array_name(array)); /* JSON allows any name */
        fprintf(out, "\n%.*s: ", (int)strlen(name) - 2, name + 1);
        free(name);
        if (count > 0)
            fprintf(out, "%zu label%s%s", count, count == 1 ? "" : "s", note ? "; " : "");
        fprintf(out, "%s\n", note ? note : "");
        print_codes(array, out);
    }
}

static void write_column(Writer *writer, const pmjit_array *array)
{
    writer_open_object(writer, NULL);
    writer_text(writer, "name", pmjit_array_name(array));
    if (pmjit_array_header(array))
        writer_text(writer, "header", pmjit_array_header(array));
    if (pmjit_array_note(array))
        writer_text(writer, "note", pmjit_array_note(array));
    if (pmjit_array_label_count(array) > 0) {
        writer_open_list(writer, "labels");
        for (size_t i = 0; i < pmjit_array_label_count(array); i++)
            writer_text(writer, NULL, pmjit_array_label(array, i));
        writer_close_list(writer);
    }
    writer_close_object(writer);
}

void write_columns(Writer *writer, const pmjit_data *data)
{
    writer_open_list(writer, "columns");
    for (size_t i = 0; i < pmjit_data_count(data); i++) {
        const pmjit_array *array = pmjit_data_array(data, i);
        if (pmjit_array_header(array) || pmjit_array_note(array) || pmjit_array_label_count(array) > 0)
            write_column(writer, array);
    }
    writer_close_list(writer);
}
