/* Summarising draws: choosing the block to use, and sharing its columns among threads. */
#include "sampler/summary/summary.h"

#include <math.h>
#include <stdatomic.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/draws/mapped.h"
#include "sampler/summary/selection.h"
#include "sampler/workers.h"

/* Draws are stored by row, so a thread gathers as many columns at once as share a cache line. From a
 * file it gathers more, since each batch reads that again. */
enum { BATCH = 8, LARGEST_BATCH = 64, MOST_GATHERED_CELLS = 1 << 22, PREFETCH_ROWS = 16 };

typedef struct {
    const pmjit_draws *draws;
    pmjit_summary *summary;
    ColumnPlan plan;
    const double **rows; /* the draw at each place of a column */
    size_t batch;
    atomic_size_t next_row;
} Job;

/* The length for which the chains that have reached it hold most draws. A tie goes to more chains, for R-hat
 * and so that their order does not matter. */
static void choose_block(const pmjit_draws *draws, pmjit_summary *summary)
{
    for (size_t i = 0; i < draws->chain_count; i++) {
        size_t length = draws->chains[i].rows.length, chains = 0;
        if (length == summary->used_length)
            continue;
        for (size_t j = 0; j < draws->chain_count; j++)
            chains += draws->chains[j].rows.length >= length;
        size_t size = chains * length, best = summary->used_chains * summary->used_length;
        if (size > best || (size == best && chains > summary->used_chains)) {
            summary->used_chains = chains;
            summary->used_length = length;
        }
    }
}

static bool list_rows(Job *job)
{
    const ColumnPlan *plan = &job->plan;
    job->rows = mem_alloc(plan->count, sizeof *job->rows);
    for (size_t chain = 0, used = 0; job->rows && used < plan->chains; chain++) {
        if (job->draws->chains[chain].rows.length < plan->length)
            continue;
        for (size_t draw = 0; draw < plan->length; draw++)
            job->rows[column_place(plan, used, draw)] = draws_row(job->draws, chain, draw);
        job->plan.seconds += pmjit_draws_seconds(job->draws, chain);
        used++;
    }
    return job->rows != NULL;
}

/* Makes weights whose products with standard scores add up to `scale` times their correlation with the
 * statistic. Leaves NULL if that is missing or constant. */
static bool weigh_by(const Job *job, const char *statistic, double scale, double **weights)
{
    size_t column = columns_find_statistic(&job->draws->columns, statistic), count = job->plan.split_count;
    if (column == SIZE_MAX || count == 0)
        return true;
    double *cells = mem_alloc(count, sizeof *cells);
    if (!cells)
        return false;
    Sweep sweep = {.draws = job->draws};
    for (size_t i = 0; i < count; i++)
        cells[i] = sweep_to(&sweep, job->rows[i])[column];
    sweep_end(&sweep);
    double mean = sum_of(cells, count) / (double)count;
    for (size_t i = 0; i < count; i++)
        cells[i] -= mean;
    double factor = scale / sqrt((double)count * sum_of_products(cells, cells, count));
    for (size_t i = 0; i < count; i++)
        cells[i] *= factor;
    if (isfinite(factor))
        *weights = cells;
    else
        mem_free(cells);
    return true;
}

static void summarise_batch(Job *job, size_t first, ColumnScratch *scratch, double *columns, size_t stride)
{
    size_t left = job->summary->names.count - first, size = left < job->batch ? left : job->batch;
    size_t sources[LARGEST_BATCH] = {0}, count = job->plan.count;
    for (size_t j = 0; j < size; j++)
        sources[j] = job->summary->columns[first + j];
    Sweep sweep = {.draws = job->draws};
    for (size_t i = 0; i < count; i++) {
        const double *row = sweep_to(&sweep, job->rows[i]);
        if (i + PREFETCH_ROWS < count) {
            __builtin_prefetch(job->rows[i + PREFETCH_ROWS] + sources[0]);
            __builtin_prefetch(job->rows[i + PREFETCH_ROWS] + sources[size - 1]);
        }
        for (size_t j = 0; j < size; j++)
            columns[j * stride + i] = row[sources[j]];
    }
    sweep_end(&sweep);
    for (size_t j = 0; j < size; j++)
        job->summary->rows[first + j] = column_summarise(
            scratch, columns + j * stride, job->summary->quantiles + (first + j) * job->plan.level_count);
}

/* A thread that gets no memory leaves its share to the others. */
static void take_batches(void *context, bool is_caller)
{
    (void)is_caller;
    Job *job = context;
    ColumnScratch scratch;
    size_t stride = job->plan.count + BATCH; /* keeps a round count from putting all in one cache set */
    double *columns =
        column_scratch_init(&scratch, &job->plan) ? mem_aligned(job->batch * stride, sizeof *columns) : NULL;
    while (columns) {
        size_t first = atomic_fetch_add(&job->next_row, job->batch);
        if (first >= job->summary->names.count)
            break;
        summarise_batch(job, first, &scratch, columns, stride);
    }
    mem_free(columns);
    column_scratch_release(&scratch);
}

