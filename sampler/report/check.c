/* A posterior predictive check: an outcome beside replicates of it, in the ways that suit its kind.
 * Each comparison is a table with a row for the observed data and then one for each replicate. */
#include <math.h>
#include <string.h>

#include "lib/base/arena.h"
#include "lib/base/escape.h"
#include "sampler/report/bins.h"
#include "sampler/report/misfit.h"
#include "sampler/report/report.h"

enum {
    FEWEST_REPLICATES = 10,
    MOST_REPLICATES = 1000,
    FEWEST_FOR_SHAPE = 20, /* observations */
    DENSITY_BINS = 96,
    COUNT_BINS = 40,
    STATISTIC_BINS = 24,
    DRAWN_REPLICATES = 40,
    MOST_GROUPS = 20,
    SMALLEST_GROUP = 10,
    MOST_INTERVALS = 60
};

typedef enum { KIND_CONTINUOUS = 1, KIND_COUNTS = 2, KIND_BINARY = 4, KIND_CATEGORIES = 8 } Kind;

typedef struct {
    const pmjit_draws *draws;
    size_t first, size; /* the variable's columns */
    const double *observed;
    const char *name, *const *labels;
    size_t label_count;

    Arena arena;
    size_t *cells, cell_count; /* that were observed */
    const double **rows;       /* the observed values, and then each replicate */
    size_t row_count, dropped;
    Kind kind;
    double *values, *sorted; /* room for a row or a column */
    uint64_t *order;

    Text json, misfits;
} Check;

static double *new_table(Check *check, size_t width)
{
    return ARENA_NEW(&check->arena, double, check->row_count *width);
}

/* Copies a row's observed cells to check->values. */
static const double *gather(Check *check, size_t row)
{
    for (size_t i = 0; i < check->cell_count; i++)
        check->values[i] = check->rows[row][check->cells[i]];
    return check->values;
}

/* ---- What there is to compare ---- */

static bool is_finite_row(const Check *check, const double *row)
{
    for (size_t i = 0; i < check->cell_count; i++)
        if (!(fabs(row[check->cells[i]]) < 1e150)) /* so that squares are finite too */
            return false;
    return true;
}

static void list_rows(Check *check)
{
    check->cells = ARENA_NEW(&check->arena, size_t, check->size);
    for (size_t i = 0; i < check->size; i++)
        if (fabs(check->observed[i]) < 1e150)
            check->cells[check->cell_count++] = i;

    const pmjit_draws *draws = check->draws;
    size_t total = draws_total_length(draws), seen = 0, taken = 0;
    check->rows = ARENA_NEW(&check->arena, const double *, MOST_REPLICATES + 1);
    check->rows[check->row_count++] = check->observed;
    for (size_t chain = 0; chain < draws->chain_count; chain++) {
        for (size_t i = 0; i < draws->chains[chain].rows.length; i++) {
            if (seen++ * MOST_REPLICATES < taken * total)
                continue;
            taken++;
            const double *row = draws_row(draws, chain, i) + check->first;
            if (is_finite_row(check, row))
                check->rows[check->row_count++] = row;
        }
    }
    check->dropped = taken + 1 - check->row_count;
}

static Kind find_kind(Check *check)
{
    double least = INFINITY, most = -INFINITY;
    for (size_t row = 0; row < check->row_count; row++) {
        const double *values = gather(check, row);
        if (!are_whole_numbers(values, check->cell_count))
            return KIND_CONTINUOUS;
        for (size_t i = 0; i < check->cell_count; i++) {
            least = values[i] < least ? values[i] : least;
            most = values[i] > most ? values[i] : most;
        }
    }
    if (least >= 1 && most <= (double)check->label_count && check->label_count <= COUNT_BINS)
        return KIND_CATEGORIES;
    return least >= 0 && most <= 1 ? KIND_BINARY : KIND_COUNTS;
}

/* ---- What every comparison writes ---- */

static void add_misfit(Check *check, const char *subject, const char *complaint)
{
    text_format(&check->misfits, "%s%s %s", check->misfits.length ? "; " : "", subject, complaint);
    json_count(&check->json, "misfit", 1);
}

