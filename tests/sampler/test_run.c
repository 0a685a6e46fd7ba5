/* Runs of chains: seeds and threads, starts, progress, failures, and a sampler written outside the library.
 */
#include <glob.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "lib/math/matrix/matrix.h"
#include "tests/sampler/targets.h"

static Normals normals = {.dimension = 3, .mean = 1, .scale = 1, .growth = 1.5};

static bool same_chain(const Fit *a, size_t chain_a, const Fit *b, size_t chain_b)
{
    size_t count = pmjit_draws_length(a->draws, chain_a) * pmjit_draws_column_count(a->draws);
    const double *x = pmjit_draws_values(a->draws, chain_a), *y = pmjit_draws_values(b->draws, chain_b);
    size_t same = 0;
    while (same < count && x[same] == y[same])
        same++;
    return same == count;
}

static Fit fitted(uint64_t seed, size_t first_chain, size_t chains, size_t threads)
{
    Fit fit = fit_new(normals_density(&normals));
    pmjit_run_set_seed(fit.run, seed);
    pmjit_run_set_first_chain(fit.run, first_chain, NULL);
    pmjit_run_set_chains(fit.run, chains, NULL);
    pmjit_run_set_threads(fit.run, threads);
    fit_run(&fit);
    return fit;
}

START_TEST(draws_depend_on_the_seed_and_the_chain_number_alone)
{
    Fit serial = fitted(7, 1, 5, 1), threaded = fitted(7, 1, 5, 3), part = fitted(7, 4, 2, 8);
    Fit other = fitted(8, 1, 2, 1);
    for (size_t chain = 0; chain < 5; chain++)
        ck_assert(same_chain(&serial, chain, &threaded, chain));
    ck_assert(same_chain(&serial, 3, &part, 0) && same_chain(&serial, 4, &part, 1));
    ck_assert(!same_chain(&serial, 0, &serial, 1));
    ck_assert(!same_chain(&serial, 0, &other, 0) && !same_chain(&serial, 1, &other, 0));
    fit_free(&serial);
    fit_free(&threaded);
    fit_free(&part);
    fit_free(&other);
}
END_TEST

START_TEST(a_chain_stepped_by_hand_is_the_chain_of_a_run)
{
    Fit fit = fitted(7, 2, 1, 1);
    pmjit_chain *chain = pmjit_chain_new(fit.sampler, fit.density, 7, 2, NULL, NULL);
    for (size_t i = 0; i <= pmjit_sampler_warmup(fit.sampler); i++)
        ck_assert(pmjit_chain_step(chain, NULL));
    const double *first = pmjit_draws_values(fit.draws, 0);
    ck_assert_double_eq(pmjit_chain_statistics(chain)[0], first[0]);
    ck_assert_double_eq(pmjit_chain_position(chain)[2], first[pmjit_draws_find(fit.draws, "x[3]")]);
    pmjit_chain_free(chain);
    fit_free(&fit);
}
END_TEST

static size_t thread_count(void)
{
    glob_t threads;
    ck_assert_int_eq(glob("/proc/self/task/*", 0, NULL, &threads), 0);
    size_t count = threads.gl_pathc;
    globfree(&threads);
    return count;
}

/* A product that is large enough for a threaded BLAS to share out. */
static double multiplying_gradient(void *local, const double *u, double *gradient)
{
    enum { SIDE = 300 };
    static double factor[SIDE * SIDE], product[SIDE * SIDE];
    matrix_product(SIDE, SIDE, SIDE, 1LL << MATRIX_BLAS_FROM_SHIFT, factor, factor, product, NULL);
    *(size_t *)local = thread_count();
    return normals_gradient(&normals, u, gradient);
}

START_TEST(blas_adds_no_threads_to_those_of_the_chains)
{
    size_t threads = 0;
    Fit fit = fit_new(density_of(3, multiplying_gradient, &threads));
    pmjit_nuts_set_warmup(fit.nuts, 0, NULL);
    pmjit_nuts_set_max_depth(fit.nuts, 1, NULL);
    pmjit_run_set_chains(fit.run, 1, NULL);
    pmjit_run_set_draws(fit.run, 1, NULL);
    fit_run(&fit);
    ck_assert_uint_eq(threads, 1);
    fit_free(&fit);
}
END_TEST

/* ---- Locals ---- */

