#include "tools/cli/summary.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/table.h"

enum {
    LONG_TABLE = 200,   /* rows, past which variables are cut short */
    LONG_VARIABLE = 20, /* cells */
    CELLS_AT_EACH_END = 3,
    ROWS_UNDER_A_HEADING = 50
};

typedef struct {
    pmjit_figure figure;
    const char *key;
    const char *heading; /* NULL to leave it out of the table */
} Figure;

static const Figure figures[] = {
    {PMJIT_FIGURE_MEAN, "mean", "mean"},
    {PMJIT_FIGURE_SD, "sd", "sd"},
    {PMJIT_FIGURE_MCSE, "mcse", "mcse"},
    {PMJIT_FIGURE_Q2_5, "q2.5", "2.5%"},
    {PMJIT_FIGURE_Q25, "q25", NULL},
    {PMJIT_FIGURE_Q50, "q50", "50%"},
    {PMJIT_FIGURE_Q75, "q75", NULL},
    {PMJIT_FIGURE_Q97_5, "q97.5", "97.5%"},
    {PMJIT_FIGURE_ESS_BULK, "ess_bulk", "ess_bulk"},
    {PMJIT_FIGURE_ESS_TAIL, "ess_tail", "ess_tail"},
    {PMJIT_FIGURE_RHAT, "rhat", "rhat"},
};

enum { FIGURE_COUNT = sizeof figures / sizeof *figures };

/* ---- The table ---- */

/* Down to the place of the third significant digit of `scale`, so that a narrow posterior far from 0 shows
 * its width. */
static void add_to_scale(Table *table, double value, double scale)
{
    int place = (int)floor(log10(scale)) - 2;
    if (place >= -7 && fabs(value) < 0.5 * pow(10, fmin(place, 0)))
        value = 0; /* or it might read -0.00 */
    if (place >= -7 && fabs(value) < 1e10)
        table_add(table, "%.*f", place < 0 ? -place : 0, value);
    else
        table_add(table, "%.*e", (int)fmin(fmax(floor(log10(fabs(value))) - place, 0), 16), value);
}

static void add_figure(Table *table, const pmjit_summary *summary, size_t row, pmjit_figure figure)
{
    double value = pmjit_summary_figure(summary, row, figure);
    double quartile_range = pmjit_summary_figure(summary, row, PMJIT_FIGURE_Q75) -
                            pmjit_summary_figure(summary, row, PMJIT_FIGURE_Q25);
    double sd = pmjit_summary_figure(summary, row, PMJIT_FIGURE_SD);
    double scale = quartile_range > 0 ? fmin(sd, quartile_range) : sd; /* heavy tails inflate the sd */
    if (isnan(value))
        table_add(table, "n/a");
    else if (figure == PMJIT_FIGURE_ESS_BULK || figure == PMJIT_FIGURE_ESS_TAIL)
        table_add(table, "%.0f", floor(value));
    else if (figure == PMJIT_FIGURE_RHAT && value < 100)
        table_add(table, "%.3f", value);
    else if (figure == PMJIT_FIGURE_RHAT || !isfinite(value) || !(scale > 0 && isfinite(scale)))
        table_add(table, "%s", number_digits(value, 6).text);
    else
        add_to_scale(table, value, scale);
}

static void add_heading(Table *table)
{
    table_add(table, "%s", "");
    for (size_t i = 0; i < FIGURE_COUNT; i++) {
        if (figures[i].heading)
            table_add(table, "%s", figures[i].heading);
    }
}

static void add_row(Table *table, const pmjit_summary *summary, size_t row)
{
    table_add(table, "%s", pmjit_summary_name(summary, row));
    for (size_t i = 0; i < FIGURE_COUNT; i++) {
        if (figures[i].heading)
            add_figure(table, summary, row, figures[i].figure);
    }
}

static void add_gap(Table *table)
{
    table_add(table, "…");
    for (size_t i = 0; i < FIGURE_COUNT; i++) {
        if (figures[i].heading)
            table_add(table, "%s", "");
    }
}

/* The row after the last cell of the variable that starts at `first`. */
static size_t variable_end(const pmjit_summary *summary, size_t first)
{
    const char *name = pmjit_summary_name(summary, first);
    size_t end = first + 1, stem = strcspn(name, "[") + 1;
    while (end < pmjit_summary_row_count(summary) &&
           strncmp(pmjit_summary_name(summary, end), name, stem) == 0)
        end++;
    return end;
}

