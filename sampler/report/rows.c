/* Choosing the rows of a summary that a page has room for, and those that it plots first. */
#include <math.h>

#include "sampler/report/report.h"
#include "sampler/summary/sort.h"

enum {
    MOST_ROWS = 10000, /* with up to four chains; fewer with more */
    MOST_WORST = 2000,
    FEATURED_REQUESTS = 24,
    FEATURED_WORST = 6,
    FEATURED_SUSPECTS = 4,
    FEATURED = 16
};

typedef struct {
    const pmjit_report *report;
    Rows *rows;
    size_t room, featured_count;
    double *keys;
    uint64_t *order;
} Chooser;

/* How much a row deserves a place. NaN rules it out. */
typedef double (*Merit)(const pmjit_report *report, size_t row);

static double requested(const pmjit_report *report, size_t row)
{
    return report->is_requested[row] ? -(double)row : NAN;
}

static double badness(const pmjit_report *report, size_t row)
{
    return row_badness(report->summary, row);
}

static double suspicion(const pmjit_report *report, size_t row)
{
    return row < report->summary->first_variable ? NAN : fabs(report->summary->rows[row].divergence_shift);
}

/* Raises up to `count` more rows to that standing, in the order of the keys, which are overwritten. */
static void raise_by_keys(Chooser *chooser, RowStanding standing, size_t count)
{
    Rows *rows = chooser->rows;
    size_t total = chooser->report->summary->judged_count;
    const double ruled_out = 2e300;
    for (size_t row = 0; row < total; row++)
        chooser->keys[row] = isnan(chooser->keys[row]) ? ruled_out : -fmin(chooser->keys[row], 1e300);
    sort_indices(chooser->keys, total, chooser->order, chooser->order + total);
    for (size_t i = 0; i < total && count > 0 && rows->kept_count < chooser->room; i++) {
        size_t row = chooser->order[i];
        if (chooser->keys[row] == ruled_out || rows->standings[row] >= standing)
            continue;
        rows->kept_count += rows->standings[row] == ROW_LEFT_OUT;
        chooser->featured_count += standing == ROW_FEATURED;
        rows->standings[row] = standing;
        count--;
    }
}

static void raise_by_merit(Chooser *chooser, Merit merit, RowStanding standing, size_t count)
{
    for (size_t row = 0; row < chooser->report->summary->judged_count; row++)
        chooser->keys[row] = merit(chooser->report, row);
    raise_by_keys(chooser, standing, count);
}

/* Scalars and short vectors are what a model is usually about. */
static void raise_small_variables(Chooser *chooser, RowStanding standing, size_t count)
{
    const Columns *columns = &chooser->report->draws->columns;
    size_t row = 0;
    for (; row < chooser->report->summary->first_variable; row++)
        chooser->keys[row] = standing == ROW_FEATURED ? NAN : 0;
    for (size_t i = 0; i < columns->variable_count; i++)
        for (size_t cell = 0; cell < columns->variables[i].size; cell++, row++)
            chooser->keys[row] = -(double)columns->variables[i].size - (double)row * 0x1p-32;
    raise_by_keys(chooser, standing, count);
}

static void choose(Chooser *chooser)
{
    raise_by_merit(chooser, requested, ROW_FEATURED, FEATURED_REQUESTS);
    chooser->featured_count = 0;
    raise_by_merit(chooser, badness, ROW_FEATURED, FEATURED_WORST);
    raise_by_merit(chooser, suspicion, ROW_FEATURED, FEATURED_SUSPECTS);
    raise_small_variables(chooser, ROW_FEATURED, FEATURED - chooser->featured_count);
    raise_by_merit(chooser, badness, ROW_KEPT, MOST_WORST);
    raise_by_merit(chooser, requested, ROW_KEPT, SIZE_MAX);
    raise_small_variables(chooser, ROW_KEPT, SIZE_MAX);
}

bool rows_choose(Rows *rows, const pmjit_report *report)
{
    size_t total = report->summary->judged_count, chains = report->summary->used_chains;
    *rows = (Rows){.standings = mem_alloc(total, sizeof *rows->standings),
                   .chains = chains < MOST_PLOTTED_CHAINS ? chains : MOST_PLOTTED_CHAINS};
    Chooser chooser = {.report = report,
                       .rows = rows,
                       .room = rows->chains > 4 ? MOST_ROWS * 4 / rows->chains : MOST_ROWS,
                       .keys = mem_alloc(total, sizeof(double)),
                       .order = mem_alloc(2 * total, sizeof(uint64_t))};
    bool ok = rows->standings && chooser.keys && chooser.order;
    if (ok)
        choose(&chooser);
    mem_free(chooser.keys);
    mem_free(chooser.order);
    return ok;
}
