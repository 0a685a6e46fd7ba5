/* `pmjit sample`, from model text to summaries and files. */
#include <jansson.h>
#include <math.h>

#include "lib/base/memory.h"
#include "tests/support/run.h"

#define SAMPLE "build/pmjit sample m.pmj --data d.json"

static json_t *output;

/* Three observations of unit variance that sum to 6 make μ's posterior Normal(1.5, 0.5). */
static void set_up(void)
{
    scratch_enter();
    write_file("m.pmj", "@model Small begin\n"
                        "    μ ~ Normal(0, 1)\n"
                        "    σ ~ Gamma(4, 1)\n"
                        "    y ~ Normal(μ, 1)\n"
                        "    twice := 2 * μ\n"
                        "end\n");
    write_file("d.json", "{\"y\": [1, 2, null, 3]}");
}

static void tear_down(void)
{
    json_decref(output);
    output = NULL;
    scratch_leave();
}

static void sample_as_json(const char *words)
{
    Run run = run_shell(SAMPLE " --json %s", words);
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

static void assert_variable(size_t row, const char *name, double mean, double sd)
{
    const json_t *variable = json_array_get(json_object_get(output, "variables"), row);
    ck_assert_str_eq(json_string_value(json_object_get(variable, "name")), name);
    ck_assert_double_eq_tol(number_in(variable, "mean"), mean, 4.5 * number_in(variable, "mcse"));
    ck_assert_double_eq_tol(number_in(variable, "sd"), sd, 0.1 * sd);
    ck_assert_double_lt(number_in(variable, "rhat"), 1.01);
}

START_TEST(a_conjugate_posterior_is_recovered)
{
    static const char *const ways[] = {"--seed 1", "--seed 1 --metric dense",
                                       "--seed 1 --sampler mala --thin 3",
                                       "--seed 1 --sampler metropolis --target-ess 2000"};
    sample_as_json(ways[_i]);
    assert_variable(1, "μ", 1.5, 0.5);
    assert_variable(2, "σ", 4, 2);
    assert_variable(3, "y[3]", 1.5, sqrt(1.25));
    assert_variable(4, "twice", 3, 1);
    if (_i < 3)
        ck_assert_double_gt(number_in(output, "gradients"), 4 * (1000 + number_in(output, "warmup")));
    else
        ck_assert_double_ge(number_in(output, "least_ess"), 2000);
    ck_assert_uint_eq(json_array_size(json_object_get(output, "chains")), 4);
}
END_TEST

/* The comments hold times, which differ. */
static bool same_draws(const char *a, const char *b)
{
    Run run = run_shell("grep -hv '^#' %s/chain-[1-4].csv > a && grep -hv '^#' %s/chain-[1-4].csv > b", a, b);
    ASSERT_STATUS(run, 0);
    return run_shell("cmp -s a b").status == 0;
}

START_TEST(a_seed_fixes_the_draws_whatever_the_threads)
{
    sample_as_json("--seed 5 --threads 1 --out one");
    sample_as_json("--seed 5 --threads 3 --chains 6 --out three");
    sample_as_json("--seed 6 --out other");
    ck_assert(same_draws("one", "three"));
    ck_assert(!same_draws("one", "other"));
}
END_TEST

START_TEST(a_chosen_seed_is_reported_and_gives_the_run_again)
{
    sample_as_json("--out first");
    Run run = run_shell(SAMPLE " --seed %.0f --out again", number_in(output, "seed"));
    ASSERT_STATUS(run, 0);
    ck_assert(same_draws("first", "again"));
    sample_as_json("--out second");
    ck_assert(!same_draws("first", "second"));
}
END_TEST

START_TEST(out_refuses_to_overwrite)
{
    sample_as_json("--seed 1 --out fit");
    run_shell("cp -r fit copy");
    Run run = run_shell(SAMPLE " --seed 2 --out fit");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "error: `fit` already holds the draws of an earlier run");
    ck_assert_str_eq(run.out, "");
    ck_assert_int_eq(run_shell("diff -r fit copy").status, 0);
}
END_TEST

START_TEST(missing_cells_are_scalar_columns_and_matrices_go_by_column)
{
    write_file("m.pmj", "B::RealMatrix{2, 2}\nB ~ Normal(Y, 0.001)\nm ~ Normal(0, 1)\nZ ~ Normal(m, 1)\n");
    write_file("d.json", "{\"Y\": [[11, 12], [21, 22]], \"Z\": [[1, 2], [3, 4], [null, 6]]}");
    sample_as_json("--seed 1 --out fit");
    assert_variable(2, "B[2,1]", 21, 0.001);
    char *text = read_file("fit/chain-1.csv");
    ASSERT_CONTAINS(text, "energy__,B.1.1,B.2.1,B.1.2,B.2.2,m,Z_3_1\n");
    mem_free(text);
}
END_TEST

