/* The figures of a summary, as tables and as members of JSON. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/commands/summary.h"
#include "tools/cli/output/cells.h"

enum {
    LONG_TABLE = 200,   /* rows, past which variables are cut short */
    LONG_VARIABLE = 20, /* cells */
    CELLS_AT_EACH_END = 3,
    ROWS_UNDER_A_HEADING = 50
};

/* ---- Which figures ---- */

typedef struct {
    char key[24], heading[24];
    pmjit_figure figure;
    bool is_detail;
    size_t level; /* from 1, for a quantile that was asked for in place of the usual ones */
} Figure;

static const Figure usual_figures[] = {
    {"mean", "mean", .figure = PMJIT_FIGURE_MEAN},
    {"sd", "sd", .figure = PMJIT_FIGURE_SD},
    {"naive_se", "naive_se", PMJIT_FIGURE_NAIVE_SE, .is_detail = true},
    {"mcse", "mcse", .figure = PMJIT_FIGURE_MCSE},
    {"q2.5", "2.5%", .figure = PMJIT_FIGURE_Q2_5},
    {"q25", "25%", PMJIT_FIGURE_Q25, .is_detail = true},
    {"q50", "50%", .figure = PMJIT_FIGURE_Q50},
    {"q75", "75%", PMJIT_FIGURE_Q75, .is_detail = true},
    {"q97.5", "97.5%", .figure = PMJIT_FIGURE_Q97_5},
    {"ess_bulk", "ess_bulk", .figure = PMJIT_FIGURE_ESS_BULK},
    {"ess_tail", "ess_tail", .figure = PMJIT_FIGURE_ESS_TAIL},
    {"ess_per_second", "ess/s", PMJIT_FIGURE_ESS_PER_SECOND, .is_detail = true},
    {"rhat", "rhat", .figure = PMJIT_FIGURE_RHAT},
};

enum { USUAL_COUNT = sizeof usual_figures / sizeof *usual_figures };

/* Ended by one with no key. Release it with free. */
static Figure *choose_figures(const pmjit_summary *summary, bool has_details)
{
    size_t levels = pmjit_summary_level_count(summary);
    Figure *figures = allocate(USUAL_COUNT + levels + 1, sizeof *figures), *next = figures;
    for (const Figure *usual = usual_figures; usual < usual_figures + USUAL_COUNT; usual++) {
        bool is_replaced = levels > 0 && usual->key[0] == 'q';
        if (!is_replaced && (has_details || !usual->is_detail))
            *next++ = *usual;
        for (size_t i = 0; usual->figure == PMJIT_FIGURE_Q50 && i < levels; i++, next++) {
            *next = (Figure){.figure = usual->figure, .level = i + 1};
            snprintf(next->key, sizeof next->key, "q%.10g", 100 * pmjit_summary_level(summary, i));
            snprintf(next->heading, sizeof next->heading, "%.10g%%", 100 * pmjit_summary_level(summary, i));
        }
    }
    return figures;
}

static double value_of(const pmjit_summary *summary, size_t row, const Figure *figure)
{
    return figure->level ? pmjit_summary_quantile(summary, row, figure->level - 1)
                         : pmjit_summary_figure(summary, row, figure->figure);
}

/* A label in the first column, and numbers in the rest. Release it with free. */
static char *alignments_for(size_t numbers)
{
    char *alignments = allocate(numbers + 2, 1);
    memset(alignments, 'r', numbers + 1);
    alignments[0] = 'l';
    return alignments;
}

/* ---- The table of variables ---- */

static void add_figure(Table *table, const pmjit_summary *summary, size_t row, const Figure *column)
{
    pmjit_figure figure = column->figure;
    double value = value_of(summary, row, column);
    if (isnan(value))
        table_add(table, "n/a");
    else if (figure == PMJIT_FIGURE_ESS_BULK || figure == PMJIT_FIGURE_ESS_TAIL)
        table_add(table, "%.0f", floor(value));
    else if (figure == PMJIT_FIGURE_ESS_PER_SECOND)
        table_add(table, value < 100 ? "%.3g" : "%.0f", value);
    else if (figure == PMJIT_FIGURE_RHAT && value < 100)
        table_add(table, "%.3f", value);
    else if (figure == PMJIT_FIGURE_RHAT)
        table_add(table, "%s", number_digits(value, 6).text);
    else
        cells_add_number(table, value, cells_scale(summary, row));
}

static void add_heading(Table *table, const Figure *figures)
{
    table_add(table, "%s", "");
    for (const Figure *figure = figures; *figure->key; figure++)
        table_add(table, "%s", figure->heading);
}