static bool summarise_rows(pmjit_summary *summary, const pmjit_draws *draws, size_t threads)
{
    size_t row_count = summary->names.count;
    summary->rows = mem_alloc(row_count, sizeof *summary->rows);
    summary->quantiles = mem_alloc(row_count, summary->level_count * sizeof(double));
    Job job = {.draws = draws, .summary = summary, .batch = BATCH};
    bool ok =
        summary->rows && summary->quantiles &&
        column_plan_init(&job.plan, summary->used_chains, summary->used_length) && list_rows(&job) &&
        weigh_by(&job, "divergent__", sqrt((double)job.plan.split_count), &job.plan.divergence_weights) &&
        weigh_by(&job, "energy__", 1, &job.plan.energy_weights);
    job.plan.levels = summary->levels;
    job.plan.level_count = summary->level_count;
    while (draws->has_mapped_rows && job.batch < LARGEST_BATCH && 8 * job.batch <= row_count &&
           2 * job.batch * job.plan.count <= MOST_GATHERED_CELLS)
        job.batch *= 2;
    if (ok)
        workers_run(&(Workers){.work = take_batches, .context = &job}, threads,
                    (row_count + job.batch - 1) / job.batch);
    mem_free(job.rows);
    column_plan_release(&job.plan);
    return ok && job.next_row >= row_count;
}

static bool summarise_chains(pmjit_summary *summary, const pmjit_draws *draws)
{
    summary->chain_count = draws->chain_count;
    summary->chains = mem_alloc(draws->chain_count, sizeof *summary->chains);
    bool ok = summary->chains != NULL;
    for (size_t i = 0; ok && i < draws->chain_count; i++)
        ok = chain_summarise(&summary->chains[i], draws, i);
    return ok;
}

/* ---- Which rows ---- */

static bool add_row(pmjit_summary *summary, const Columns *columns, size_t column)
{
    summary->columns[summary->names.count] = column;
    return text_list_add(&summary->names, columns->names.items[column]);
}

static bool add_usual_rows(pmjit_summary *summary, const Columns *columns)
{
    summary->columns = mem_alloc(columns->names.count, sizeof *summary->columns);
    summary->shown = mem_alloc(columns->names.count, sizeof *summary->shown);
    size_t log_density = columns_find_statistic(columns, "lp__");
    bool ok = summary->columns && summary->shown &&
              (log_density == SIZE_MAX || add_row(summary, columns, log_density));
    summary->first_variable = summary->names.count;
    for (size_t column = columns->statistic_count; ok && column < columns->names.count; column++)
        ok = add_row(summary, columns, column);
    summary->judged_count = summary->shown_count = summary->names.count;
    for (size_t row = 0; ok && row < summary->shown_count; row++)
        summary->shown[row] = row;
    return ok;
}

static bool apply_selection(pmjit_summary *summary, const Columns *columns, const pmjit_selection *selection,
                            pmjit_error **error)
{
    summary->levels = mem_alloc(selection->level_count, sizeof *summary->levels);
    if (!summary->levels)
        return error_out_of_memory(error);
    for (; summary->level_count < selection->level_count; summary->level_count++)
        summary->levels[summary->level_count] = selection->levels[summary->level_count];
    if (selection->names.count == 0)
        return true;
    if (!selection_resolve(selection, columns, summary->shown, &summary->shown_count, error))
        return false;
    for (size_t *shown = summary->shown; shown < summary->shown + summary->shown_count; shown++) {
        if (*shown >= columns->statistic_count)
            *shown = *shown - columns->statistic_count + summary->first_variable;
        else if (summary->first_variable > 0 && *shown == summary->columns[0])
            *shown = 0;
        else if (add_row(summary, columns, *shown))
            *shown = summary->names.count - 1;
        else
            return error_out_of_memory(error);
    }
    return true;
}

/* ---- A summary ---- */

static bool fill(pmjit_summary *summary, const pmjit_draws *draws, const pmjit_selection *selection,
                 size_t threads, pmjit_error **error)
{
    choose_block(draws, summary);
    if (draws_total_length(draws) > UINT32_MAX)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "a summary can take at most %u draws", UINT32_MAX);
    if (!add_usual_rows(summary, &draws->columns))
        return error_out_of_memory(error);
    if (selection && !apply_selection(summary, &draws->columns, selection, error))
        return false;
    return (summarise_rows(summary, draws, threads) && summarise_chains(summary, draws) &&
            warnings_write(summary, draws)) ||
           error_out_of_memory(error);
}

pmjit_summary *pmjit_summarise_selection(const pmjit_draws *draws, const pmjit_selection *selection,
                                         size_t threads, pmjit_error **error)
{
    pmjit_summary *summary = mem_alloc(1, sizeof *summary);
    if (summary ? fill(summary, draws, selection, threads, error) : error_out_of_memory(error))
        return summary;
    pmjit_summary_free(summary);
    return NULL;
}

pmjit_summary *pmjit_summarise(const pmjit_draws *draws, size_t threads, pmjit_error **error)
{
    return pmjit_summarise_selection(draws, NULL, threads, error);
}

void pmjit_summary_free(pmjit_summary *summary)
{
    if (!summary)
        return;
    text_list_release(&summary->names);
    text_list_release(&summary->warnings);
    mem_free(summary->columns);
    mem_free(summary->rows);
    mem_free(summary->shown);
    mem_free(summary->levels);
    mem_free(summary->quantiles);
    mem_free(summary->chains);
    mem_free(summary);
}