START_TEST(settings_reach_the_sampler)
{
    sample_as_json(
        "--chains 1 --draws 7 --warmup 60 --target-acceptance 0.9 --max-depth 5 --metric dense --out fit");
    char *text = read_file("fit/chain-1.csv");
    ASSERT_CONTAINS(text, "# model = Small\n# method = sample\n# num_samples = 7\n");
    ASSERT_CONTAINS(text, "# num_warmup = 60\n");
    ASSERT_CONTAINS(text, "# delta = 0.9\n# max_depth = 5\n# metric = dense_e\n");
    mem_free(text);
}
END_TEST

START_TEST(the_table_goes_to_standard_output_and_warnings_to_standard_error)
{
    Run run = run_shell(SAMPLE " --seed 3 --chains 1");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "Small: 1 chain of 1000 draws after ");
    ASSERT_CONTAINS(run.out, "seed 3\n");
    ASSERT_CONTAINS(run.out, "ess_tail  rhat\nlp__ ");
    ASSERT_CONTAINS(run.out, " n/a\ny[3] ");
    ck_assert_msg(strstr(run.err, "warning: R-hat is not available with one chain") == run.err, "%s",
                  run.err);
}
END_TEST

START_TEST(a_narrow_posterior_far_from_zero_shows_its_width)
{
    write_file("m.pmj", "x ~ Normal(1000, 0.002)\n");
    Run run = run_shell("build/pmjit sample m.pmj --seed 1");
    ASSERT_CONTAINS(run.out, " 999.996");
}
END_TEST

START_TEST(a_long_table_is_cut_short_unless_all_is_asked_for)
{
    write_file("m.pmj", "x::RealVector{300}\nx ~ Normal(0, 1)\ns ~ Normal(0, 1)\n");
    Run run = run_shell("build/pmjit sample m.pmj --seed 1 --draws 100 --warmup 100");
    ASSERT_CONTAINS(run.out, "\nx[300] ");
    ASSERT_CONTAINS(run.out, "\ns ");
    ASSERT_CONTAINS(run.out, "--all adds the other 29");
    run = run_shell("build/pmjit sample m.pmj --seed 1 --draws 100 --warmup 100 --all | grep -c '^x'");
    ck_assert_str_eq(run.out, "300\n");
}
END_TEST

/* No random start could reach this support. */
static void write_distant_model(void)
{
    write_file("m.pmj", "a ~ Normal(20, 1)\nb ~ Normal(0, 1)\ny ~ Normal(b, a - 10)\n");
    write_file("d.json", "{\"y\": 0}");
}

START_TEST(a_failed_start_names_the_statement)
{
    write_distant_model();
    Run run = run_shell(SAMPLE " --out fit");
    ASSERT_STATUS(run, 1);
    ck_assert_msg(strstr(run.err, "m.pmj:3:") == run.err, "%s", run.err);
    ASSERT_CONTAINS(run.err, "could not start");

    write_file("start.json", "{\"a\": 20}");
    sample_as_json("--seed 1 --init start.json --out fit");
    assert_variable(2, "b", 0, 1);
}
END_TEST

START_TEST(initial_values_must_suit_the_chains)
{
    write_distant_model();
    write_file("start.json", "[{\"a\": 20}, {\"a\": 5, \"b\": 0}]");
    Run run = run_shell(SAMPLE " --init start.json");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "start.json holds 2 points");
    run = run_shell(SAMPLE " --init start.json --chains 2");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "chain 2 could not start at the initial values");
}
END_TEST

START_TEST(a_model_with_no_parameters_is_refused)
{
    write_file("m.pmj", "y ~ Normal(0, 1)\n");
    write_file("d.json", "{\"y\": 0}");
    Run run = run_shell(SAMPLE);
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "no parameters");
}
END_TEST

static const char *const wrong_settings[] = {"--draws 0",
                                             "--target-acceptance 1",
                                             "--max-depth 21",
                                             "--metric low",
                                             "--sampler gibbs",
                                             "--sampler mala --max-depth 5",
                                             "--sampler mala --target-acceptance 0",
                                             "--thin 0",
                                             "--max-draws 10",
                                             "--target-ess 10 --draws 20 --max-draws 10",
                                             "--time-limit 0",
                                             "--time-limit 5d",
                                             "--progress dots",
                                             "--variables absent --discard 1000000000",
                                             "--threads 0",
                                             "--out ''"};

START_TEST(a_wrong_setting_is_a_wrong_command_line)
{
    Run run = run_shell(SAMPLE " %s", wrong_settings[_i]);
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.err, "error: ");
}
END_TEST