/* For each column: the observed value, and the replicates' median and central 90%. */
static void write_bands(Check *check, const double *table, size_t width)
{
    size_t rows = check->row_count;
    double *bands = ARENA_NEW(&check->arena, double, 4 * width);
    for (size_t column = 0; column < width; column++) {
        for (size_t row = 1; row < rows; row++)
            check->values[row - 1] = table[row * width + column];
        sort_values(check->values, rows - 1, check->sorted, check->order);
        bands[4 * column] = table[column];
        bands[4 * column + 1] = quantile_of_sorted(check->sorted, rows - 1, 0.05);
        bands[4 * column + 2] = quantile_of_sorted(check->sorted, rows - 1, 0.5);
        bands[4 * column + 3] = quantile_of_sorted(check->sorted, rows - 1, 0.95);
    }
    json_packed(&check->json, "bands", bands, 4 * width, 2);
}

/* ---- The distribution ---- */

/* The body of the observed values, widened towards that of the replicates. */
static Bins outcome_bins(Check *check)
{
    if (check->kind == KIND_CATEGORIES)
        return bins_between(1, (double)check->label_count, COUNT_BINS, true);
    bool are_whole = check->kind == KIND_COUNTS;
    size_t count = are_whole ? COUNT_BINS : DENSITY_BINS;
    double lows[FEWEST_REPLICATES], highs[FEWEST_REPLICATES], sorted[FEWEST_REPLICATES];
    for (size_t row = 0; row < FEWEST_REPLICATES; row++) {
        sort_values(gather(check, row), check->cell_count, check->sorted, check->order);
        Bins bins = bins_for(check->sorted, check->cell_count, count, are_whole);
        lows[row] = bins.low + 0.5 * are_whole;
        highs[row] = bins.low + bins.width * (double)bins.count - 0.5 * are_whole;
    }
    sort_values(lows, FEWEST_REPLICATES, sorted, check->order);
    double low = fmin(lows[0], sorted[2]);
    sort_values(highs, FEWEST_REPLICATES, sorted, check->order);
    double high = fmax(highs[0], sorted[FEWEST_REPLICATES - 3]), margin = are_whole ? 0 : (high - low) / 12;
    return bins_between(low - margin, high + margin, count, are_whole);
}

static void write_shape(Check *check)
{
    Text *json = &check->json;
    Bins bins = outcome_bins(check);
    double *shares = new_table(check, bins.count);
    for (size_t row = 0; row < check->row_count; row++)
        bins_fill(bins, gather(check, row), check->cell_count, shares + row * bins.count);
    json_open(json, "shape", "{");
    bins_write(json, "bins", bins);
    size_t drawn = check->row_count <= DRAWN_REPLICATES ? check->row_count : DRAWN_REPLICATES + 1;
    if (bins.are_whole)
        write_bands(check, shares, bins.count);
    else
        json_packed(json, "shares", shares, drawn * bins.count, 2);
    json_open(json, "labels", "[");
    for (size_t i = 0; check->kind == KIND_CATEGORIES && i < check->label_count; i++)
        json_name(json, NULL, check->labels[i]);
    text_add(json, "]");
    if (misfit_strays(&check->arena, shares, check->row_count, bins.count))
        add_misfit(check, "their distribution", "has another shape");
    text_add(json, "}");
}

/* ---- Statistics ---- */

enum { MEAN, SD, LEAST, MOST, ZEROS, ONES, STATISTIC_COUNT };

static const struct {
    const char *name;
    unsigned kinds;
} statistics[STATISTIC_COUNT] = {
    [MEAN] = {"mean", KIND_CONTINUOUS | KIND_COUNTS},
    [SD] = {"standard deviation", KIND_CONTINUOUS | KIND_COUNTS},
    [LEAST] = {"minimum", KIND_CONTINUOUS},
    [MOST] = {"maximum", KIND_CONTINUOUS | KIND_COUNTS},
    [ZEROS] = {"number of zeros", KIND_COUNTS},
    [ONES] = {"number of ones", KIND_BINARY},
};

static void measure(const double *values, size_t count, double *figures)
{
    misfit_moments(values, count, &figures[MEAN], &figures[SD]);
    figures[LEAST] = figures[MOST] = values[0];
    figures[ZEROS] = figures[ONES] = 0;
    for (size_t i = 0; i < count; i++) {
        figures[LEAST] = values[i] < figures[LEAST] ? values[i] : figures[LEAST];
        figures[MOST] = values[i] > figures[MOST] ? values[i] : figures[MOST];
        figures[ZEROS] += values[i] == 0;
        figures[ONES] += values[i] == 1;
    }
}

