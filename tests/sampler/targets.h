/* Densities with known answers, and short ways to sample them. */
#ifndef TESTS_SAMPLER_TARGETS_H
#define TESTS_SAMPLER_TARGETS_H

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "lib/pmjit.h"
#include "tests/support/run.h"

/* Normals with mean `mean` and sd `scale` × growth^i, where neighbours have the given correlation. */
typedef struct {
    size_t dimension;
    double mean, scale, growth, correlation;
} Normals;

#define STANDARD_NORMALS(n) ((Normals){.dimension = (n), .scale = 1, .growth = 1})

static inline double normals_gradient(void *local, const double *u, double *gradient)
{
    const Normals *normals = local;
    double value = 0, previous = 0, sd = normals->scale, r = normals->correlation;
    for (size_t i = 0; i < normals->dimension; i++, sd *= normals->growth) {
        double z = (u[i] - normals->mean) / sd, residual = z - r * previous;
        double slope = i == 0 ? -residual : -residual / (1 - r * r);
        value += 0.5 * residual * slope;
        gradient[i] = slope / sd;
        if (i > 0)
            gradient[i - 1] -= r * slope * normals->growth / sd;
        previous = z;
    }
    return value;
}

static inline pmjit_density *density_of(size_t dimension, pmjit_density_gradient_fn gradient, void *context)
{
    pmjit_density *density = pmjit_density_new("target", dimension, context, NULL);
    pmjit_density_set_gradient(density, gradient);
    return density;
}

static inline pmjit_density *normals_density(Normals *normals)
{
    return density_of(normals->dimension, normals_gradient, normals);
}

/* A run and all that it needs, so that a test sets only what it is about. */
typedef struct {
    pmjit_density *density;
    pmjit_nuts *nuts;
    pmjit_sampler *sampler; /* made from `nuts`, unless the test puts one here */
    pmjit_run *run;
    pmjit_draws *draws;
    pmjit_summary *summary;
    pmjit_error *error;
} Fit;

/* Takes over the density. */
static inline Fit fit_new(pmjit_density *density)
{
    Fit fit = {.density = density, .nuts = pmjit_nuts_new(NULL), .run = pmjit_run_new(NULL)};
    pmjit_run_set_seed(fit.run, 1);
    return fit;
}

static inline bool fit_try(Fit *fit)
{
    if (!fit->sampler)
        fit->sampler = pmjit_nuts_sampler(fit->nuts, NULL);
    fit->draws = pmjit_sample(fit->sampler, fit->density, fit->run, &fit->error);
    if (fit->draws)
        fit->summary = pmjit_summarise(fit->draws, 0, &fit->error);
    return fit->summary != NULL;
}

static inline void fit_run(Fit *fit)
{
    bool ok = fit_try(fit);
    ck_assert_msg(ok, "%s", pmjit_error_message(fit->error));
}

static inline void fit_free(Fit *fit)
{
    pmjit_error_free(fit->error);
    pmjit_summary_free(fit->summary);
    pmjit_draws_free(fit->draws);
    pmjit_run_free(fit->run);
    pmjit_sampler_free(fit->sampler);
    pmjit_nuts_free(fit->nuts);
    pmjit_density_free(fit->density);
}

/* Runs a fit that must fail, and frees it. */
static inline void fit_must_fail(Fit *fit, pmjit_error_kind kind, const char *part)
{
    ck_assert(!fit_try(fit));
    ASSERT_CONTAINS(pmjit_error_message(fit->error), part);
    ck_assert_int_eq(pmjit_error_kind_of(fit->error), kind);
    fit_free(fit);
}

/* The warning that has `part` in it, or NULL. */
static inline const char *warning_with(const pmjit_summary *summary, const char *part)
{
    for (size_t i = 0; i < pmjit_summary_warning_count(summary); i++) {
        if (strstr(pmjit_summary_warning(summary, i), part))
            return pmjit_summary_warning(summary, i);
    }
    return NULL;
}

/* For a target that is not far from normal: within 4.5 standard errors, with enough draws to tell. */
static inline void assert_moments(const pmjit_summary *summary, size_t row, double mean, double sd)
{
    double ess = fmin(pmjit_summary_figure(summary, row, PMJIT_FIGURE_ESS_BULK),
                      pmjit_summary_figure(summary, row, PMJIT_FIGURE_ESS_TAIL));
    ck_assert_double_gt(ess, 200);
    ck_assert_double_eq_tol(pmjit_summary_figure(summary, row, PMJIT_FIGURE_MEAN), mean,
                            4.5 * pmjit_summary_figure(summary, row, PMJIT_FIGURE_MCSE));
    ck_assert_double_eq_tol(pmjit_summary_figure(summary, row, PMJIT_FIGURE_SD) / sd, 1, 4.5 / sqrt(ess));
}

static inline void assert_normals(const pmjit_summary *summary, const Normals *normals)
{
    for (size_t i = 0; i < normals->dimension; i++)
        assert_moments(summary, 1 + i, normals->mean, normals->scale * pow(normals->growth, (double)i));
}

typedef struct {
    double least, most, mean;
} Spread;

/* Of one column, over all chains. */
static inline Spread spread_of(const pmjit_draws *draws, const char *name)
{
    size_t column = pmjit_draws_find(draws, name), width = pmjit_draws_column_count(draws), count = 0;
    ck_assert_uint_lt(column, width);
    Spread spread = {INFINITY, -INFINITY, 0};
    for (size_t chain = 0; chain < pmjit_draws_chain_count(draws); chain++) {
        for (size_t i = 0; i < pmjit_draws_length(draws, chain); i++, count++) {
            double value = pmjit_draws_values(draws, chain)[i * width + column];
            spread = (Spread){fmin(spread.least, value), fmax(spread.most, value), spread.mean + value};
        }
    }
    spread.mean /= (double)count;
    return spread;
}

#endif
