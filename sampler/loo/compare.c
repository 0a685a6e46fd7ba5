/* Comparing fits of the same observations. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "sampler/loo/loo.h"
#include "sampler/loo/stacking.h"

enum { COMPARISON_FIGURES = PMJIT_COMPARISON_WEIGHT + 1 };

/* A difference is clear if it is beyond both: below 4, its standard error is itself unreliable. */
static const double LEAST_DIFFERENCE = 4, LEAST_STANDARD_ERRORS = 2;

struct pmjit_comparison {
    size_t count;
    size_t *ranked;
    double *figures[COMPARISON_FIGURES];
    char *verdict;
};

typedef struct {
    const pmjit_loo *const *fits;
    const char *const *names;
    size_t count, observations;
    double *elpds; /* each fit's, in the order of the first's observations; then room for one more fit's */
} Lineup;

/* ---- Matching observations ---- */

static int by_name(const void *a, const void *b, void *names)
{
    size_t i = *(const size_t *)a, j = *(const size_t *)b;
    int order = strcmp(((char **)names)[i], ((char **)names)[j]);
    return order ? order : (i > j) - (i < j);
}

static void order_by_name(const pmjit_loo *loo, size_t *order)
{
    for (size_t i = 0; i < loo->count; i++)
        order[i] = i;
    qsort_r(order, loo->count, sizeof *order, by_name, loo->names.items);
}

/* Two models may give one column different names. */
static bool has_same_values(const pmjit_loo *a, const pmjit_loo *b)
{
    for (size_t i = 0; i < a->count; i++)
        if (a->observed[i] != b->observed[i])
            return false;
    return true;
}

#define NOT_THE_SAME "`%s` and `%s` cannot be compared, as they are not fits of the same observations: "

static bool check_same(const Lineup *lineup, size_t fit, size_t in_first, size_t in_fit, pmjit_error **error)
{
    const pmjit_loo *first = lineup->fits[0], *other = lineup->fits[fit];
    const char *first_name = first->names.items[in_first], *name = other->names.items[in_fit];
    int order = strcmp(first_name, name);
    if (order != 0)
        return error_set(error, PMJIT_ERROR_ARGUMENT, NOT_THE_SAME "only the %s has %s", lineup->names[0],
                         lineup->names[fit], order < 0 ? "first" : "second", order < 0 ? first_name : name);
    double first_value = first->observed[in_first], value = other->observed[in_fit];
    if (fabs(first_value - value) > 1e-9 * fabs(value))
        return error_set(error, PMJIT_ERROR_ARGUMENT, NOT_THE_SAME "%s is %s in one and %s in the other",
                         lineup->names[0], lineup->names[fit], name, number_text(first_value).text,
                         number_text(value).text);
    return true;
}

/* `orders` has room for two lists of the observations. */
static bool line_up_fit(Lineup *lineup, size_t fit, size_t *orders, pmjit_error **error)
{
    const pmjit_loo *first = lineup->fits[0], *other = lineup->fits[fit];
    size_t count = lineup->observations, *first_order = orders, *order = orders + count;
    double *elpds = lineup->elpds + fit * count;
    if (other->count != count)
        return error_set(error, PMJIT_ERROR_ARGUMENT, NOT_THE_SAME "one has %zu and the other %zu",
                         lineup->names[0], lineup->names[fit], count, other->count);
    order_by_name(first, first_order);
    order_by_name(other, order);
    for (size_t i = 0; i < count; i++) {
        if (!check_same(lineup, fit, first_order[i], order[i], NULL)) {
            memcpy(elpds, other->pointwise[PMJIT_POINTWISE_ELPD], count * sizeof *elpds);
            return has_same_values(first, other) || check_same(lineup, fit, first_order[i], order[i], error);
        }
        elpds[first_order[i]] = other->pointwise[PMJIT_POINTWISE_ELPD][order[i]];
    }
    return true;
}

static bool line_up(Lineup *lineup, pmjit_error **error)
{
    lineup->elpds = mem_aligned(lineup->count + 1, lineup->observations * sizeof(double));
    size_t *orders = lineup->elpds ? mem_alloc(2 * lineup->observations, sizeof *orders) : NULL;
    if (!orders)
        return error_out_of_memory(error);
    bool ok = true;
    for (size_t fit = 0; ok && fit < lineup->count; fit++)
        ok = line_up_fit(lineup, fit, orders, error);
    mem_free(orders);
    return ok;
}

/* ---- The comparison ---- */

static void rank_fits(size_t *ranked, const Lineup *lineup)
{
    for (size_t fit = 0; fit < lineup->count; fit++) {
        double elpd = lineup->fits[fit]->figures[PMJIT_LOO_ELPD];
        size_t place = fit;
        for (; place > 0 && lineup->fits[ranked[place - 1]]->figures[PMJIT_LOO_ELPD] < elpd; place--)
            ranked[place] = ranked[place - 1];
        ranked[place] = fit;
    }
}

