/* The files that a run writes, and what happens when it cannot write them or runs out of memory. */
#include <jansson.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "lib/base/memory.h"
#include "tests/sampler/targets.h"

static Normals normals = {.dimension = 7, .scale = 1e-3, .growth = 10};

static Fit fit_into(const char *path)
{
    Fit fit = fit_new(normals_density(&normals));
    pmjit_run_set_output(fit.run, path, NULL);
    return fit;
}

START_TEST(columns_are_named_as_readers_expect)
{
    Fit fit = fit_into("new/fit/");
    pmjit_density_add_variable(fit.density, "y[3]", 0, NULL, NULL);
    pmjit_density_add_variable(fit.density, "L", 2, (size_t[]){2, 2}, NULL);
    pmjit_density_add_variable(fit.density, "none", 1, (size_t[]){0}, NULL);
    pmjit_density_add_variable(fit.density, "Y₁[3,1]", 0, NULL, NULL);
    pmjit_density_add_variable(fit.density, "y_3", 0, NULL, NULL);
    pmjit_nuts_set_metric(fit.nuts, PMJIT_METRIC_DIAGONAL, NULL);
    ck_assert(!pmjit_density_add_variable(fit.density, "a,b", 0, NULL, NULL));
    fit_run(&fit);
    char *text = read_file("new/fit/chain-4.csv");
    ASSERT_CONTAINS(text, "\nlp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__,"
                          "y_3_cell1,L.1.1,L.2.1,L.1.2,L.2.2,Y₁_3_1,y_3\n# Adaptation terminated\n");
    ASSERT_CONTAINS(text, "# pmjit_format = 1\n");
    ASSERT_CONTAINS(text, "# max_depth = 10\n# metric = diag_e\n# id = 4\n# seed = 1\n");
    ck_assert_str_eq(pmjit_summary_name(fit.summary, 3), "L[2,1]");
    ck_assert_str_eq(pmjit_summary_name(fit.summary, 6), "Y₁[3,1]");
    mem_free(text);
    fit_free(&fit);
}
END_TEST

START_TEST(two_variables_of_one_name_are_refused)
{
    Fit fit = fit_into("fit");
    pmjit_density_add_variable(fit.density, "a", 1, (size_t[]){6}, NULL);
    pmjit_density_add_variable(fit.density, "a", 1, (size_t[]){1}, NULL);
    fit_must_fail(&fit, PMJIT_ERROR_ARGUMENT, "two columns of the draws are named `a[1]`");
}
END_TEST

START_TEST(a_file_holds_its_chains_draws)
{
    Fit fit = fit_into("fit");
    fit_run(&fit);
    char *text = read_file("fit/chain-2.csv"), *rest = NULL;
    size_t width = pmjit_draws_column_count(fit.draws), ending = pmjit_draws_find(fit.draws, "ending"),
           rows = 0;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        if (*line == '#' || *line == 'l')
            continue;
        const double *row = pmjit_draws_values(fit.draws, 1) + width * rows++;
        for (size_t i = 0; i < width; i += i + 1 == ending ? 2 : 1) {
            double value = strtod(line + (i > 0), &line);
            if (fabs(value - row[i]) > 5.01e-9 * fabs(row[i]) || *line != (i + 1 < width ? ',' : '\0'))
                ck_abort_msg("row %zu, column %zu: %.9g, not %.9g", rows, i, value, row[i]);
        }
    }
    ck_assert_uint_eq(rows, 1000);
    mem_free(text);
    fit_free(&fit);
}
END_TEST

START_TEST(the_settings_and_the_metric_are_in_json_too)
{
    Fit fit = fit_into("fit");
    pmjit_nuts_set_metric(fit.nuts, _i ? PMJIT_METRIC_DENSE : PMJIT_METRIC_DIAGONAL, NULL);
    fit_run(&fit);
    json_t *config = json_load_file("fit/chain-1_config.json", 0, NULL);
    json_t *tuning = json_load_file("fit/chain-1_metric.json", 0, NULL), *metric = NULL;
    int warmup = 0;
    double step_size = 0;
    const char *kind = NULL;
    ck_assert(json_unpack(config, "{s{s{si}}}", "method", "sample", "num_warmup", &warmup) == 0);
    ck_assert(json_unpack(tuning, "{sF ss so}", "stepsize", &step_size, "metric_type", &kind, "inv_metric",
                          &metric) == 0);
    ck_assert_int_eq(warmup, (int)pmjit_sampler_warmup(fit.sampler));
    ck_assert_double_eq_tol(step_size / pmjit_summary_chain_figure(fit.summary, 0, PMJIT_CHAIN_STEP_SIZE), 1,
                            0.01); /* steps are jittered */
    ck_assert_str_eq(kind, _i ? "dense_e" : "diag_e");
    json_t *variance = json_array_get(_i ? json_array_get(metric, 6) : metric, 6);
    ck_assert_double_eq_tol(json_number_value(variance), 1e6, 0.4e6);
    json_decref(config);
    json_decref(tuning);
    fit_free(&fit);
}
END_TEST

static double forbidden_gradient(void *local, const double *u, double *gradient)
{
    ck_abort_msg("the density was evaluated");
    return normals_gradient(local, u, gradient);
}

