/* Resuming and extending a run through the C interface. */
#include <unistd.h>

#include "lib/base/memory.h"
#include "sampler/checkpoint/files.h"
#include "tests/sampler/targets.h"

static Normals normals = {.dimension = 6, .scale = 0.1, .growth = 2, .correlation = 0.5};
static long evaluations, stop_after;

static double counted_gradient(void *local, const double *u, double *gradient)
{
    evaluations++;
    return normals_gradient(local, u, gradient);
}

static bool goes_on(void *context, const pmjit_progress *progress)
{
    (void)context, (void)progress;
    return evaluations < stop_after;
}

static Fit counted_fit(void)
{
    Fit fit = fit_new(density_of(normals.dimension, counted_gradient, &normals));
    pmjit_run_set_threads(fit.run, 1);
    return fit;
}

enum { PLAIN, THINNED, TO_A_TARGET, FROM_A_STATE, WAY_COUNT };

static Fit new_fit(int way, const char *folder)
{
    Fit fit = counted_fit();
    pmjit_run_set_chains(fit.run, 3, NULL);
    ck_assert(!folder || pmjit_run_set_output(fit.run, folder, NULL));
    if (way == TO_A_TARGET)
        pmjit_run_set_target_ess(fit.run, 900, 0, NULL);
    else
        pmjit_run_set_draws(fit.run, 200, NULL);
    if (way == THINNED) {
        pmjit_run_set_thin(fit.run, 3, NULL);
        pmjit_run_set_discard(fit.run, 7, NULL);
        pmjit_run_set_keep_warmup(fit.run, true);
        pmjit_run_add_start(fit.run, (double[6]){1, NAN}, 6, NULL);
    }
    if (way == FROM_A_STATE) {
        pmjit_nuts_state *state = pmjit_nuts_state_new(6, NULL);
        ck_assert(pmjit_nuts_state_set_position(state, (double[6]){0.1}, NULL) &&
                  pmjit_nuts_state_set_low_rank(state, (double[]){1, 1, 1, 2, 2, 2}, 1, (double[]){3},
                                                (double[6]){0.6, 0.8}, NULL) &&
                  pmjit_nuts_add_start(fit.nuts, state, NULL) &&
                  pmjit_nuts_add_stages(fit.nuts, "search(guess=0.25), windowed(200, toward=median)", NULL));
        pmjit_nuts_state_free(state);
    }
    return fit;
}

static Fit resumed_fit(const char *folder)
{
    Fit fit = counted_fit();
    pmjit_run_free(fit.run);
    fit.run = pmjit_run_resume(folder, &fit.error);
    fit.sampler = fit.run ? pmjit_run_sampler(fit.run, &fit.error) : NULL;
    ck_assert_msg(fit.sampler, "%s", pmjit_error_message(fit.error));
    pmjit_run_set_threads(fit.run, 1);
    return fit;
}

static void assert_same_draws(const pmjit_draws *found, const pmjit_draws *wanted)
{
    size_t row = pmjit_draws_column_count(wanted) * sizeof(double);
    ck_assert_int_eq(pmjit_draws_outcome(found), PMJIT_OUTCOME_COMPLETE);
    for (size_t i = 0; i < pmjit_draws_chain_count(wanted); i++) {
        size_t length = pmjit_draws_length(wanted, i), early = pmjit_draws_warmup_length(wanted, i);
        ck_assert_uint_eq(pmjit_draws_length(found, i), length);
        ck_assert_uint_eq(pmjit_draws_warmup_length(found, i), early);
        ck_assert_uint_eq(pmjit_draws_gradients(found, i), pmjit_draws_gradients(wanted, i));
        ck_assert(memcmp((char *)pmjit_draws_values(found, i), (char *)pmjit_draws_values(wanted, i),
                         length * row) == 0);
        ck_assert(!early || memcmp((char *)pmjit_draws_warmup_values(found, i),
                                   (char *)pmjit_draws_warmup_values(wanted, i), early * row) == 0);
    }
}

