#include "sampler/summary/column.h"

#include <math.h>

#include "lib/base/memory.h"
#include "sampler/summary/sort.h"

/* ---- The plan ---- */

/* Halley's method on Φ(z) = p, from a guess that is close. */
static double normal_quantile(double p, double guess)
{
    double z = guess, change = INFINITY;
    while (fabs(change) > 1e-6) { /* the error that is left is about its cube */
        double newton = (0.5 * erfc(-z * M_SQRT1_2) - p) * sqrt(2 * M_PI) * exp(0.5 * z * z);
        change = newton / (1 + 0.5 * z * newton);
        z -= change;
    }
    return z;
}

/* Blom's scores. They are symmetric about the middle, and each is the guess for the next. */
static void fill_scores(double *scores, size_t count)
{
    size_t middle = count - 1;
    for (size_t i = middle; i-- > 0;) {
        double rank = 1 + 0.5 * (double)i;
        scores[i] = normal_quantile((rank - 0.375) / ((double)count + 0.25), scores[i + 1]);
        scores[2 * middle - i] = -scores[i];
    }
}

bool column_plan_init(ColumnPlan *plan, size_t chains, size_t length)
{
    *plan = (ColumnPlan){.chains = chains,
                         .length = length,
                         .count = chains * length,
                         .split_count = chains * (length / 2 * 2)};
    if (length < FEWEST_DRAWS)
        return true;
    plan->scores = mem_alloc(2 * plan->split_count, sizeof(double));
    if (plan->scores)
        fill_scores(plan->scores, plan->split_count);
    return plan->scores != NULL;
}

void column_plan_release(ColumnPlan *plan)
{
    mem_free(plan->scores);
    mem_free(plan->divergence_weights);
    mem_free(plan->energy_weights);
}

size_t column_place(const ColumnPlan *plan, size_t chain, size_t draw)
{
    size_t half = plan->length / 2, odd = plan->length % 2;
    if (odd && draw == half)
        return plan->split_count + chain;
    return 2 * half * chain + (draw > half ? draw - odd : draw);
}

bool column_scratch_init(ColumnScratch *scratch, const ColumnPlan *plan)
{
    *scratch = (ColumnScratch){.plan = plan,
                               .order = mem_alloc(plan->count, sizeof(uint64_t)),
                               .other_order = mem_alloc(plan->count, sizeof(uint64_t)),
                               .sorted = mem_alloc(plan->count, sizeof(double)),
                               .other_sorted = mem_alloc(plan->count, sizeof(double)),
                               .derived = mem_aligned(plan->count, sizeof(double))};
    return scratch->order && scratch->other_order && scratch->sorted && scratch->other_sorted &&
           scratch->derived &&
           (plan->length < FEWEST_DRAWS || series_init(&scratch->series, 2 * plan->chains, plan->length / 2));
}

void column_scratch_release(ColumnScratch *scratch)
{
    mem_free(scratch->order);
    mem_free(scratch->other_order);
    mem_free(scratch->sorted);
    mem_free(scratch->other_sorted);
    mem_free(scratch->derived);
    series_release(&scratch->series);
}

/* ---- Quantiles and moments ---- */

/* Hyndman and Fan's type 7, of two values or more. The operations are those of ArviZ, since between tied
 * draws their rounding decides which count as the tail. */
static double interpolate(const double *sorted, size_t count, double p, size_t *below)
{
    double place = (double)count * p + (1 - p);
    double whole = floor(fmin(fmax(place, 1), (double)count - 1)), part = fmin(fmax(place - whole, 0), 1);
    *below = (size_t)whole - 1;
    return (1 - part) * sorted[*below] + part * sorted[*below + 1];
}

double quantile_of_sorted(const double *sorted, size_t count, double level)
{
    if (count == 1)
        return sorted[0];
    size_t below;
    double quantile = interpolate(sorted, count, level, &below);
    return fmin(fmax(quantile, sorted[below]), sorted[below + 1]);
}

static void find_quantiles(const ColumnPlan *plan, const double *sorted, size_t count, double *figures,
                           double *quantiles)
{
    static const double usual[] = {0.025, 0.25, 0.5, 0.75, 0.975};
    for (size_t i = 0; i < sizeof usual / sizeof *usual; i++)
        figures[PMJIT_FIGURE_Q2_5 + i] = quantile_of_sorted(sorted, count, usual[i]);
    for (size_t i = 0; i < plan->level_count; i++)
        quantiles[i] = quantile_of_sorted(sorted, count, plan->levels[i]);
}

/* Works on deviations from the median in units of the largest, so that squares neither overflow nor vanish.
 */
static void find_moments(ColumnScratch *scratch, const double *values, double *figures)
{
    const ColumnPlan *plan = scratch->plan;
    size_t count = plan->count;
    double *scaled = scratch->derived, median = scratch->sorted[count / 2];
    double unit = fmax(fmax(median - scratch->sorted[0], scratch->sorted[count - 1] - median), 0x1p-1000);
    double factor = 1 / unit;
    for (size_t i = 0; i < count; i++)
        scaled[i] = (values[i] - median) * factor;
    double mean = sum_of(scaled, count) / (double)count;
    double scatter = sum_of_products(scaled, scaled, count) - (double)count * mean * mean;
    figures[PMJIT_FIGURE_MEAN] = median + mean * unit;
    figures[PMJIT_FIGURE_SD] = sqrt(scatter / (double)(count - 1)) * unit;
    figures[PMJIT_FIGURE_NAIVE_SE] = figures[PMJIT_FIGURE_SD] / sqrt((double)count);
    if (plan->length < FEWEST_DRAWS)
        return;
    series_load(&scratch->series, scaled);
    figures[PMJIT_FIGURE_MCSE] = figures[PMJIT_FIGURE_SD] / sqrt(series_ess(&scratch->series));
}

