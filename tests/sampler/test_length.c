/* Which steps a run keeps, and when it ends: thinning, warm-up, a target ESS, a time limit and a stop. */
#include <stdlib.h>
#include <unistd.h>

#include "lib/base/memory.h"
#include "tests/sampler/targets.h"

static Normals normals = {.dimension = 3, .mean = 1, .scale = 1, .growth = 1.5};

/* ---- A sampler whose draws are the numbers of its steps ---- */

static void *count_start(const void *settings, pmjit_chain *chain, const double *position,
                         pmjit_error **error)
{
    (void)settings;
    (void)chain;
    (void)position;
    (void)error;
    return calloc(1, sizeof(double));
}

/* It calls step 19 divergent. */
static bool count_step(void *state, pmjit_chain *chain, double *position, double *statistics,
                       pmjit_error **error)
{
    (void)error;
    double step = ++*(double *)state;
    statistics[0] = step;
    statistics[1] = step == 19;
    pmjit_random_normals(pmjit_chain_random(chain), position, 3);
    return true;
}

static Fit counting_fit(pmjit_sampler_step_fn step)
{
    Fit fit = fit_new(normals_density(&normals));
    fit.sampler = pmjit_sampler_new("count", 0, count_start, step, free, NULL);
    pmjit_sampler_add_statistic(fit.sampler, "divergent__", NULL);
    pmjit_sampler_set_warmup(fit.sampler, 8);
    return fit;
}

static pmjit_draws *read_back(const char *folder)
{
    pmjit_error *error = NULL;
    pmjit_draws *draws = pmjit_draws_read(&folder, 1, &error);
    ck_assert_msg(draws, "%s", pmjit_error_message(error));
    return draws;
}

static void assert_steps(const double *rows, size_t length, size_t expected_length, double first,
                         double stride)
{
    ck_assert_uint_eq(length, expected_length);
    for (size_t i = 0; i < length; i++)
        ck_assert_double_eq(rows[5 * i], first + stride * (double)i);
}

START_TEST(thinning_and_discarding_keep_the_right_steps_in_memory_and_in_files)
{
    Fit fit = counting_fit(count_step);
    pmjit_run_set_discard(fit.run, 3, NULL);
    pmjit_run_set_thin(fit.run, 3, NULL);
    pmjit_run_set_draws(fit.run, 5, NULL);
    pmjit_run_set_keep_warmup(fit.run, _i);
    pmjit_run_set_output(fit.run, "fit", NULL);
    fit_run(&fit);
    pmjit_draws *saved = read_back("fit");
    for (int source = 0; source < 2; source++) {
        const pmjit_draws *draws = source ? saved : fit.draws;
        assert_steps(pmjit_draws_warmup_values(draws, 3), pmjit_draws_warmup_length(draws, 3), _i ? 4 : 0, 1,
                     3);
        assert_steps(pmjit_draws_values(draws, 3), pmjit_draws_length(draws, 3), 5, 14, 3);
        ck_assert_uint_eq(pmjit_draws_warmup_steps(draws), 11);
        ck_assert_int_eq(pmjit_draws_outcome(draws), PMJIT_OUTCOME_COMPLETE);
        pmjit_summary *summary = pmjit_summarise(draws, 1, NULL);
        ck_assert_double_eq(pmjit_summary_figure(summary, 0, PMJIT_FIGURE_MEAN), 20);
        ck_assert(warning_with(summary, "4 of the steps that thinning dropped diverged"));
        pmjit_summary_free(summary);
    }
    char *text = read_file("fit/chain-1.csv");
    ASSERT_CONTAINS(text, "# num_samples = 15\n");
    ASSERT_CONTAINS(text, _i ? "# save_warmup = 1\n# thin = 3\n" : "# save_warmup = 0\n# thin = 3\n");
    mem_free(text);
    pmjit_draws_free(saved);
    fit_free(&fit);
}
END_TEST

/* ---- A target ESS ---- */

static Fit aimed(double ess, size_t most_draws, size_t threads, const char *folder)
{
    Fit fit = fit_new(normals_density(&normals));
    pmjit_metropolis *walk = pmjit_metropolis_new(PMJIT_PROPOSAL_RANDOM_WALK, NULL);
    fit.sampler = pmjit_metropolis_sampler(walk, NULL);
    pmjit_metropolis_free(walk);
    pmjit_run_set_threads(fit.run, threads);
    ck_assert(ess == 0 || pmjit_run_set_target_ess(fit.run, ess, most_draws, NULL));
    ck_assert(!folder || pmjit_run_set_output(fit.run, folder, NULL));
    return fit;
}