static atomic_ulong calls, live_locals;

static void *make_counter(void *context, pmjit_error **error)
{
    (void)context;
    (void)error;
    live_locals++;
    return calloc(1, sizeof(unsigned long));
}

static void release_counter(void *counter)
{
    calls += *(unsigned long *)counter;
    live_locals--;
    free(counter);
}

static double counted_gradient(void *counter, const double *u, double *gradient)
{
    ++*(unsigned long *)counter;
    return normals_gradient(&normals, u, gradient);
}

START_TEST(each_chain_has_its_own_local_and_counts_every_gradient)
{
    Fit fit = fit_new(density_of(3, counted_gradient, NULL));
    pmjit_density_set_locals(fit.density, make_counter, release_counter);
    fit_run(&fit);
    uint64_t reported = 0;
    for (size_t chain = 0; chain < 4; chain++)
        reported += pmjit_draws_gradients(fit.draws, chain);
    ck_assert_uint_eq(reported, calls);
    ck_assert_uint_eq(live_locals, 0);
    fit_free(&fit);
}
END_TEST

/* ---- A sampler of the host's own: random-walk Metropolis in three dimensions ---- */

typedef struct {
    double position[3], log_density, scale;
} Walker;

static void *walk_start(const void *scale, pmjit_chain *chain, const double *position, pmjit_error **error)
{
    (void)error;
    Walker *walker = malloc(sizeof *walker);
    *walker =
        (Walker){.log_density = pmjit_chain_logdensity(chain, position), .scale = *(const double *)scale};
    memcpy(walker->position, position, sizeof walker->position);
    return walker;
}

static bool walk_step(void *state, pmjit_chain *chain, double *position, double *statistics,
                      pmjit_error **error)
{
    (void)error;
    Walker *walker = state, proposal = *walker;
    double noise[3];
    pmjit_random_normals(pmjit_chain_random(chain), noise, 3);
    for (size_t i = 0; i < 3; i++)
        proposal.position[i] += walker->scale * noise[i];
    proposal.log_density = pmjit_chain_logdensity(chain, proposal.position);
    statistics[1] = fmin(1, exp(proposal.log_density - walker->log_density));
    if (pmjit_random_uniform(pmjit_chain_random(chain)) < statistics[1])
        *walker = proposal;
    statistics[0] = walker->log_density;
    memcpy(position, walker->position, sizeof walker->position);
    return true;
}

static pmjit_sampler *walk_sampler(double *scale)
{
    pmjit_sampler *sampler = pmjit_sampler_new("walk", 0, walk_start, walk_step, free, NULL);
    pmjit_sampler_set_settings(sampler, scale, NULL);
    pmjit_sampler_set_warmup(sampler, 100);
    pmjit_sampler_add_statistic(sampler, "accept_stat__", NULL);
    return sampler;
}

static double normals_value(void *local, const double *u)
{
    double gradient[3];
    return normals_gradient(local, u, gradient);
}

static pmjit_density *value_only_density(void)
{
    pmjit_density *density = pmjit_density_new("plain", 3, &normals, NULL);
    pmjit_density_set_value(density, normals_value);
    return density;
}

START_TEST(a_hosts_sampler_gets_chains_and_summaries)
{
    Fit fit = fit_new(_i ? normals_density(&normals) : value_only_density());
    fit.sampler = walk_sampler(&(double){2});
    pmjit_run_set_draws(fit.run, 10000, NULL);
    fit_run(&fit);
    assert_normals(fit.summary, &normals);
    ck_assert_double_eq_tol(pmjit_summary_chain_figure(fit.summary, 0, PMJIT_CHAIN_ACCEPTANCE), 0.3, 0.1);
    ck_assert_double_nan(pmjit_summary_chain_figure(fit.summary, 0, PMJIT_CHAIN_DIVERGENCES));
    ck_assert_uint_eq(pmjit_summary_warning_count(fit.summary), 0);
    fit_free(&fit);
}
END_TEST

START_TEST(a_density_of_too_low_an_order_is_refused)
{
    Fit fit = fit_new(value_only_density());
    fit_must_fail(&fit, PMJIT_ERROR_ARGUMENT, "`nuts` needs a gradient, which the density `plain` lacks");
}
END_TEST