START_TEST(a_run_that_is_stopped_again_and_again_ends_as_one_that_was_not)
{
    Fit whole = new_fit(_i, NULL), fit = new_fit(_i, "fit");
    fit_run(&whole);
    long needed = evaluations, stops = 0;
    for (evaluations = 0;; stops++) {
        stop_after = evaluations + needed / 9;
        pmjit_run_set_progress(fit.run, goes_on, NULL, 0);
        fit_run(&fit);
        if (pmjit_draws_outcome(fit.draws) != PMJIT_OUTCOME_STOPPED)
            break;
        fit_free(&fit);
        fit = resumed_fit("fit");
        ck_assert_int_lt(stops, 30);
    }
    ck_assert_int_ge(stops, 5);
    assert_same_draws(fit.draws, whole.draws);
    fit_free(&fit);
    fit_free(&whole);
}
END_TEST

static void finish_a_run(const char *folder)
{
    Fit fit = new_fit(PLAIN, folder);
    fit_run(&fit);
    fit_free(&fit);
}

/* The second is long enough for its draws to stay in their file. */
START_TEST(a_finished_run_is_extended_without_being_made_again)
{
    size_t draws = _i ? 10000 : 210;
    Fit whole = new_fit(PLAIN, NULL);
    pmjit_run_set_draws(whole.run, draws, NULL);
    fit_run(&whole);
    long needed = evaluations;
    finish_a_run("fit");
    Fit fit = resumed_fit("fit");
    pmjit_run_set_draws(fit.run, draws, NULL);
    fit_run(&fit);
    ck_assert_int_le(evaluations, 2 * needed + 3);
    assert_same_draws(fit.draws, whole.draws);
    for (size_t row = 0; row <= normals.dimension; row++)
        ck_assert_double_eq(pmjit_summary_figure(fit.summary, row, PMJIT_FIGURE_ESS_BULK),
                            pmjit_summary_figure(whole.summary, row, PMJIT_FIGURE_ESS_BULK));
    ck_assert(pmjit_draws_add_rows(fit.draws, 0, pmjit_draws_values(whole.draws, 1), 1, NULL));
    ck_assert_double_eq(pmjit_draws_values(fit.draws, 0)[0], pmjit_draws_values(whole.draws, 0)[0]);
    fit_free(&fit);
    fit_free(&whole);
    fit = resumed_fit("fit");
    pmjit_run_set_draws(fit.run, draws - 1, NULL);
    fit_must_fail(&fit, PMJIT_ERROR_ARGUMENT, "cannot be shortened");
}
END_TEST

START_TEST(a_sampler_with_no_checkpoints_starts_its_chains_again)
{
    Fit whole = new_fit(PLAIN, NULL), fit = new_fit(PLAIN, "fit");
    fit_run(&whole);
    for (int attempt = 0; attempt < 2; attempt++) {
        fit.sampler = pmjit_nuts_sampler(NULL, NULL);
        pmjit_sampler_set_checkpoints(fit.sampler, NULL, NULL, NULL);
        pmjit_run_set_draws(fit.run, attempt ? 200 : 50, NULL);
        fit_run(&fit);
        if (attempt)
            assert_same_draws(fit.draws, whole.draws);
        fit_free(&fit);
        fit = counted_fit();
        pmjit_run_free(fit.run);
        fit.run = pmjit_run_resume("fit", NULL);
    }
    fit_free(&fit);
    fit_free(&whole);
}
END_TEST

static void assert_refused_with_no_harm(Fit *fit, pmjit_error_kind kind, const char *part)
{
    ASSERT_STATUS(run_shell("rm -rf before && cp -r fit before"), 0);
    fit_must_fail(fit, kind, part);
    ck_assert_int_eq(run_shell("diff -r before fit").status, 0);
}

START_TEST(other_settings_are_refused)
{
    finish_a_run("fit");
    Fit fit = resumed_fit("fit");
    pmjit_run_set_seed(fit.run, 2);
    assert_refused_with_no_harm(&fit, PMJIT_ERROR_ARGUMENT, "the seed differs");
    fit = resumed_fit("fit");
    pmjit_sampler_free(fit.sampler);
    fit.sampler = NULL;
    pmjit_nuts_set_target_acceptance(fit.nuts, 0.9, NULL);
    assert_refused_with_no_harm(&fit, PMJIT_ERROR_ARGUMENT, "the sampler or one of its settings differs");
}
END_TEST