static void assert_same_draws(const pmjit_draws *a, const pmjit_draws *b)
{
    for (size_t chain = 0; chain < 4; chain++) {
        size_t length = pmjit_draws_length(a, chain);
        ck_assert_uint_eq(pmjit_draws_length(b, chain), length);
        ck_assert(memcmp(pmjit_draws_values(a, chain), pmjit_draws_values(b, chain),
                         length * pmjit_draws_column_count(a) * sizeof(double)) == 0);
    }
}

START_TEST(a_target_is_reached_by_the_draws_of_a_plain_run_whatever_the_threads_and_the_clock)
{
    Fit fit = aimed(1000, 0, 1, "fit"), threaded = aimed(1000, 0, 3, NULL), plain = aimed(0, 0, 2, NULL);
    fit_run(&fit);
    for (size_t row = 0; row < 4; row++) {
        ck_assert_double_ge(pmjit_summary_figure(fit.summary, row, PMJIT_FIGURE_ESS_BULK), 1000);
        ck_assert_double_ge(pmjit_summary_figure(fit.summary, row, PMJIT_FIGURE_ESS_TAIL), 1000);
        ck_assert_double_le(pmjit_summary_figure(fit.summary, row, PMJIT_FIGURE_RHAT), 1.01);
    }
    ck_assert_double_lt(pmjit_summary_least_ess(fit.summary), 2000);
    ck_assert_uint_eq(pmjit_summary_warning_count(fit.summary), 0);
    pmjit_run_set_time_limit(threaded.run, 1e6, NULL);
    fit_run(&threaded);
    assert_same_draws(fit.draws, threaded.draws);
    pmjit_run_set_draws(plain.run, pmjit_draws_length(fit.draws, 0), NULL);
    fit_run(&plain);
    assert_same_draws(fit.draws, plain.draws);

    char *text = read_file("fit/chain-2.csv"), *config = read_file("fit/chain-2_config.json"), words[64];
    snprintf(words, sizeof words, "# num_samples = %zu\n", pmjit_draws_length(fit.draws, 0));
    ASSERT_CONTAINS(text, words);
    snprintf(words, sizeof words, "\"num_samples\": %zu,", pmjit_draws_length(fit.draws, 0));
    ASSERT_CONTAINS(config, words);
    mem_free(text);
    mem_free(config);
    fit_free(&fit);
    fit_free(&threaded);
    fit_free(&plain);
}
END_TEST

START_TEST(a_run_says_when_it_gives_up_and_so_do_its_files)
{
    Fit fit = aimed(1000, 333, 2, "fit");
    fit_run(&fit);
    pmjit_draws *saved = read_back("fit");
    pmjit_summary *summary = pmjit_summarise(saved, 1, NULL);
    ck_assert_int_eq(pmjit_draws_outcome(fit.draws), PMJIT_OUTCOME_GAVE_UP);
    ck_assert_uint_eq(pmjit_draws_length(saved, 3), 333);
    ck_assert(warning_with(fit.summary, "its cap of 333 draws in each chain.\n  The ESS is lowest for "));
    ck_assert(warning_with(summary, "the target of an ESS of 1000, with chains that agree, was not reached"));
    pmjit_summary_free(summary);
    pmjit_draws_free(saved);
    fit_free(&fit);
}
END_TEST

/* Independent draws, whose mean differs a little between chains. */
static bool shifted_step(void *state, pmjit_chain *chain, double *position, double *statistics,
                         pmjit_error **error)
{
    count_step(state, chain, position, statistics, error);
    statistics[0] = position[0];
    position[1] += 0.2 * (double)pmjit_chain_number(chain);
    return true;
}

START_TEST(enough_ess_from_chains_that_disagree_is_not_the_target)
{
    Fit fit = counting_fit(shifted_step);
    pmjit_run_set_target_ess(fit.run, 20, 500, NULL);
    pmjit_run_set_draws(fit.run, 400, NULL);
    fit_run(&fit);
    ck_assert_double_gt(pmjit_summary_least_ess(fit.summary), 20);
    ck_assert_int_eq(pmjit_draws_outcome(fit.draws), PMJIT_OUTCOME_GAVE_UP);
    ck_assert(warning_with(fit.summary, "R-hat is highest for x[2] ("));
    fit_free(&fit);
}
END_TEST

