/* Summarising draws: choosing the block to use, and sharing its columns among threads. */
#include "sampler/summary/summary.h"

#include <math.h>
#include <stdatomic.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "sampler/workers.h"

/* Draws are stored by row, so a thread gathers as many columns at once as share a cache line. */
enum { BATCH = 8, PREFETCH_ROWS = 16 };

typedef struct {
    const pmjit_draws *draws;
    pmjit_summary *summary;
    ColumnPlan plan;
    const double **rows; /* the draw at each place of a column */
    atomic_size_t next_row;
} Job;

/* The length for which the chains that have reached it hold most draws. */
static void choose_block(const pmjit_draws *draws, pmjit_summary *summary)
{
    for (size_t i = 0; i < draws->chain_count; i++) {
        size_t length = draws->chains[i].length, chains = 0;
        if (length == summary->used_length)
            continue;
        for (size_t j = 0; j < draws->chain_count; j++)
            chains += draws->chains[j].length >= length;
        if (chains * length > summary->used_chains * summary->used_length) {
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
        if (job->draws->chains[chain].length < plan->length)
            continue;
        for (size_t draw = 0; draw < plan->length; draw++)
            job->rows[column_place(plan, used, draw)] = draws_row(job->draws, chain, draw);
        used++;
    }
    return job->rows != NULL;
}

/* Makes weights whose products with standard scores add up to `scale` times their correlation with the
 * statistic. Leaves NULL if that is missing or constant. */
static bool weigh_by(const Job *job, const char *statistic, double scale, double **weights)
{
    size_t column = draws_find_statistic(job->draws, statistic), count = job->plan.split_count;
    if (column == SIZE_MAX || count == 0)
        return true;
    double *cells = mem_alloc(count, sizeof *cells);
    if (!cells)
        return false;
    for (size_t i = 0; i < count; i++)
        cells[i] = job->rows[i][column];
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

static size_t column_of_row(const pmjit_draws *draws, size_t row)
{
    return row == 0 ? 0 : draws->statistic_count + row - 1;
}

static void summarise_batch(Job *job, size_t first, ColumnScratch *scratch, double *columns, size_t stride)
{
    size_t left = job->summary->names.count - first, size = left < BATCH ? left : BATCH;
    size_t sources[BATCH] = {0}, count = job->plan.count;
    for (size_t j = 0; j < size; j++)
        sources[j] = column_of_row(job->draws, first + j);
    for (size_t i = 0; i < count; i++) {
        if (i + PREFETCH_ROWS < count) {
            __builtin_prefetch(job->rows[i + PREFETCH_ROWS] + sources[0]);
            __builtin_prefetch(job->rows[i + PREFETCH_ROWS] + sources[size - 1]);
        }
        for (size_t j = 0; j < size; j++)
            columns[j * stride + i] = job->rows[i][sources[j]];
    }
    for (size_t j = 0; j < size; j++)
        job->summary->rows[first + j] = column_summarise(scratch, columns + j * stride);
}

/* A thread that gets no memory leaves its share to the others. */
static void take_batches(void *context, bool is_caller)
{
    (void)is_caller;
    Job *job = context;
    ColumnScratch scratch;
    size_t stride = job->plan.count + BATCH; /* keeps a round count from putting all in one cache set */
    double *columns =
        column_scratch_init(&scratch, &job->plan) ? mem_aligned(BATCH * stride, sizeof *columns) : NULL;
    while (columns) {
        size_t first = atomic_fetch_add(&job->next_row, BATCH);
        if (first >= job->summary->names.count)
            break;
        summarise_batch(job, first, &scratch, columns, stride);
    }
    mem_free(columns);
    column_scratch_release(&scratch);
}

static bool summarise_rows(pmjit_summary *summary, const pmjit_draws *draws, size_t threads)
{
    size_t row_count = draws->columns.names.count - draws->statistic_count + 1;
    for (size_t row = 0; row < row_count; row++) {
        if (!text_list_add(&summary->names, draws->columns.names.items[column_of_row(draws, row)]))
            return false;
    }
    summary->rows = mem_alloc(row_count, sizeof *summary->rows);
    Job job = {.draws = draws, .summary = summary};
    if (summary->rows && column_plan_init(&job.plan, summary->used_chains, summary->used_length) &&
        list_rows(&job) &&
        weigh_by(&job, "divergent__", sqrt((double)job.plan.split_count), &job.plan.divergence_weights) &&
        weigh_by(&job, "energy__", 1, &job.plan.energy_weights))
        workers_run(&(Workers){.work = take_batches, .context = &job}, threads,
                    (row_count + BATCH - 1) / BATCH);
    mem_free(job.rows);
    column_plan_release(&job.plan);
    return job.next_row >= row_count;
}

static bool summarise_chains(pmjit_summary *summary, const pmjit_draws *draws)
{
    summary->chain_count = draws->chain_count;
    summary->chains = mem_alloc(draws->chain_count, sizeof *summary->chains);
    for (size_t i = 0; summary->chains && i < draws->chain_count; i++)
        summary->chains[i] = chain_summarise(draws, i);
    return summary->chains != NULL;
}

static bool fill(pmjit_summary *summary, const pmjit_draws *draws, size_t threads, pmjit_error **error)
{
    choose_block(draws, summary);
    if (summary->used_chains * summary->used_length > UINT32_MAX)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "a summary can take at most %u draws", UINT32_MAX);
    return (summarise_rows(summary, draws, threads) && summarise_chains(summary, draws) &&
            warnings_write(summary, draws)) ||
           error_out_of_memory(error);
}

pmjit_summary *pmjit_summarise(const pmjit_draws *draws, size_t threads, pmjit_error **error)
{
    pmjit_summary *summary = mem_alloc(1, sizeof *summary);
    if (summary ? fill(summary, draws, threads, error) : error_out_of_memory(error))
        return summary;
    pmjit_summary_free(summary);
    return NULL;
}

void pmjit_summary_free(pmjit_summary *summary)
{
    if (!summary)
        return;
    text_list_release(&summary->names);
    text_list_release(&summary->warnings);
    mem_free(summary->rows);
    mem_free(summary->chains);
    mem_free(summary);
}

size_t pmjit_summary_row_count(const pmjit_summary *summary)
{
    return summary->names.count;
}

const char *pmjit_summary_name(const pmjit_summary *summary, size_t row)
{
    return text_list_at(&summary->names, row);
}

double pmjit_summary_figure(const pmjit_summary *summary, size_t row, pmjit_figure figure)
{
    bool exists = row < summary->names.count && (size_t)figure < FIGURE_COUNT;
    return exists ? summary->rows[row].figures[figure] : NAN;
}

double pmjit_summary_chain_figure(const pmjit_summary *summary, size_t chain, pmjit_chain_figure figure)
{
    bool exists = chain < summary->chain_count && (size_t)figure < CHAIN_FIGURE_COUNT;
    return exists ? summary->chains[chain].figures[figure] : NAN;
}

size_t pmjit_summary_warning_count(const pmjit_summary *summary)
{
    return summary->warnings.count;
}

const char *pmjit_summary_warning(const pmjit_summary *summary, size_t index)
{
    return text_list_at(&summary->warnings, index);
}