static void write_statistic(Check *check, const char *name, const double *figures)
{
    Text *json = &check->json;
    size_t count = check->row_count - 1;
    sort_values(figures + 1, count, check->sorted, check->order);
    if (check->sorted[0] == figures[0] && check->sorted[count - 1] == figures[0])
        return;
    double shares[STATISTIC_BINS];
    Bins bins = bins_for(check->sorted, count, STATISTIC_BINS, are_whole_numbers(figures, count + 1));
    bins_fill(bins, figures + 1, count, shares);
    json_open(json, NULL, "{");
    json_name(json, "name", name);
    json_number(json, "observed", figures[0], digits_to_resolve(figures[0], bins.width));
    json_number(json, "tail", misfit_tail_share(figures, count + 1), 3);
    bins_write(json, "bins", bins);
    json_packed(json, "shares", shares, bins.count, 1);
    int side = misfit_side(figures, count + 1, 3);
    if (side != 0)
        add_misfit(check, arena_format(&check->arena, "their %s", name),
                   side > 0 ? "is too low" : "is too high");
    text_add(json, "}");
}

static void write_statistics(Check *check)
{
    double *table = new_table(check, STATISTIC_COUNT), figures[STATISTIC_COUNT];
    for (size_t row = 0; row < check->row_count; row++) {
        measure(gather(check, row), check->cell_count, figures);
        for (size_t i = 0; i < STATISTIC_COUNT; i++)
            table[i * check->row_count + row] = figures[i];
    }
    json_open(&check->json, "statistics", "[");
    for (size_t i = 0; i < STATISTIC_COUNT; i++)
        if ((statistics[i].kinds & check->kind) && (check->cell_count > 1 || i == MEAN || i == ONES))
            write_statistic(check, statistics[i].name, table + i * check->row_count);
    text_add(&check->json, "]");
}

/* ---- Observations, in the order of their predictions ---- */

/* Every other replicate sets the order, and is then dropped. The rest have had no more say in it than the
 * observed values have, and so can be compared with them. */
static void order_cells(Check *check)
{
    double *predictions = ARENA_NEW(&check->arena, double, check->cell_count);
    size_t kept = 1;
    for (size_t row = 1; row < check->row_count; row++) {
        if (row % 2)
            check->rows[kept++] = check->rows[row];
        else
            for (size_t i = 0; i < check->cell_count; i++)
                predictions[i] += check->rows[row][check->cells[i]];
    }
    check->row_count = kept;
    sort_values(predictions, check->cell_count, check->sorted, check->order);
    const size_t *cells = arena_copy(&check->arena, check->cells, check->cell_count, sizeof *cells);
    for (size_t i = 0; i < check->cell_count; i++)
        check->cells[i] = cells[check->order[i]];
}

static void write_groups(Check *check)
{
    size_t total = check->cell_count, groups = total / SMALLEST_GROUP;
    groups = groups < MOST_GROUPS ? groups : MOST_GROUPS;
    if (groups < 3)
        return;
    double *means = new_table(check, groups);
    for (size_t row = 0; row < check->row_count; row++) {
        const double *values = gather(check, row);
        for (size_t group = 0; group < groups; group++) {
            size_t first = group * total / groups, size = (group + 1) * total / groups - first;
            means[row * groups + group] = sum_of(values + first, size) / (double)size;
        }
    }
    json_open(&check->json, "groups", "{");
    write_bands(check, means, groups);
    if (misfit_falls(&check->arena, means, check->row_count, groups))
        add_misfit(check, "they", "are too high or too low for part of the range of predictions");
    text_add(&check->json, "}");
}

static void write_intervals(Check *check)
{
    size_t total = check->cell_count, count = total < MOST_INTERVALS ? total : MOST_INTERVALS;
    double *table = new_table(check, count);
    json_open(&check->json, "intervals", "{");
    json_open(&check->json, "names", "[");
    for (size_t i = 0; i < count; i++) {
        size_t cell = check->cells[(2 * i + 1) * total / (2 * count)];
        json_name(&check->json, NULL, pmjit_draws_column_name(check->draws, check->first + cell));
        for (size_t row = 0; row < check->row_count; row++)
            table[row * count + i] = check->rows[row][cell];
    }
    text_add(&check->json, "]");
    write_bands(check, table, count);
    text_add(&check->json, "}");
}