START_TEST(a_terminal_gets_a_progress_bar)
{
    Run run = run_shell("TERM=xterm script -qec '" SAMPLE " --seed 1' /dev/null");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "####] 100%\033[K\r\033[KSmall: ");
}
END_TEST

START_TEST(progress_can_be_a_log_or_nothing)
{
    Run run = run_shell(SAMPLE " --seed 1 --warmup 300 --discard 200 --progress log");
    ASSERT_CONTAINS(run.err, "sampling 100%  6000 of 6000 steps in ");
    ck_assert(!strchr(run.err, '\r'));
    run = run_shell("TERM=xterm script -qec '" SAMPLE " --seed 1 --progress none' /dev/null");
    ck_assert(strstr(run.out, "Small: ") == run.out);
}
END_TEST

/* The signal is sent once rows have reached the files, which `summary` reads while the run goes on. */
START_TEST(ctrl_c_keeps_the_draws_so_far)
{
    Run run = run_shell(
        "{ " SAMPLE " --seed 1 --draws 100000 --thin 300 --chains 1 --out fit --json > out.json & } ; "
        "until build/pmjit summary fit > /dev/null 2> early.txt || ! kill -0 $!; do sleep 0.1; done; "
        "kill -INT $! && wait $!");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.err, "warning: the run was stopped after ");
    ASSERT_CONTAINS(run_shell("cat early.txt").out, "the run is still going");
    output = json_load_file("out.json", 0, NULL);
    ck_assert_str_eq(json_string_value(json_object_get(output, "outcome")), "stopped");
    ck_assert_double_gt(number_in(output, "draws"), 0);
    ck_assert_double_eq(number_parse(run_shell("grep -vc '^#' fit/chain-1.csv").out, NULL),
                        1 + number_in(output, "draws"));
}
END_TEST

START_TEST(a_time_limit_that_leaves_no_draws_is_a_fault)
{
    Run run = run_shell(SAMPLE " --discard 1000000000 --time-limit 0.2s");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "the run reached its time limit after 0 of 4000 draws");
}
END_TEST

/* The posterior of its rate is a gamma with shape 20 and rate 5. */
START_TEST(the_example_with_a_sampler_of_its_own_finds_the_posterior)
{
    Run run = run_shell("build/examples/c/sampler-shared | grep rate");
    ASSERT_STATUS(run, 0);
    ck_assert_double_eq_tol(number_parse(run.out + strlen("rate "), NULL), 4, 0.12);
    ck_assert_double_eq_tol(number_parse(strstr(run.out, "sd ") + strlen("sd "), NULL), sqrt(20) / 5, 0.1);
    ck_assert_double_lt(number_parse(run_shell("wc -l < examples/c/sampler.c").out, NULL), 100);
}
END_TEST

START_TEST(the_example_with_a_density_by_hand_finds_its_mean)
{
    Run run = run_shell("build/examples/c/density-shared");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "x[2] ");
    ck_assert_double_eq_tol(number_parse(strstr(run.out, "x[2] ") + strlen("x[2] "), NULL), 3, 0.2);
    ck_assert_str_eq(run.err, "");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("sample");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, a_conjugate_posterior_is_recovered, 0, 4);
    tcase_add_test(tests, a_seed_fixes_the_draws_whatever_the_threads);
    tcase_add_test(tests, a_chosen_seed_is_reported_and_gives_the_run_again);
    tcase_add_test(tests, out_refuses_to_overwrite);
    tcase_add_test(tests, missing_cells_are_scalar_columns_and_matrices_go_by_column);
    tcase_add_test(tests, settings_reach_the_sampler);
    tcase_add_test(tests, the_table_goes_to_standard_output_and_warnings_to_standard_error);
    tcase_add_test(tests, a_narrow_posterior_far_from_zero_shows_its_width);
    tcase_add_test(tests, a_long_table_is_cut_short_unless_all_is_asked_for);
    tcase_add_test(tests, a_failed_start_names_the_statement);
    tcase_add_test(tests, initial_values_must_suit_the_chains);
    tcase_add_test(tests, a_model_with_no_parameters_is_refused);
    tcase_add_loop_test(tests, a_wrong_setting_is_a_wrong_command_line, 0, COUNT(wrong_settings));
    tcase_add_test(tests, a_terminal_gets_a_progress_bar);
    tcase_add_test(tests, progress_can_be_a_log_or_nothing);
    tcase_add_test(tests, ctrl_c_keeps_the_draws_so_far);
    tcase_add_test(tests, a_time_limit_that_leaves_no_draws_is_a_fault);
    tcase_add_test(tests, the_example_with_a_sampler_of_its_own_finds_the_posterior);
    tcase_add_test(tests, the_example_with_a_density_by_hand_finds_its_mean);
    Suite *suite = suite_create("sample");
    suite_add_tcase(suite, tests);
    return suite;
}