/* ---- Stopping ---- */

static bool slow_step(void *state, pmjit_chain *chain, double *position, double *statistics,
                      pmjit_error **error)
{
    usleep(200);
    return count_step(state, chain, position, statistics, error);
}

/* Without the limit this would take days. */
START_TEST(a_time_limit_ends_a_run_in_warm_up_or_after_it)
{
    Fit fit = counting_fit(slow_step);
    pmjit_run_set_draws(fit.run, 1000000000, NULL);
    pmjit_run_set_discard(fit.run, _i ? 1000000000 : 0, NULL);
    pmjit_run_set_time_limit(fit.run, 0.2, NULL);
    fit_run(&fit);
    ck_assert_int_eq(pmjit_draws_outcome(fit.draws), PMJIT_OUTCOME_TIME_LIMIT);
    ck_assert(warning_with(fit.summary, _i ? "reached its time limit after 0 of 4000000000 draws"
                                           : "reached its time limit after "));
    fit_free(&fit);
}
END_TEST

/* Its steps after the twentieth go on until the density gives NaN. */
static bool endless_step(void *state, pmjit_chain *chain, double *position, double *statistics,
                         pmjit_error **error)
{
    count_step(state, chain, position, statistics, error);
    while (statistics[0] > 20 && !isnan(pmjit_chain_logdensity(chain, position)))
        usleep(100);
    return statistics[0] <= 20 || pmjit_fail(error, PMJIT_ERROR_RUN, "the density is NaN");
}

static bool until_twenty_steps(void *context, const pmjit_progress *progress)
{
    (void)context;
    return pmjit_progress_done(progress) < 20;
}

START_TEST(a_stop_cuts_a_long_step_short_and_the_files_say_how_far_it_got)
{
    Fit fit = counting_fit(endless_step);
    pmjit_sampler_set_interruptible(fit.sampler, true);
    pmjit_run_set_chains(fit.run, 1, NULL);
    pmjit_run_set_progress(fit.run, until_twenty_steps, NULL, 0);
    pmjit_run_set_output(fit.run, "fit", NULL);
    fit_run(&fit);
    pmjit_draws *saved = read_back("fit");
    assert_steps(pmjit_draws_values(saved, 0), pmjit_draws_length(saved, 0), 12, 9, 1);
    ck_assert_int_eq(pmjit_draws_outcome(saved), PMJIT_OUTCOME_STOPPED);
    char *text = read_file("fit/chain-1.csv");
    ASSERT_CONTAINS(text, "# num_samples = 12\n# pmjit_planned_draws = 1000\n");
    mem_free(text);
    pmjit_draws_free(saved);
    fit_free(&fit);
}
END_TEST

static bool until_sampling(void *context, const pmjit_progress *progress)
{
    (void)context;
    return pmjit_progress_is_warming_up(progress);
}

/* A thread that kept to one chain would never let the others end their warm-up. */
START_TEST(chains_take_turns_on_one_thread)
{
    Fit fit = counting_fit(slow_step);
    pmjit_run_set_threads(fit.run, 1);
    pmjit_run_set_thin(fit.run, 1000000, NULL);
    pmjit_run_set_progress(fit.run, until_sampling, NULL, 0);
    fit_run(&fit);
    ck_assert_int_eq(pmjit_draws_outcome(fit.draws), PMJIT_OUTCOME_STOPPED);
    fit_free(&fit);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("length");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, thinning_and_discarding_keep_the_right_steps_in_memory_and_in_files, 0, 2);
    tcase_add_test(tests, a_target_is_reached_by_the_draws_of_a_plain_run_whatever_the_threads_and_the_clock);
    tcase_add_test(tests, a_run_says_when_it_gives_up_and_so_do_its_files);
    tcase_add_test(tests, enough_ess_from_chains_that_disagree_is_not_the_target);
    tcase_add_loop_test(tests, a_time_limit_ends_a_run_in_warm_up_or_after_it, 0, 2);
    tcase_add_test(tests, a_stop_cuts_a_long_step_short_and_the_files_say_how_far_it_got);
    tcase_add_test(tests, chains_take_turns_on_one_thread);
    Suite *suite = suite_create("length");
    suite_add_tcase(suite, tests);
    return suite;
}