static void take_differences(pmjit_comparison *comparison, const Lineup *lineup)
{
    size_t count = lineup->observations;
    const double *best = lineup->elpds + comparison->ranked[0] * count;
    double *differences = lineup->elpds + lineup->count * count;
    for (size_t fit = 0; fit < lineup->count; fit++) {
        for (size_t i = 0; i < count; i++)
            differences[i] = lineup->elpds[fit * count + i] - best[i];
        comparison->figures[PMJIT_COMPARISON_DIFFERENCE][fit] = sum_of(differences, count);
        comparison->figures[PMJIT_COMPARISON_DIFFERENCE_SE][fit] = standard_error_of_sum(differences, count);
    }
}

static bool is_clearly_worse(const pmjit_comparison *comparison, size_t fit)
{
    double gap = -comparison->figures[PMJIT_COMPARISON_DIFFERENCE][fit];
    return gap > LEAST_DIFFERENCE &&
           gap > LEAST_STANDARD_ERRORS * comparison->figures[PMJIT_COMPARISON_DIFFERENCE_SE][fit];
}

static char *verdict_of(const pmjit_comparison *comparison, const Lineup *lineup)
{
    size_t rival = 1;
    while (rival < lineup->count && is_clearly_worse(comparison, comparison->ranked[rival]))
        rival++;
    Text text = {0};
    const char *best = lineup->names[comparison->ranked[0]];
    if (rival == lineup->count)
        text_format(&text,
                    "`%s` predicts best: it leads by more than %g, and by more than %g standard errors.",
                    best, LEAST_DIFFERENCE, LEAST_STANDARD_ERRORS);
    else
        text_format(&text,
                    "`%s` does not clearly predict better than `%s`: it leads by less than %g, or by less "
                    "than %g standard errors.",
                    best, lineup->names[comparison->ranked[rival]], LEAST_DIFFERENCE, LEAST_STANDARD_ERRORS);
    size_t unreliable = 0;
    for (size_t fit = 0; fit < lineup->count; fit++)
        unreliable += lineup->fits[fit]->unreliable_count;
    if (unreliable)
        text_add(&text, " But some Pareto k are too high for these figures to be trusted.");
    return text_finish(&text);
}

/* Returns false if memory ran out. */
static bool compare(pmjit_comparison *comparison, const Lineup *lineup)
{
    comparison->count = lineup->count;
    for (int figure = 0; figure < COMPARISON_FIGURES; figure++)
        if (!(comparison->figures[figure] = mem_alloc(lineup->count, sizeof(double))))
            return false;
    comparison->ranked = mem_alloc(lineup->count, sizeof(size_t));
    if (!comparison->ranked)
        return false;
    rank_fits(comparison->ranked, lineup);
    take_differences(comparison, lineup);
    comparison->verdict = verdict_of(comparison, lineup);
    return comparison->verdict && stacking_weights(lineup->elpds, lineup->count, lineup->observations,
                                                   comparison->figures[PMJIT_COMPARISON_WEIGHT]);
}

pmjit_comparison *pmjit_compare(const pmjit_loo *const *fits, const char *const *names, size_t count,
                                pmjit_error **error)
{
    if (count < 2) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "a comparison needs at least 2 fits");
        return NULL;
    }
    Lineup lineup = {.fits = fits, .names = names, .count = count, .observations = fits[0]->count};
    pmjit_comparison *comparison = NULL;
    if (line_up(&lineup, error)) {
        comparison = mem_alloc(1, sizeof *comparison);
        if (!comparison || !compare(comparison, &lineup)) {
            error_out_of_memory(error);
            pmjit_comparison_free(comparison);
            comparison = NULL;
        }
    }
    mem_free(lineup.elpds);
    return comparison;
}

void pmjit_comparison_free(pmjit_comparison *comparison)
{
    if (!comparison)
        return;
    for (int figure = 0; figure < COMPARISON_FIGURES; figure++)
        mem_free(comparison->figures[figure]);
    mem_free(comparison->ranked);
    mem_free(comparison->verdict);
    mem_free(comparison);
}

size_t pmjit_comparison_ranked(const pmjit_comparison *comparison, size_t rank)
{
    return rank < comparison->count ? comparison->ranked[rank] : SIZE_MAX;
}

double pmjit_comparison_estimate(const pmjit_comparison *comparison, size_t fit,
                                 pmjit_comparison_figure figure)
{
    bool exists = fit < comparison->count && (size_t)figure < COMPARISON_FIGURES;
    return exists ? comparison->figures[figure][fit] : (double)NAN;
}

const char *pmjit_comparison_verdict(const pmjit_comparison *comparison)
{
    return comparison->verdict;
}
