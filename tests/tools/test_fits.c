/* `pmjit optimize`, `predict` and `loo`, and the saved fits between them. The model is a normal mean with a
 * known scale, for which every posterior, prediction and refit has a closed form. */
#include <jansson.h>
#include <math.h>

#include "tests/support/run.h"

enum { ROWS = 8 };

static const double y[ROWS] = {1.2, 2.9, 0.4, 2.2, 3.8, 1.7, 2.5, 0.9}, prior_variance = 9;

static void enter(void)
{
    scratch_enter();
    write_file("mean.pmj", "μ ~ Normal(0, 3)\ny ~ Normal(μ + shift * (x - mean(x)), 1)\n");
    write_file("rows.csv", "x,y,town\n1,1.2,Oslo\n1,2.9,Bergen\n1,0.4,Oslo\n1,2.2,Bergen\n"
                           "1,3.8,Bergen\n1,1.7,Oslo\n1,2.5,Bergen\n1,0.9,Oslo\n");
}

#define DATA " --data rows.csv --set shift=2 "

typedef struct {
    double mean, variance;
} Normal;

/* `left_out` may be ROWS, for none. */
static Normal posterior_without(size_t left_out)
{
    double precision = 1 / prior_variance, sum = 0;
    for (size_t i = 0; i < ROWS; i++) {
        precision += i != left_out;
        sum += i != left_out ? y[i] : 0;
    }
    return (Normal){sum / precision, 1 / precision};
}

static json_t *json_of(Run run)
{
    ASSERT_STATUS(run, 0);
    json_t *json = json_loads(run.out, 0, NULL);
    ck_assert_msg(json, "not JSON: %.500s", run.out);
    return json;
}

static json_t *item(json_t *json, const char *list, size_t index)
{
    return json_array_get(json_object_get(json, list), index);
}

static double number(json_t *object, const char *key)
{
    ck_assert_msg(json_is_number(json_object_get(object, key)), "no number called %s", key);
    return json_number_value(json_object_get(object, key));
}

static void assert_moments(json_t *variable, Normal wanted, double tolerance)
{
    ck_assert_double_eq_tol((number(variable, "mean") - wanted.mean) / sqrt(wanted.variance), 0, tolerance);
    ck_assert_double_eq_tol(number(variable, "sd") / sqrt(wanted.variance), 1, tolerance);
}

static void save_fit(void)
{
    Run run = run_shell("build/pmjit sample mean.pmj" DATA "--seed 1 --out fit");
    ASSERT_STATUS(run, 0);
}

START_TEST(optimize_gives_the_posterior_and_a_fit)
{
    Normal posterior = posterior_without(ROWS);
    json_t *json =
        json_of(run_shell("build/pmjit optimize mean.pmj" DATA "--seed 1 --draws 4000 --out fit --json"));
    ck_assert(json_is_true(json_object_get(json, "converged")));
    ck_assert_double_eq_tol(number(item(json, "variables", 0), "estimate"), posterior.mean, 1e-7);
    ck_assert_double_eq_tol(number(item(json, "variables", 0), "se"), sqrt(posterior.variance), 1e-7);
    assert_moments(item(json, "variables", 0), posterior, 0.06);
    json_decref(json);

    json = json_of(run_shell("build/pmjit predict fit --seed 1 --json"));
    assert_moments(item(json, "variables", 0), (Normal){posterior.mean, 1 + posterior.variance}, 0.06);
    json_decref(json);
}
END_TEST

START_TEST(optimize_follows_its_options)
{
    write_file("wells.pmj", "x ~ Flat()\ntarget += -(x^2 - 4)^2\nτ ~ Exponential(1)\n");
    write_file("left.json", "{\"x\": -1}");
    json_t *json = json_of(run_shell("build/pmjit optimize wells.pmj --jacobian --init left.json --json"));
    ck_assert_double_eq_tol(number(item(json, "variables", 0), "estimate"), -2, 1e-6);
    ck_assert_double_eq_tol(number(item(json, "variables", 1), "estimate"), 1, 1e-6);
    json_decref(json);

    Run run = run_shell("build/pmjit optimize wells.pmj --seed 1");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "no mode was found without the Jacobian");
    ASSERT_CONTAINS(run.err, "rises to the limit of τ (");
    run = run_shell("build/pmjit optimize wells.pmj --jacobian --seed 1 --max-iterations 1 --draws 10");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "limit of iterations");
    ASSERT_CONTAINS(run.err, "error: there is no Laplace approximation");
    run = run_shell("echo '[{}, {}]' | build/pmjit optimize wells.pmj --init -");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "holds 2 points; give one");
}
END_TEST

START_TEST(what_rounds_to_zero_has_no_sign)
{
    write_file("near.pmj", "μ ~ Normal(-0.0001, 10)\n");
    Run run = run_shell("build/pmjit optimize near.pmj --seed 1");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "μ  0.00  10.0\n");

    /* Each observation has a log likelihood of about -1e-5. */
    write_file("sure.pmj", "μ ~ Normal(11.5, 0.1)\nk ~ Bernoulli(logistic(μ))\n");
    run = run_shell("build/pmjit loo sure.pmj --set 'k=[1, 1]' --seed 1 --pointwise");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "elpd_loo      0.00");
    ASSERT_CONTAINS(run.out, "k[2]     0.000");
}
END_TEST