static double quantile_ess(ColumnScratch *scratch, const double *values, double p)
{
    size_t below;
    double quantile = interpolate(scratch->sorted, scratch->plan->count, p, &below);
    for (size_t i = 0; i < scratch->plan->split_count; i++)
        scratch->derived[i] = values[i] <= quantile;
    series_load(&scratch->series, scratch->derived);
    return series_ess(&scratch->series);
}

/* ---- Ranks ---- */

static void drop_middle_draws(ColumnScratch *scratch)
{
    const ColumnPlan *plan = scratch->plan;
    for (size_t i = 0, kept = 0; plan->count > plan->split_count && i < plan->count; i++) {
        scratch->order[kept] = scratch->order[i];
        scratch->sorted[kept] = scratch->sorted[i];
        kept += scratch->order[i] < plan->split_count;
    }
}

/* Tied values share their mean rank. */
static void load_scores(ColumnScratch *scratch, const double *sorted, const uint64_t *order)
{
    size_t count = scratch->plan->split_count;
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && sorted[end] == sorted[first])
            end++;
        double score = scratch->plan->scores[first + end - 1];
        for (size_t i = first; i < end; i++)
            scratch->derived[order[i]] = score;
    }
    series_load(&scratch->series, scratch->derived);
}

/* Sorts the distances from the median, by merging the two sides from their far ends. */
static void fold(ColumnScratch *scratch)
{
    const double *sorted = scratch->sorted;
    size_t count = scratch->plan->split_count, low = 0, high = count - 1;
    double median = 0.5 * sorted[count / 2 - 1] + 0.5 * sorted[count / 2];
    for (size_t place = count; place-- > 0;) {
        size_t is_low = median - sorted[low] > sorted[high] - median;
        size_t taken = high - is_low * (high - low); /* arithmetic, as a branch would be a coin toss */
        scratch->other_sorted[place] = fabs(sorted[taken] - median);
        scratch->other_order[place] = scratch->order[taken];
        low += is_low;
        high -= 1 - is_low;
    }
}

static void find_rank_figures(ColumnScratch *scratch, ColumnSummary *summary)
{
    const ColumnPlan *plan = scratch->plan;
    drop_middle_draws(scratch);
    load_scores(scratch, scratch->sorted, scratch->order);
    summary->figures[PMJIT_FIGURE_ESS_BULK] = series_ess(&scratch->series);
    summary->figures[PMJIT_FIGURE_ESS_PER_SECOND] = summary->figures[PMJIT_FIGURE_ESS_BULK] / plan->seconds;
    if (plan->divergence_weights)
        summary->divergence_shift =
            sum_of_products(scratch->derived, plan->divergence_weights, plan->split_count);
    if (plan->energy_weights)
        summary->energy_correlation =
            sum_of_products(scratch->derived, plan->energy_weights, plan->split_count);
    if (plan->chains < 2)
        return;

    double bulk = series_rhat(&scratch->series);
    fold(scratch);
    load_scores(scratch, scratch->other_sorted, scratch->other_order);
    summary->figures[PMJIT_FIGURE_RHAT] = fmax(bulk, series_rhat(&scratch->series));
}

/* ---- A column ---- */

static ColumnKind classify(const double *values, size_t count)
{
    bool is_finite = true, varies = false;
    for (size_t i = 0; i < count; i++) {
        is_finite &= isfinite(values[i]);
        varies |= values[i] != values[0];
    }
    return !is_finite ? COLUMN_NOT_FINITE : varies ? COLUMN_VARIES : COLUMN_CONSTANT;
}

ColumnSummary column_summarise(ColumnScratch *scratch, const double *values, double *quantiles)
{
    size_t count = scratch->plan->count;
    ColumnSummary summary = {classify(values, count), .divergence_shift = NAN, .energy_correlation = NAN};
    double *figures = summary.figures;
    for (size_t i = 0; i < FIGURE_COUNT; i++)
        figures[i] = NAN;
    for (size_t i = 0; i < scratch->plan->level_count; i++)
        quantiles[i] = NAN;
    if (summary.kind == COLUMN_CONSTANT && count > 0) {
        figures[PMJIT_FIGURE_MEAN] = values[0];
        figures[PMJIT_FIGURE_SD] = count > 1 ? 0 : NAN;
        find_quantiles(scratch->plan, values, 1, figures, quantiles);
    }
    if (summary.kind != COLUMN_VARIES)
        return summary;

    sort_indices(values, count, scratch->order, scratch->other_order);
    for (size_t i = 0; i < count; i++)
        scratch->sorted[i] = values[scratch->order[i]];
    find_quantiles(scratch->plan, scratch->sorted, count, figures, quantiles);
    find_moments(scratch, values, figures);
    if (scratch->plan->length >= FEWEST_DRAWS) {
        figures[PMJIT_FIGURE_ESS_TAIL] =
            fmin(quantile_ess(scratch, values, 0.05), quantile_ess(scratch, values, 0.95));
        find_rank_figures(scratch, &summary);
    }
    return summary;
}