/* ---- The check ---- */

static const char *kind_name(Kind kind)
{
    return kind == KIND_CONTINUOUS ? "continuous"
           : kind == KIND_COUNTS   ? "counts"
           : kind == KIND_BINARY   ? "binary"
                                   : "categories";
}

static void compare(void *context)
{
    Check *check = context;
    list_rows(check);
    if (check->cell_count == 0 || check->row_count <= FEWEST_REPLICATES)
        return;
    size_t room = check->cell_count > check->row_count ? check->cell_count : check->row_count;
    check->values = ARENA_NEW(&check->arena, double, room);
    check->sorted = ARENA_NEW(&check->arena, double, room);
    check->order = ARENA_NEW(&check->arena, uint64_t, 2 * room);
    check->kind = find_kind(check);

    Text *json = &check->json;
    text_add(json, "\n{");
    json_name(json, "name", check->name);
    json_name(json, "kind", kind_name(check->kind));
    json_count(json, "observations", check->cell_count);
    json_count(json, "replicates", check->row_count - 1);
    json_count(json, "dropped", check->dropped);
    if (check->kind == KIND_CATEGORIES ||
        (check->kind != KIND_BINARY && check->cell_count >= FEWEST_FOR_SHAPE))
        write_shape(check);
    write_statistics(check);
    if (check->kind != KIND_CATEGORIES) {
        order_cells(check);
        write_groups(check);
    }
    if (check->kind & (KIND_CONTINUOUS | KIND_COUNTS))
        write_intervals(check);
    if (check->dropped > 0)
        add_misfit(check, arena_format(&check->arena, "%zu of them", check->dropped),
                   "have values that are NaN or overflow");
    text_add(json, "}");
}

static bool explain_absence(pmjit_report *report, const Check *check)
{
    Text reason = {0};
    text_format(&reason, "There is no check of %s: ", check->name);
    if (check->cell_count == 0)
        text_add(&reason, "none of its values was observed.");
    else if (check->dropped > 0)
        text_format(&reason, "%zu of its %zu replicates have values that are NaN or overflow.",
                    check->dropped, check->dropped + check->row_count - 1);
    else
        text_format(&reason, "a check needs at least %d draws.", FEWEST_REPLICATES);
    return text_list_take(&report->missing_checks, &reason);
}

static bool record(pmjit_report *report, Check *check)
{
    static const char *const advice[] = {
        [KIND_CONTINUOUS] =
            "a likelihood with other tails or skew, a transformed outcome, or further predictors",
        [KIND_COUNTS] = "a likelihood with another spread, a separate part for zeros, or further predictors",
        [KIND_BINARY] = "further predictors, curved terms or wider priors",
        [KIND_CATEGORIES] = "further predictors or wider priors"};
    if (!check->kind)
        return explain_absence(report, check);
    if (check->misfits.failed || !text_list_take(&report->checks, &check->json))
        return false;
    if (check->misfits.length == 0)
        return true;
    Text finding = {0};
    text_format(&finding,
                "Simulations of %s are unlike the data: %s.\nIf that matters for your question, try %s.",
                check->name, check->misfits.bytes, advice[check->kind]);
    if (text_list_take(&report->misfits, &finding))
        return true;
    text_list_shorten(&report->checks, report->checks.count - 1);
    return false;
}

bool pmjit_report_add_check(pmjit_report *report, const pmjit_draws *replicates, const char *variable,
                            const double *observed, const char *const *labels, size_t label_count,
                            pmjit_error **error)
{
    if (!variable || !observed || (label_count > 0 && !labels))
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "a check needs a variable, its observed values and any labels");
    size_t index = pmjit_draws_find_variable(replicates, variable);
    if (index == SIZE_MAX)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the replicates have no variable `%s`",
                         printable_excerpt(variable, strlen(variable)).text);
    Trap trap = {0};
    Check check = {.draws = replicates,
                   .first = pmjit_draws_variable_column(replicates, index),
                   .size = pmjit_draws_variable_size(replicates, index),
                   .observed = observed,
                   .name = variable,
                   .labels = labels,
                   .label_count = label_count,
                   .arena = {.trap = &trap}};
    bool ok =
        trap_run(&trap, compare, &check, error) && (record(report, &check) || error_out_of_memory(error));
    arena_free(&check.arena);
    text_discard(&check.json);
    text_discard(&check.misfits);
    return ok;
}