START_TEST(a_saved_fit_predicts_with_no_other_file)
{
    save_fit();
    Run run = run_shell("rm mean.pmj rows.csv && mv fit moved && test $(ls moved/*.csv | wc -l) = 4");
    ASSERT_STATUS(run, 0);
    Normal posterior = posterior_without(ROWS), predicted = {posterior.mean, 1 + posterior.variance};
    json_t *json = json_of(run_shell("build/pmjit predict moved --seed 1 --json --out same"));
    ck_assert(number(json, "draws") == 4000 && number(json, "observed") == ROWS &&
              number(json, "covered") == ROWS);
    for (size_t i = 0; i < ROWS; i++) {
        ck_assert(number(item(json, "variables", i), "observed") == y[i]);
        assert_moments(item(json, "variables", i), predicted, 0.07);
    }
    json_t *written = json_of(run_shell("build/pmjit summary same --variables y --json"));
    ck_assert_double_eq_tol(number(item(written, "variables", 7), "mean"),
                            number(item(json, "variables", 7), "mean"), 1e-7);
    json_decref(written);
    json_decref(json);

    /* mean(x) stays 1. */
    write_file("new.csv", "x\n1\n4\n");
    json = json_of(run_shell("build/pmjit predict moved --data new.csv --set shift=10 --seed 1 --json"));
    ck_assert_uint_eq(json_array_size(json_object_get(json, "variables")), 2);
    assert_moments(item(json, "variables", 1), (Normal){predicted.mean + 30, predicted.variance}, 0.07);
    json_decref(json);
}
END_TEST

START_TEST(every_way_to_name_a_fit_gives_the_same)
{
    save_fit();
    write_file("new.csv", "x\n1\n4\n");
    Run run = run_shell("build/pmjit predict fit --data new.csv --seed 1 --draws 100 --json > a && "
                        "build/pmjit predict mean.pmj" DATA
                        "--new-data new.csv --draws-from fit --seed 1 --draws 100 "
                        "--json > b && cmp a b && "
                        "build/pmjit loo fit | tail -n +2 > a && "
                        "build/pmjit loo mean.pmj" DATA "--seed 1 | tail -n +2 > b && cmp a b && cat a");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "Every Pareto k is good");
}
END_TEST

START_TEST(the_prior_needs_no_draws)
{
    json_t *json =
        json_of(run_shell("build/pmjit predict mean.pmj" DATA "--prior --draws 4000 --seed 1 --json"));
    assert_moments(item(json, "variables", 0), (Normal){0, prior_variance}, 0.06);
    assert_moments(item(json, "variables", 1), (Normal){0, prior_variance + 1}, 0.06);
    json_decref(json);
}
END_TEST

START_TEST(labels_keep_their_codes)
{
    write_file("towns.pmj", "a ~ filldist(Normal(0, 100), maximum(town))\ny ~ Normal(a[town], 0.01)\n");
    write_file("oslo.csv", "town\nOslo\n");
    write_file("bodo.csv", "town\nBodø\n");
    json_t *json =
        json_of(run_shell("build/pmjit optimize towns.pmj --data rows.csv --out fit > /dev/null && "
                          "build/pmjit predict fit --data oslo.csv --seed 1 --json"));
    ck_assert_double_eq_tol(number(item(json, "variables", 0), "mean"), (1.2 + 0.4 + 1.7 + 0.9) / 4, 0.005);
    json_decref(json);
    Run run = run_shell("build/pmjit predict fit --data bodo.csv");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "Bodø");
}
END_TEST

START_TEST(new_data_may_lack_a_column_of_labels)
{
    write_file("towns.pmj", "a ~ Normal(0, 1)\ntown ~ Categorical(softmax([0, a + x]))\n");
    Run run = run_shell("build/pmjit optimize towns.pmj --set x=0 --set 'town=[1, 2]' --out fit && "
                        "build/pmjit predict fit --set x=50 --labels town");
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.err, "the data has no `town`");

    write_file("new.json", "{\"x\": 50}");
    json_t *json =
        json_of(run_shell("build/pmjit predict towns.pmj --set x=0 --set 'town=[10, 20]' --labels town "
                          "--new-data new.json --seed 1 --json"));
    ck_assert(number(item(json, "variables", 0), "mean") == 2);
    json_decref(json);
}
END_TEST