static const struct {
    const char *harm, *message;
} damages[] = {{"truncate -s -1 chain-3.state", "chain-3.state` is damaged"},
               {": > chain-3.state", "chain-3.state` is damaged"},
               {"printf x | dd of=chain-3.state bs=1 seek=300 conv=notrunc", "chain-3.state` is damaged"},
               {"cp chain-1.state chain-3.state", "chain-3.state` is damaged"},
               {"printf xyz | dd of=chain-3.rows bs=1 seek=999 conv=notrunc", "chain-3.rows` is damaged"},
               {"truncate -s 800 chain-3.rows", "cannot read the draws in"},
               {"rm chain-3.rows", "cannot read the draws in"}};

START_TEST(damage_is_refused_and_its_advice_works)
{
    finish_a_run("fit");
    ck_assert_int_eq(run_shell("cd fit/checkpoint && %s", damages[_i].harm).status, 0);
    Fit fit = resumed_fit("fit"), whole = new_fit(PLAIN, NULL);
    pmjit_run_set_draws(fit.run, 300, NULL);
    assert_refused_with_no_harm(&fit, PMJIT_ERROR_FILE, damages[_i].message);
    ck_assert_int_eq(unlink("fit/checkpoint/chain-3.state"), 0);
    fit = resumed_fit("fit");
    fit_run(&fit);
    fit_run(&whole);
    assert_same_draws(fit.draws, whole.draws);
    fit_free(&fit);
    fit_free(&whole);
}
END_TEST

START_TEST(a_later_format_is_told_from_damage)
{
    finish_a_run("fit");
    pmjit_archive archive = sealed_begin();
    archive.written.bytes[archive.written.length - sizeof(uint64_t)]++;
    ck_assert(sealed_write(&archive, "fit/checkpoint/run", false, NULL));
    pmjit_error *error = NULL;
    ck_assert_ptr_null(pmjit_run_resume("fit", &error));
    ASSERT_CONTAINS(pmjit_error_message(error), "needs a later release");
    pmjit_error_free(error);
}
END_TEST

static bool extend(Fit *fit)
{
    fit->run = pmjit_run_resume("fit", &fit->error);
    if (!fit->run || !(fit->sampler = pmjit_run_sampler(fit->run, &fit->error)))
        return false;
    pmjit_run_set_threads(fit->run, 1);
    pmjit_run_set_draws(fit->run, 201, NULL);
    return (fit->draws = pmjit_sample(fit->sampler, fit->density, fit->run, &fit->error)) != NULL;
}

START_TEST(every_failed_allocation_is_an_error_that_loses_nothing)
{
    Fit whole = new_fit(FROM_A_STATE, NULL), fit = new_fit(FROM_A_STATE, "fit");
    pmjit_run_set_chains(whole.run, 1, NULL);
    pmjit_run_set_chains(fit.run, 1, NULL);
    pmjit_run_set_draws(whole.run, 201, NULL);
    fit_run(&whole);
    fit_run(&fit);
    bool ok = false;
    for (long failing = 0; !ok; failing++) {
        fit_free(&fit);
        fit = (Fit){.density = normals_density(&normals)};
        mem_fail_after(failing);
        ok = extend(&fit);
        mem_fail_after(-1);
        ck_assert_msg(ok || pmjit_error_kind_of(fit.error) == PMJIT_ERROR_MEMORY, "allocation %ld: %s",
                      failing, pmjit_error_message(fit.error));
        ck_assert(!ok || failing > 100);
    }
    assert_same_draws(fit.draws, whole.draws);
    fit_free(&fit);
    fit_free(&whole);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("resume");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, a_run_that_is_stopped_again_and_again_ends_as_one_that_was_not, 0, WAY_COUNT);
    tcase_add_loop_test(tests, a_finished_run_is_extended_without_being_made_again, 0, 2);
    tcase_add_test(tests, a_sampler_with_no_checkpoints_starts_its_chains_again);
    tcase_add_test(tests, other_settings_are_refused);
    tcase_add_loop_test(tests, damage_is_refused_and_its_advice_works, 0, COUNT(damages));
    tcase_add_test(tests, a_later_format_is_told_from_damage);
    tcase_add_test(tests, every_failed_allocation_is_an_error_that_loses_nothing);
    Suite *suite = suite_create("resume");
    suite_add_tcase(suite, tests);
    return suite;
}