START_TEST(an_earlier_run_is_refused_before_sampling_and_left_whole)
{
    Fit fit = fit_into("fit");
    pmjit_run_set_first_chain(fit.run, 7, NULL);
    fit_run(&fit);
    fit_free(&fit);
    char *before = read_file("fit/chain-7.csv");
    for (size_t first = 1; first <= 7; first += 6) {
        fit = fit_into("fit");
        pmjit_run_set_first_chain(fit.run, first, NULL);
        pmjit_density_set_gradient(fit.density, forbidden_gradient);
        fit_must_fail(&fit, PMJIT_ERROR_FILE, "`fit` already holds the draws of an earlier run");
    }
    char *after = read_file("fit/chain-7.csv");
    ck_assert(strcmp(before, after) == 0);
    ck_assert_int_ne(access("fit/chain-1.csv", F_OK), 0);
    mem_free(before);
    mem_free(after);
}
END_TEST

START_TEST(a_file_in_the_folders_way_is_refused_before_sampling)
{
    fclose(fopen("taken", "w"));
    Fit fit = fit_into(_i ? "taken" : "taken/fit");
    pmjit_density_set_gradient(fit.density, forbidden_gradient);
    fit_must_fail(&fit, PMJIT_ERROR_FILE, "Not a directory");
}
END_TEST

START_TEST(a_run_that_could_not_start_blocks_no_other)
{
    Fit fit = fit_into("fit");
    pmjit_run_add_start(fit.run, (double[7]){1e200}, 7, NULL);
    fit_must_fail(&fit, PMJIT_ERROR_RUN, "the log density is");
    fit = fit_into("fit");
    fit_run(&fit);
    fit_free(&fit);
}
END_TEST

/* The limit is met while rows are written, or only when a file is closed. Whether that is a chain's CSV file
 * or its checkpoint depends on when turns end. */
START_TEST(a_failed_write_is_an_error)
{
    Fit fit = fit_into("fit");
    pmjit_run_set_draws(fit.run, _i ? 2000 : 100, NULL);
    struct rlimit former;
    getrlimit(RLIMIT_FSIZE, &former);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){4096, former.rlim_max});
    bool ok = fit_try(&fit);
    setrlimit(RLIMIT_FSIZE, &former);
    ck_assert(!ok);
    ASSERT_CONTAINS(pmjit_error_message(fit.error), "cannot write `fit/");
    ASSERT_CONTAINS(pmjit_error_message(fit.error), "File too large");
    fit_free(&fit);
}
END_TEST

static bool set_up_run(Fit *fit, const char *path)
{
    pmjit_error **error = &fit->error;
    fit->run = pmjit_run_new(error);
    if (!fit->run)
        return false;
    pmjit_run_set_threads(fit->run, 1);
    return pmjit_run_set_chains(fit->run, 2, error) && pmjit_run_set_draws(fit->run, 20, error) &&
           pmjit_run_set_output(fit->run, path, error) &&
           pmjit_run_add_start(fit->run, (double[7]){0}, 7, error);
}

static bool set_up_sampler(Fit *fit)
{
    fit->nuts = pmjit_nuts_new(&fit->error);
    if (!fit->nuts)
        return false;
    pmjit_nuts_set_warmup(fit->nuts, 50, NULL);
    pmjit_nuts_set_max_depth(fit->nuts, 2, NULL);
    pmjit_nuts_set_metric(fit->nuts, PMJIT_METRIC_DENSE, NULL);
    fit->sampler = pmjit_nuts_sampler(fit->nuts, &fit->error);
    return fit->sampler != NULL;
}

static bool do_everything(Fit *fit, const char *path)
{
    fit->density = pmjit_density_new("target", 7, &normals, &fit->error);
    if (!fit->density || !set_up_run(fit, path) || !set_up_sampler(fit))
        return false;
    pmjit_density_set_gradient(fit->density, normals_gradient);
    fit->draws = pmjit_sample(fit->sampler, fit->density, fit->run, &fit->error);
    fit->summary = fit->draws ? pmjit_summarise(fit->draws, 1, &fit->error) : NULL;
    return fit->summary != NULL;
}

START_TEST(every_failed_allocation_is_an_error)
{
    long before = mem_allocation_count();
    Fit fit = {0};
    ck_assert(do_everything(&fit, "whole"));
    fit_free(&fit);
    long count = mem_allocation_count() - before;
    for (long failing = 0; failing < count; failing++) {
        char path[32];
        snprintf(path, sizeof path, "fit%ld", failing);
        fit = (Fit){0};
        mem_fail_after(failing);
        bool ok = do_everything(&fit, path);
        mem_fail_after(-1);
        ck_assert_msg(!ok, "allocation %ld failed unnoticed", failing);
        ck_assert_int_eq(pmjit_error_kind_of(fit.error), PMJIT_ERROR_MEMORY);
        fit_free(&fit);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("files");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_test(tests, columns_are_named_as_readers_expect);
    tcase_add_test(tests, two_variables_of_one_name_are_refused);
    tcase_add_test(tests, a_file_holds_its_chains_draws);
    tcase_add_loop_test(tests, the_settings_and_the_metric_are_in_json_too, 0, 2);
    tcase_add_test(tests, an_earlier_run_is_refused_before_sampling_and_left_whole);
    tcase_add_loop_test(tests, a_file_in_the_folders_way_is_refused_before_sampling, 0, 2);
    tcase_add_test(tests, a_run_that_could_not_start_blocks_no_other);
    tcase_add_loop_test(tests, a_failed_write_is_an_error, 0, 2);
    tcase_add_test(tests, every_failed_allocation_is_an_error);
    Suite *suite = suite_create("files");
    suite_add_tcase(suite, tests);
    return suite;
}