/* Each within 4 of its own Monte Carlo errors, which must themselves be small. */
START_TEST(loo_agrees_with_exact_refits)
{
    save_fit();
    json_t *json = json_of(run_shell("build/pmjit loo fit --pointwise --json --out likelihoods"));
    json_t *pointwise = json_object_get(item(json, "fits", 0), "pointwise");
    double total = 0;
    for (size_t i = 0; i < ROWS; i++) {
        Normal refit = posterior_without(i);
        double variance = 1 + refit.variance, error = json_number_value(item(pointwise, "mcse", i));
        double exact = -(log(2 * M_PI * variance) + (y[i] - refit.mean) * (y[i] - refit.mean) / variance) / 2;
        ck_assert_double_lt(error, 0.03);
        ck_assert_double_eq_tol(json_number_value(item(pointwise, "elpd_loo", i)), exact, 4 * error);
        total += exact;
    }
    ck_assert_str_eq(json_string_value(item(pointwise, "name", 2)), "y[3]");
    ck_assert_double_eq_tol(number(item(json, "fits", 0), "elpd_loo"), total, 0.1);
    json_decref(json);

    Normal posterior = posterior_without(ROWS);
    json = json_of(run_shell("build/pmjit summary likelihoods --variables log_lik --json"));
    ck_assert_double_eq_tol(number(item(json, "variables", 4), "mean"),
                            -(log(2 * M_PI) + pow(y[4] - posterior.mean, 2) + posterior.variance) / 2, 0.07);
    json_decref(json);
}
END_TEST

START_TEST(loo_compares_fits_of_the_same_observations)
{
    save_fit();
    write_file("far.pmj", "μ ~ Normal(-3, 0.1)\ny ~ Normal(μ, 1)\n");
    json_t *json = json_of(run_shell("build/pmjit loo far.pmj fit --data rows.csv --seed 1 --json"));
    ck_assert_str_eq(json_string_value(json_object_get(item(json, "comparison", 0), "name")), "fit");
    ck_assert(number(item(json, "comparison", 0), "weight") == 1);
    ck_assert_double_eq_tol(
        number(item(json, "comparison", 1), "difference"),
        number(item(json, "fits", 0), "elpd_loo") - number(item(json, "fits", 1), "elpd_loo"), 1e-9);
    ASSERT_CONTAINS(json_string_value(json_object_get(json, "verdict")), "`fit` predicts best");
    json_decref(json);

    Run run =
        run_shell("sed s/3.8/3.9/ rows.csv > other.csv && build/pmjit loo fit far.pmj --data other.csv");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "y[5] is 3.8 in one and 3.9 in the other");
}
END_TEST

START_TEST(a_name_that_is_not_utf8_leaves_the_json_valid)
{
    save_fit();
    json_t *json = json_of(run_shell("mv fit 'ø\xF8\xE2\x82' && build/pmjit loo 'ø\xF8\xE2\x82' --json"));
    ck_assert_str_eq(json_string_value(json_object_get(item(json, "fits", 0), "name")),
                     "ø\uFFFD\uFFFD\uFFFD");
    json_decref(json);
}
END_TEST

START_TEST(mistakes_are_explained)
{
    static const struct {
        const char *words, *message;
        int status;
    } mistakes[] = {
        {"loo fit --data rows.csv", "a saved fit has its own data", 2},
        {"loo fit fit --out x", "one fit, but there are 2", 2},
        {"loo fit/chain-1.csv", "draws need `--draws-from`", 2},
        {"loo fit --draws-from fit", "there is none", 2},
        {"predict fit rows.csv", "new data needs `--data`", 2},
        {"predict fit --draws 0", "a whole number", 2},
        {"predict .", "is not a saved fit", 1},
        {"predict fit --set z=1", "none of the names", 1},
        {"predict fit --set 'x=[1]' --set shfit=1", "has no `shift`, which keeps its fitted value", 0},
        {"predict nowhere", "No such file", 1},
        {"predict fit --out fit", "already holds", 1},
        {"optimize mean.pmj" DATA "--out fit", "already holds", 1},
    };
    save_fit();
    for (int i = 0; i < COUNT(mistakes); i++) {
        Run run = run_shell("build/pmjit %s", mistakes[i].words);
        ASSERT_STATUS(run, mistakes[i].status);
        ASSERT_CONTAINS(run.err, mistakes[i].message);
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("fits");
    TCase *tests = tcase_create("fits");
    tcase_set_timeout(tests, 120);
    tcase_add_checked_fixture(tests, enter, scratch_leave);
    tcase_add_test(tests, optimize_gives_the_posterior_and_a_fit);
    tcase_add_test(tests, optimize_follows_its_options);
    tcase_add_test(tests, what_rounds_to_zero_has_no_sign);
    tcase_add_test(tests, a_saved_fit_predicts_with_no_other_file);
    tcase_add_test(tests, every_way_to_name_a_fit_gives_the_same);
    tcase_add_test(tests, the_prior_needs_no_draws);
    tcase_add_test(tests, labels_keep_their_codes);
    tcase_add_test(tests, new_data_may_lack_a_column_of_labels);
    tcase_add_test(tests, loo_agrees_with_exact_refits);
    tcase_add_test(tests, loo_compares_fits_of_the_same_observations);
    tcase_add_test(tests, a_name_that_is_not_utf8_leaves_the_json_valid);
    tcase_add_test(tests, mistakes_are_explained);
    suite_add_tcase(suite, tests);
    return suite;
}
