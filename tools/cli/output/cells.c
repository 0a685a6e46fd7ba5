#include "tools/cli/output/cells.h"

#include <math.h>
#include <string.h>

#include "tools/cli/output/writer.h"

enum { LONG_TABLE = 60, LONG_VARIABLE = 20, CELLS_AT_EACH_END = 5 };

size_t cells_variable_end(const CellRows *rows, size_t first)
{
    const char *name = rows->name(rows->context, first);
    size_t end = first + 1, stem = strcspn(name, "[") + 1;
    while (end < rows->count && strncmp(rows->name(rows->context, end), name, stem) == 0)
        end++;
    return end;
}

void cells_add_gap(Table *table)
{
    for (size_t column = 0; table->alignments[column]; column++)
        table_add(table, "%s", column == 0 ? "…" : "");
}

static void add_rows(Table *table, const CellRows *rows, size_t first, size_t end)
{
    for (size_t row = first; row < end; row++) {
        table_add(table, "%s", rows->name(rows->context, row));
        rows->add_figures(table, rows->context, row);
    }
}

void cells_print(Table *table, const CellRows *rows, bool is_whole)
{
    size_t hidden = 0;
    for (size_t first = 0, end; first < rows->count; first = end) {
        end = cells_variable_end(rows, first);
        if (is_whole || rows->count <= LONG_TABLE || end - first <= LONG_VARIABLE) {
            add_rows(table, rows, first, end);
            continue;
        }
        add_rows(table, rows, first, first + CELLS_AT_EACH_END);
        cells_add_gap(table);
        add_rows(table, rows, end - CELLS_AT_EACH_END, end);
        hidden += end - first - 2 * CELLS_AT_EACH_END;
    }
    table_finish(table, stdout);
    if (hidden)
        printf("\nLong variables show their ends. --all adds the other %zu rows.\n", hidden);
}

void cells_add_fixed(Table *table, double value, int decimals)
{
    if (!(fabs(value) < 1e12)) {
        table_add(table, "%s", isnan(value) ? "n/a" : number_digits(value, 6).text);
        return;
    }
    Digits number;
    snprintf(number.text, sizeof number.text, "%.*f", decimals, value);
    bool is_minus_zero = number.text[0] == '-' && !strpbrk(number.text, "123456789");
    table_add(table, "%s", number.text + is_minus_zero);
}

void cells_add_number(Table *table, double value, double scale)
{
    double decimals = 2 - floor(log10(scale)), size = fabs(value);
    if (isnan(value))
        table_add(table, "n/a");
    else if (!isfinite(decimals) || !isfinite(value))
        table_add(table, "%s", number_digits(value, 6).text);
    else if (decimals <= 7 && size < 1e10)
        cells_add_fixed(table, value, (int)fmax(decimals, 0));
    else
        table_add(table, "%.*e", (int)fmin(fmax(floor(log10(size)) + decimals, 0), 16), value);
}

double cells_scale(const pmjit_summary *summary, size_t row)
{
    double sd = pmjit_summary_figure(summary, row, PMJIT_FIGURE_SD);
    double quartile_range = pmjit_summary_figure(summary, row, PMJIT_FIGURE_Q75) -
                            pmjit_summary_figure(summary, row, PMJIT_FIGURE_Q25);
    return quartile_range > 0 ? fmin(sd, quartile_range) : sd; /* heavy tails inflate the sd */
}