START_TEST(variables_must_match_the_dimension)
{
    Fit fit = fit_new(normals_density(&normals));
    pmjit_density_add_variable(fit.density, "a", 0, NULL, NULL);
    fit_must_fail(&fit, PMJIT_ERROR_ARGUMENT, "has dimension 3, but its variables have 1 cells");
}
END_TEST

/* ---- Starts ---- */

START_TEST(chains_start_where_they_are_asked_to)
{
    Fit fit = fit_new(normals_density(&normals));
    fit.sampler = walk_sampler(&(double){0});
    pmjit_run_set_chains(fit.run, 2, NULL);
    pmjit_run_add_start(fit.run, (double[]){5, 6, NAN}, 3, NULL);
    pmjit_run_add_start(fit.run, (double[]){8, 9, NAN}, 3, NULL);
    fit_run(&fit);
    ck_assert_double_eq(pmjit_draws_values(fit.draws, 0)[2], 5);
    ck_assert_double_eq(pmjit_draws_values(fit.draws, 1)[3], 9);
    Spread chance = spread_of(fit.draws, "x[3]");
    ck_assert(chance.least > -2 && chance.least < chance.most && chance.most < 2);
    fit_free(&fit);
}
END_TEST

START_TEST(starts_must_suit_the_run)
{
    Fit fit = fit_new(normals_density(&normals));
    pmjit_run_add_start(fit.run, (double[]){0, _i == 2 ? INFINITY : 0, 0}, _i == 0 ? 2 : 3, NULL);
    if (_i == 1)
        pmjit_run_add_start(fit.run, (double[]){0, 0, 0}, 3, NULL);
    static const char *const parts[] = {"the start has dimension 2", "2 starting points for 4 chains",
                                        "element 2 is Inf"};
    fit_must_fail(&fit, PMJIT_ERROR_ARGUMENT, parts[_i]);
}
END_TEST

/* A standard normal that exists only above a bound. */
static double bounded_gradient(void *bound, const double *u, double *gradient)
{
    gradient[0] = -u[0];
    return u[0] > *(double *)bound ? -0.5 * u[0] * u[0] : -INFINITY;
}

START_TEST(a_start_is_tried_again_until_it_is_finite)
{
    Fit fit = fit_new(density_of(1, bounded_gradient, &(double){1.5}));
    fit_run(&fit);
    ck_assert_double_gt(spread_of(fit.draws, "x[1]").least, 1.5);
    fit_free(&fit);
}
END_TEST

static bool blame_the_bound(void *bound, const double *u, pmjit_error **error)
{
    return u[0] > *(double *)bound || pmjit_fail(error, PMJIT_ERROR_MODEL, "x is below its bound");
}

START_TEST(a_failed_start_gives_the_densitys_own_reason)
{
    Fit fit = fit_new(density_of(1, bounded_gradient, &(double){3}));
    pmjit_density_set_diagnose(fit.density, blame_the_bound);
    fit_must_fail(&fit, PMJIT_ERROR_MODEL, "error: x is below its bound\nnote: chain ");
}
END_TEST

static double cusp_gradient(void *local, const double *u, double *gradient)
{
    (void)local;
    gradient[0] = -0.5 / sqrt(u[0]);
    return -sqrt(u[0]);
}

START_TEST(a_failed_start_says_what_was_not_finite)
{
    Fit fit = fit_new(density_of(1, bounded_gradient, &(double){3}));
    fit_must_fail(&fit, PMJIT_ERROR_RUN, "the log density is -Inf");
    fit = fit_new(density_of(1, cusp_gradient, NULL));
    pmjit_run_add_start(fit.run, &(double){0}, 1, NULL);
    fit_must_fail(&fit, PMJIT_ERROR_RUN, "element 1 of the gradient is -Inf");
}
END_TEST

static bool fail_in_the_tail(void *local, const double *u, double *values, pmjit_error **error)
{
    (void)local;
    (void)error;
    values[0] = u[0];
    return u[0] < 3;
}

START_TEST(a_callback_that_fails_in_silence_still_gives_an_error)
{
    Fit fit = fit_new(normals_density(&normals));
    pmjit_density_add_variable(fit.density, "a", 0, NULL, NULL);
    pmjit_density_set_constrain(fit.density, fail_in_the_tail);
    fit_must_fail(&fit, PMJIT_ERROR_RUN, "failed and gave no reason");
}
END_TEST