/* The row with the largest `sign` × figure. */
static size_t extreme_row(const pmjit_summary *summary, size_t first, size_t end, pmjit_figure figure,
                          int sign)
{
    size_t extreme = first;
    double most = -INFINITY;
    for (size_t row = first; row < end; row++) {
        double value = sign * pmjit_summary_figure(summary, row, figure);
        if (value > most) {
            most = value;
            extreme = row;
        }
    }
    return extreme;
}

static void hide_long_variables(const pmjit_summary *summary, bool *is_hidden)
{
    for (size_t first = 0, end; first < pmjit_summary_row_count(summary); first = end) {
        end = variable_end(summary, first);
        if (end - first <= LONG_VARIABLE)
            continue;
        for (size_t row = first + CELLS_AT_EACH_END; row < end - CELLS_AT_EACH_END; row++)
            is_hidden[row] = true;
        is_hidden[extreme_row(summary, first, end, PMJIT_FIGURE_RHAT, 1)] = false;
        is_hidden[extreme_row(summary, first, end, PMJIT_FIGURE_ESS_BULK, -1)] = false;
    }
}

void summary_print(const pmjit_summary *summary, bool is_whole)
{
    size_t count = pmjit_summary_row_count(summary), shown = 0;
    bool *is_hidden = allocate(count, sizeof *is_hidden);
    if (!is_whole && count > LONG_TABLE)
        hide_long_variables(summary, is_hidden);

    Table table = {.alignments = "lrrrrrrrrr"};
    for (size_t row = 0; row < count; row++) {
        if (is_hidden[row]) {
            if (!is_hidden[row - 1])
                add_gap(&table);
            continue;
        }
        if (shown++ % ROWS_UNDER_A_HEADING == 0)
            add_heading(&table);
        add_row(&table, summary, row);
    }
    table_finish(&table, stdout);
    if (shown < count)
        printf("\nLong variables show their ends, highest rhat and lowest ess_bulk. --all adds the other %zu "
               "rows.\n",
               count - shown);
    free(is_hidden);
}

void summary_print_warnings(const pmjit_summary *summary)
{
    fflush(stdout); /* so that they come last where both streams go to one place */
    for (size_t i = 0; i < pmjit_summary_warning_count(summary); i++)
        fprintf(stderr, "%s\n", pmjit_summary_warning(summary, i));
}

/* ---- JSON ---- */

static void write_variables(Writer *writer, const pmjit_summary *summary)
{
    writer_open_list(writer, "variables");
    for (size_t row = 0; row < pmjit_summary_row_count(summary); row++) {
        writer_open_object(writer, NULL);
        writer_text(writer, "name", pmjit_summary_name(summary, row));
        for (size_t i = 0; i < FIGURE_COUNT; i++)
            writer_number(writer, figures[i].key, pmjit_summary_figure(summary, row, figures[i].figure));
        writer_close_object(writer);
    }
    writer_close_list(writer);
}

static void write_chains(Writer *writer, const pmjit_summary *summary, const pmjit_draws *draws)
{
    static const char *const keys[] = {[PMJIT_CHAIN_ACCEPTANCE] = "acceptance",
                                       [PMJIT_CHAIN_STEP_SIZE] = "step_size",
                                       [PMJIT_CHAIN_DIVERGENCES] = "divergences",
                                       [PMJIT_CHAIN_MAX_DEPTH_HITS] = "max_depth_hits",
                                       [PMJIT_CHAIN_EBFMI] = "ebfmi"};
    writer_open_list(writer, "chains");
    for (size_t chain = 0; chain < pmjit_draws_chain_count(draws); chain++) {
        writer_open_object(writer, NULL);
        writer_count(writer, "draws", pmjit_draws_length(draws, chain));
        writer_count(writer, "gradients", pmjit_draws_gradients(draws, chain));
        for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
            writer_number(writer, keys[i], pmjit_summary_chain_figure(summary, chain, (pmjit_chain_figure)i));
        writer_close_object(writer);
    }
    writer_close_list(writer);
}

void summary_write(Writer *writer, const pmjit_summary *summary, const pmjit_draws *draws)
{
    write_variables(writer, summary);
    write_chains(writer, summary, draws);
    writer_open_list(writer, "warnings");
    for (size_t i = 0; i < pmjit_summary_warning_count(summary); i++)
        writer_text(writer, NULL, pmjit_summary_warning(summary, i));
    writer_close_list(writer);
}
