#include "tools/cli/output/table.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

enum { GAP = 2 };

int display_width(const char *text)
{
    int width = 0;
    while (*text) {
        utf8proc_int32_t code;
        utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)text, -1, &code);
        width += size < 0 ? 1 : utf8proc_charwidth(code);
        text += size < 0 ? 1 : size;
    }
    return width;
}

void table_add(Table *table, const char *format, ...)
{
    if (table->count == table->capacity) {
        table->capacity = 2 * table->capacity + 16;
        table->cells = reallocate(table->cells, table->capacity, sizeof *table->cells);
    }
    va_list values;
    va_start(values, format);
    table->cells[table->count++] = vformat_text(format, values);
    va_end(values);
}

void table_finish(Table *table, FILE *out)
{
    size_t columns = strlen(table->alignments);
    int *widths = allocate(columns, sizeof *widths);
    for (size_t i = 0; i < table->count; i++) {
        int width = display_width(table->cells[i]);
        if (width > widths[i % columns])
            widths[i % columns] = width;
    }

    int spaces = table->indent; /* held back, so that no line ends in spaces */
    for (size_t i = 0; i < table->count; i++) {
        size_t column = i % columns;
        int padding = widths[column] - display_width(table->cells[i]);
        bool right = table->alignments[column] == 'r';
        fprintf(out, "%*s%s", spaces + (right ? padding : 0), "", table->cells[i]);
        spaces = GAP + (right ? 0 : padding);
        if (column + 1 == columns) {
            fputc('\n', out);
            spaces = table->indent;
        }
        free(table->cells[i]);
    }
    free(widths);
    free(table->cells);
    *table = (Table){.alignments = table->alignments, .indent = table->indent};
}