/* ---- Progress ---- */

typedef struct {
    pthread_t caller;
    uint64_t done, total, stop_at;
    bool is_orderly;
} Watcher;

static bool watch(void *context, const pmjit_progress *progress)
{
    Watcher *watcher = context;
    watcher->is_orderly &=
        pthread_equal(watcher->caller, pthread_self()) && pmjit_progress_done(progress) >= watcher->done;
    watcher->done = pmjit_progress_done(progress);
    watcher->total = pmjit_progress_total(progress);
    return watcher->done < watcher->stop_at;
}

static Fit watched(Watcher *watcher, uint64_t stop_at, size_t threads)
{
    *watcher = (Watcher){.caller = pthread_self(), .stop_at = stop_at, .is_orderly = true};
    Fit fit = fit_new(normals_density(&normals));
    pmjit_run_set_threads(fit.run, threads);
    pmjit_run_set_progress(fit.run, watch, watcher, 0);
    fit_run(&fit);
    return fit;
}

START_TEST(progress_is_reported_on_the_callers_thread_to_the_end)
{
    Watcher watcher;
    Fit fit = watched(&watcher, UINT64_MAX, 3);
    ck_assert(watcher.is_orderly);
    ck_assert_uint_eq(watcher.total, 4 * (pmjit_sampler_warmup(fit.sampler) + 1000));
    ck_assert_uint_eq(watcher.done, watcher.total);
    fit_free(&fit);
}
END_TEST

START_TEST(a_stopped_run_keeps_its_draws_and_says_so)
{
    Watcher watcher;
    Fit whole = fitted(1, 1, 4, 1);
    Fit fit = watched(&watcher, 4 * pmjit_sampler_warmup(whole.sampler) + 2000, 1);
    size_t made = 0;
    for (size_t chain = 0; chain < 4; chain++) {
        made += pmjit_draws_length(fit.draws, chain);
        ck_assert(same_chain(&fit, chain, &whole, chain));
    }
    ck_assert(made >= 2000 && made < 4000);
    char words[64];
    snprintf(words, sizeof words, "was stopped after %zu of 4000 draws", made);
    ck_assert(warning_with(fit.summary, words));
    ck_assert_int_eq(pmjit_draws_outcome(fit.draws), PMJIT_OUTCOME_STOPPED);
    assert_normals(fit.summary, &normals);
    fit_free(&fit);
    fit_free(&whole);
}
END_TEST

START_TEST(a_run_stopped_in_warm_up_has_no_figures)
{
    Watcher watcher;
    Fit fit = watched(&watcher, 10, 1);
    ck_assert_double_nan(pmjit_summary_figure(fit.summary, 1, PMJIT_FIGURE_MEAN));
    ck_assert(warning_with(fit.summary, "stopped after 0 of 4000 draws"));
    fit_free(&fit);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("run");
    tcase_add_test(tests, draws_depend_on_the_seed_and_the_chain_number_alone);
    tcase_add_test(tests, a_chain_stepped_by_hand_is_the_chain_of_a_run);
    tcase_add_test(tests, blas_adds_no_threads_to_those_of_the_chains);
    tcase_add_test(tests, each_chain_has_its_own_local_and_counts_every_gradient);
    tcase_add_loop_test(tests, a_hosts_sampler_gets_chains_and_summaries, 0, 2);
    tcase_add_test(tests, a_density_of_too_low_an_order_is_refused);
    tcase_add_test(tests, variables_must_match_the_dimension);
    tcase_add_test(tests, chains_start_where_they_are_asked_to);
    tcase_add_loop_test(tests, starts_must_suit_the_run, 0, 3);
    tcase_add_test(tests, a_start_is_tried_again_until_it_is_finite);
    tcase_add_test(tests, a_failed_start_gives_the_densitys_own_reason);
    tcase_add_test(tests, a_failed_start_says_what_was_not_finite);
    tcase_add_test(tests, a_callback_that_fails_in_silence_still_gives_an_error);
    tcase_add_test(tests, progress_is_reported_on_the_callers_thread_to_the_end);
    tcase_add_test(tests, a_stopped_run_keeps_its_draws_and_says_so);
    tcase_add_test(tests, a_run_stopped_in_warm_up_has_no_figures);
    Suite *suite = suite_create("run");
    suite_add_tcase(suite, tests);
    return suite;
}