static void add_row(Table *table, const pmjit_summary *summary, size_t row, const Figure *figures)
{
    table_add(table, "%s", pmjit_summary_name(summary, row));
    for (const Figure *figure = figures; *figure->key; figure++)
        add_figure(table, summary, row, figure);
}

static const char *row_name(const void *summary, size_t row)
{
    return pmjit_summary_name(summary, row);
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
    CellRows rows = {.context = summary, .count = pmjit_summary_row_count(summary), .name = row_name};
    for (size_t first = 0, end; first < rows.count; first = end) {
        end = cells_variable_end(&rows, first);
        if (end - first <= LONG_VARIABLE)
            continue;
        for (size_t row = first + CELLS_AT_EACH_END; row < end - CELLS_AT_EACH_END; row++)
            is_hidden[row] = true;
        is_hidden[extreme_row(summary, first, end, PMJIT_FIGURE_RHAT, 1)] = false;
        is_hidden[extreme_row(summary, first, end, PMJIT_FIGURE_ESS_BULK, -1)] = false;
    }
}

static void print_variables(const pmjit_summary *summary, bool is_whole, bool has_details)
{
    size_t count = pmjit_summary_row_count(summary), shown = 0, width = 0;
    bool *is_hidden = allocate(count, sizeof *is_hidden);
    if (!is_whole && count > LONG_TABLE)
        hide_long_variables(summary, is_hidden);
    Figure *figures = choose_figures(summary, has_details);
    while (*figures[width].key)
        width++;

    char *alignments = alignments_for(width);
    Table table = {.alignments = alignments};
    for (size_t row = 0; row < count; row++) {
        if (is_hidden[row]) {
            if (!is_hidden[row - 1])
                cells_add_gap(&table);
            continue;
        }
        if (shown++ % ROWS_UNDER_A_HEADING == 0)
            add_heading(&table, figures);
        add_row(&table, summary, row, figures);
    }
    table_finish(&table, stdout);
    if (shown < count)
        printf("\nLong variables show their ends, highest rhat and lowest ess_bulk. --all adds the other %zu "
               "rows.\n",
               count - shown);
    free(alignments);
    free(figures);
    free(is_hidden);
}

void summary_print(const pmjit_summary *summary, bool is_whole)
{
    print_variables(summary, is_whole, false);
}

/* ---- The table of chains ---- */

typedef struct {
    const char *key;
    const char *heading; /* NULL to leave it out of the table */
    pmjit_chain_figure figure;
    bool is_share;
} ChainFigure;

static const ChainFigure chain_figures[] = {
    {"step_size", "step size", PMJIT_CHAIN_STEP_SIZE, false},
    {"acceptance", "mean acceptance", PMJIT_CHAIN_ACCEPTANCE, false},
    {"acceptance_q5", "  5% quantile", PMJIT_CHAIN_ACCEPTANCE_Q5, false},
    {"acceptance_q25", "  25%", PMJIT_CHAIN_ACCEPTANCE_Q25, false},
    {"acceptance_q50", "  50%", PMJIT_CHAIN_ACCEPTANCE_Q50, false},
    {"acceptance_q75", "  75%", PMJIT_CHAIN_ACCEPTANCE_Q75, false},
    {"acceptance_q95", "  95%", PMJIT_CHAIN_ACCEPTANCE_Q95, false},
    {"ebfmi", "E-BFMI", PMJIT_CHAIN_EBFMI, false},
    {"divergences", NULL, PMJIT_CHAIN_DIVERGENCES, false},
    {"max_depth_hits", NULL, PMJIT_CHAIN_MAX_DEPTH_HITS, false},
    {"turned_share", "turned", PMJIT_CHAIN_TURNED_SHARE, true},
    {"diverged_share", "diverged", PMJIT_CHAIN_DIVERGED_SHARE, true},
    {"max_depth_share", "hit maximum depth", PMJIT_CHAIN_MAX_DEPTH_SHARE, true},
};

enum { CHAIN_FIGURE_COUNT = sizeof chain_figures / sizeof *chain_figures };

static size_t depth_count(const pmjit_summary *summary, size_t chain)
{
    double deepest = pmjit_summary_chain_figure(summary, chain, PMJIT_CHAIN_DEEPEST_TREE);
    return isnan(deepest) ? 0 : (size_t)deepest + 1;
}

