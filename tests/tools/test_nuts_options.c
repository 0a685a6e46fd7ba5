/* NUTS from the command line: its options in `pmjit sample`, and `pmjit diagnose`. */
#include <jansson.h>
#include <math.h>

#include "tests/support/run.h"

static json_t *output;

/* x has variance 1, y has variance 1.01, and their covariance is 1. */
static void set_up(void)
{
    scratch_enter();
    write_file("m.pmj", "x ~ Normal(0, 1)\ny ~ Normal(x, 0.1)\n");
    write_file("stan.json",
               "{\"stepsize\": 0.5, \"metric_type\": \"dense_e\", \"inv_metric\": [[1, 1], [1, 1.01]]}");
}

static void tear_down(void)
{
    json_decref(output);
    output = NULL;
    scratch_leave();
}

static void run_as_json(const char *words)
{
    Run run = run_shell("build/pmjit %s m.pmj --seed 1 --json", words);
    ASSERT_STATUS(run, 0);
    json_decref(output);
    output = json_loads(run.out, 0, NULL);
    ck_assert_ptr_nonnull(output);
}

static double number_in(const json_t *object, const char *key)
{
    ck_assert_msg(json_is_number(json_object_get(object, key)), "no number `%s`", key);
    return json_number_value(json_object_get(object, key));
}

static void assert_cheap_and_right(void)
{
    const json_t *x = json_array_get(json_object_get(output, "variables"), 1);
    ck_assert_double_eq_tol(number_in(x, "sd"), 1, 0.07);
    ck_assert_double_lt(number_in(output, "gradients"), 4000 * 8); /* a diagonal needs three times that */
}

START_TEST(a_run_starts_from_an_earlier_one)
{
    run_as_json("sample --adaptation 'tune(50), tune(metric=low-rank), tune(50)' --warmup 300 --keep-warmup "
                "--out fit");
    ck_assert_double_eq(number_in(output, "warmup"), 300);
    Run run = run_shell("cmp fit/chain-4_stage-4.json fit/chain-4_nuts.json && cat fit/chain-4_nuts.json");
    ASSERT_CONTAINS(run.out, "\"metric\": \"low-rank\"");
    run_as_json("sample --start fit --warmup 0");
    assert_cheap_and_right();
}
END_TEST

START_TEST(a_run_starts_from_the_metric_of_cmdstan)
{
    run_as_json("sample --start stan.json --warmup 0");
    assert_cheap_and_right();
}
END_TEST

/* Under the exact metric, a step of size ε from the mode gains the energy |p|² ε⁴ / 8. */
START_TEST(diagnose_studies_a_given_point)
{
    write_file("at.json", "{\"x\": 0, \"y\": 0}");
    run_as_json(
        "diagnose --start stan.json --init at.json --warmup 0 --log2-sizes -1:0 --momenta 3 --steps -1:2");
    const json_t *ratios = json_object_get(json_object_get(output, "grid"), "log_ratios");
    ck_assert_uint_eq(json_array_size(ratios), 3);
    double at_half = json_number_value(json_array_get(json_array_get(ratios, 0), 0));
    ck_assert_double_eq_tol(json_number_value(json_array_get(json_array_get(ratios, 0), 1)) / at_half, 16,
                            1e-9);
    const json_t *trajectory = json_object_get(output, "trajectory"), *next = json_array_get(trajectory, 2);
    ck_assert_uint_eq(json_array_size(trajectory), 4);
    ck_assert_double_eq(number_in(next, "step"), 1);
    ck_assert_double_eq_tol(number_in(next, "energy_error"), -at_half, 1e-12);
}
END_TEST

START_TEST(diagnose_prints_both_tables)
{
    Run run = run_shell("build/pmjit diagnose m.pmj --seed 1");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "dense metric, seed 1\n");
    ASSERT_CONTAINS(run.out, "acceptance");
    ASSERT_CONTAINS(run.out, "p[2]\n    -5 ");
}
END_TEST

static const struct {
    const char *words;
    int status;
    const char *message;
} faults[] = {{"sample --adaptation 'tune(5, metrc=dense)'", 2, "`metrc` is not a setting of tune"},
              {"sample --adaptation 'tune(5)' --metric dense", 2, "no stage fits that"},
              {"sample --metric stan.json", 2, "goes after `--start`"},
              {"sample --step-size 0", 2, "the step size must be positive"},
              {"sample --start .", 1, "it holds neither chain-1_nuts.json nor"},
              {"diagnose --steps 1:5", 2, "must include step 0"},
              {"diagnose --log2-sizes 3", 2, "such as -5:5, not `3`"}};

START_TEST(faults_are_explained)
{
    Run run = run_shell("build/pmjit %s m.pmj", faults[_i].words);
    ASSERT_STATUS(run, faults[_i].status);
    ASSERT_CONTAINS(run.err, faults[_i].message);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("nuts options");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_run_starts_from_an_earlier_one);
    tcase_add_test(tests, a_run_starts_from_the_metric_of_cmdstan);
    tcase_add_test(tests, diagnose_studies_a_given_point);
    tcase_add_test(tests, diagnose_prints_both_tables);
    tcase_add_loop_test(tests, faults_are_explained, 0, COUNT(faults));
    Suite *suite = suite_create("nuts options");
    suite_add_tcase(suite, tests);
    return suite;
}