/* Adds nothing unless some chain has a value above `least`. */
static void add_chain_row(Table *table, const char *heading, const double *values, bool is_share,
                          double least)
{
    size_t chains = strlen(table->alignments) - 1, wanted = 0;
    for (size_t chain = 0; chain < chains; chain++)
        wanted += values[chain] > least;
    if (wanted == 0)
        return;
    table_add(table, "%s", heading);
    for (size_t chain = 0; chain < chains; chain++) {
        if (isnan(values[chain]))
            table_add(table, "n/a");
        else
            table_add(table, is_share ? "%.1f%%" : "%#.3g", is_share ? 100 * values[chain] : values[chain]);
    }
}

static void add_chain_rows(Table *table, const pmjit_summary *summary, size_t chains)
{
    double *values = allocate(chains, sizeof *values);
    for (const ChainFigure *row = chain_figures; row < chain_figures + CHAIN_FIGURE_COUNT; row++) {
        for (size_t chain = 0; chain < chains; chain++)
            values[chain] = pmjit_summary_chain_figure(summary, chain, row->figure);
        if (row->heading)
            add_chain_row(table, row->heading, values, row->is_share, -INFINITY);
    }
    for (size_t depth = 0, count = 1; depth < count; depth++) {
        for (size_t chain = 0; chain < chains; chain++) {
            values[chain] = pmjit_summary_depth_share(summary, chain, depth);
            count = depth_count(summary, chain) > count ? depth_count(summary, chain) : count;
        }
        char *heading = format_text("depth %zu", depth);
        add_chain_row(table, heading, values, true, 0);
        free(heading);
    }
    free(values);
}

void summary_print_details(const pmjit_summary *summary, const pmjit_draws *draws, bool is_whole)
{
    print_variables(summary, is_whole, true);
    size_t chains = pmjit_draws_chain_count(draws);
    char *alignments = alignments_for(chains);
    Table table = {.alignments = alignments};
    table_add(&table, "chain");
    for (size_t chain = 0; chain < chains; chain++)
        table_add(&table, "%zu", pmjit_draws_chain_number(draws, chain));
    table_add(&table, "draws");
    for (size_t chain = 0; chain < chains; chain++)
        table_add(&table, "%zu", pmjit_draws_length(draws, chain));
    add_chain_rows(&table, summary, chains);
    putchar('\n');
    table_finish(&table, stdout);
    free(alignments);
}

/* ---- JSON ---- */

/* What rests on the clock stands apart, so that a seed fixes all of `variables`. */
static void write_variables(Writer *writer, const pmjit_summary *summary)
{
    size_t count = pmjit_summary_row_count(summary);
    Figure *figures = choose_figures(summary, true);
    double *rates = allocate(count, sizeof *rates);
    writer_open_list(writer, "variables");
    for (size_t row = 0; row < count; row++) {
        writer_open_object(writer, NULL);
        writer_text(writer, "name", pmjit_summary_name(summary, row));
        for (const Figure *figure = figures; *figure->key; figure++) {
            if (figure->figure == PMJIT_FIGURE_ESS_PER_SECOND)
                rates[row] = value_of(summary, row, figure);
            else
                writer_number(writer, figure->key, value_of(summary, row, figure));
        }
        writer_close_object(writer);
    }
    writer_close_list(writer);
    writer_numbers(writer, "ess_per_second", rates, count);
    free(rates);
    free(figures);
}

static void write_chain(Writer *writer, const pmjit_summary *summary, const pmjit_draws *draws, size_t chain)
{
    writer_open_object(writer, NULL);
    writer_count(writer, "number", pmjit_draws_chain_number(draws, chain));
    writer_count(writer, "draws", pmjit_draws_length(draws, chain));
    writer_count(writer, "gradients", pmjit_draws_gradients(draws, chain));
    for (const ChainFigure *row = chain_figures; row < chain_figures + CHAIN_FIGURE_COUNT; row++)
        writer_number(writer, row->key, pmjit_summary_chain_figure(summary, chain, row->figure));
    size_t count = depth_count(summary, chain);
    double *shares = allocate(count, sizeof *shares);
    for (size_t depth = 0; depth < count; depth++)
        shares[depth] = pmjit_summary_depth_share(summary, chain, depth);
    writer_numbers(writer, "depth_shares", shares, count);
    free(shares);
    writer_close_object(writer);
}

void summary_write(Writer *writer, const pmjit_summary *summary, const pmjit_draws *draws)
{
    write_variables(writer, summary);
    writer_open_list(writer, "chains");
    for (size_t chain = 0; chain < pmjit_draws_chain_count(draws); chain++)
        write_chain(writer, summary, draws, chain);
    writer_close_list(writer);
    writer_open_list(writer, "warnings");
    for (size_t i = 0; i < pmjit_summary_warning_count(summary); i++)
        writer_text(writer, NULL, pmjit_summary_warning(summary, i));
    writer_close_list(writer);
}
