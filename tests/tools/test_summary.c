/* `pmjit summary`, and the choices that it shares with `pmjit sample`. */
#include <jansson.h>
#include <math.h>

#include "tests/support/run.h"

/* Two chains in which a[1] takes each value from 0 to 10, and a[2] ten times that. */
static void set_up(void)
{
    scratch_enter();
    run_shell("mkdir fit");
    for (int chain = 1; chain <= 2; chain++) {
        Text text = {0};
        text_add(&text, "# pmjit_labels_1 = a:1|Oslo|St%2E%20John%2C%20%1B%5B2J\n"
                        "lp__,accept_stat__,treedepth__,divergent__,a.1,a.2,μ\n");
        for (int i = 0; i <= 10; i++) {
            int value = i * (2 + chain) % 11;
            text_format(&text, "%d,%g,%d,0,%d,%d,%d\n", -value, value / 10.0, 2 + (i < 3), value, 10 * value,
                        100 * chain + i);
        }
        text_add(&text, "#  Elapsed Time: 1 seconds (Warm-up)\n#  1.5 seconds (Sampling)\n");
        write_file(chain == 1 ? "fit/chain-1.csv" : "fit/chain-2.csv", text.bytes);
        text_discard(&text);
    }
}

static json_t *json_from(const char *command)
{
    Run run = run_shell("%s --json", command);
    ASSERT_STATUS(run, 0);
    json_t *output = json_loads(run.out, 0, NULL);
    ck_assert_ptr_nonnull(output);
    return output;
}

static json_t *item(const json_t *output, const char *list, size_t index)
{
    return json_array_get(json_object_get(output, list), index);
}

static double number_in(const json_t *object, const char *key)
{
    ck_assert_msg(json_is_number(json_object_get(object, key)), "no number `%s`", key);
    return json_number_value(json_object_get(object, key));
}

START_TEST(chosen_variables_and_quantiles_come_in_their_order)
{
    json_t *output =
        json_from(_i ? "build/pmjit summary fit --variables 'a[2], a,treedepth__' --quantiles 0,0.3,1"
                     : "build/pmjit summary fit/*.csv --variables a.2 --variables 'a[Oslo],treedepth__' "
                       "--quantiles 0,30%,100");
    ck_assert_uint_eq(json_array_size(json_object_get(output, "variables")), 3);
    const json_t *first = item(output, "variables", 0), *chain = item(output, "chains", 1);
    ck_assert_str_eq(json_string_value(json_object_get(first, "name")), "a[St. John, \\x1b[2J]");
    ck_assert_double_eq_tol(number_in(first, "q30"), 30, 1e-9);
    ck_assert(number_in(first, "q0") == 0 && number_in(first, "q100") == 100 &&
              !json_object_get(first, "q50"));
    ck_assert_double_eq_tol(number_in(first, "naive_se"), sqrt(22000.0 / 21 / 22), 1e-9);
    ck_assert_double_eq_tol(json_number_value(item(output, "ess_per_second", 0)),
                            number_in(first, "ess_bulk") / 5, 1e-9);
    ck_assert_double_eq_tol(number_in(item(output, "variables", 2), "mean"), 25.0 / 11, 1e-12);
    ck_assert_double_eq_tol(number_in(chain, "acceptance_q25"), 0.25, 1e-12);
    ck_assert_double_eq_tol(number_in(chain, "acceptance_q95"), 0.95, 1e-12);
    ck_assert_double_eq_tol(json_number_value(item(chain, "depth_shares", 3)), 3.0 / 11, 1e-12);
    json_decref(output);
}
END_TEST

START_TEST(the_table_shows_labels_as_text_and_warnings_cover_what_was_not_chosen)
{
    Run run = run_shell("build/pmjit summary fit --variables a --details");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "\na[Oslo] ");
    ASSERT_CONTAINS(run.out, "27.3%   27.3%\n");
    ck_assert(!strchr(run.out, '\033') && !strchr(run.err, '\033') && !strstr(run.out, "μ"));
    ASSERT_CONTAINS(run.err, "R-hat is above 1.01 for μ (");
}
END_TEST

START_TEST(copied_and_uneven_chains_are_warned_about)
{
    Run run = run_shell("head -n 11 fit/chain-1.csv > copy.csv && build/pmjit summary fit copy.csv");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "3 chains of 9 to 11 draws\n");
    ASSERT_CONTAINS(run.err, "the chains differ in length.\n  The summary takes the first 9 draws from 3 of");
    ASSERT_CONTAINS(run.err, "chains 1 and 3 hold the same draws");

    run = run_shell("head -n 12 fit/chain-1.csv > ten.csv && head -n 7 fit/chain-2.csv > five.csv && "
                    "build/pmjit summary ten.csv five.csv");
    ASSERT_CONTAINS(run.out, "2 chains of 5 to 10 draws\n");
    ASSERT_CONTAINS(run.err, "the first 5 draws from 2 of the 2 chains");
}
END_TEST

START_TEST(a_saved_run_has_the_summary_that_it_printed)
{
    json_t *printed =
        json_from("build/pmjit sample examples/seedlings.pmj --data examples/seedlings.json --seed 1 "
                  "--draws 200 --thin 2 --keep-warmup --out saved");
    json_t *saved = json_from("build/pmjit summary saved");
    static const char *const keys[] = {"model", "sampler", "seed",    "warmup",
                                       "draws", "thin",    "outcome", "gradients"};
    for (int i = 0; i < COUNT(keys); i++)
        ck_assert_msg(json_equal(json_object_get(printed, keys[i]), json_object_get(saved, keys[i])), "%s",
                      keys[i]);
    ck_assert_uint_eq(json_array_size(json_object_get(saved, "variables")), 13);
    for (size_t row = 0; row < 13; row++) {
        const json_t *a = item(printed, "variables", row), *b = item(saved, "variables", row);
        ck_assert(json_equal(json_object_get(a, "name"), json_object_get(b, "name")));
        ck_assert_double_eq_tol(number_in(a, "mean"), number_in(b, "mean"), 1e-6);
        ck_assert_double_eq_tol(number_in(a, "mcse"), number_in(b, "mcse"), 1e-6);
    }
    json_decref(printed);
    json_decref(saved);
}
END_TEST

static const struct {
    const char *words;
    int status;
    const char *message;
} faults[] = {
    {"", 2, "`summary` needs DIR-or-FILES"},
    {"fit --variables b", 2, "the draws have no `b`\nnote: their variables are a, μ"},
    {"fit --variables 'a[3]'", 2, "its cells run from `a[Oslo]` to "},
    {"fit --variables a,", 2, "is empty"},
    {"fit --quantiles 0.5,x", 2, "`--quantiles` takes levels"},
    {"fit --quantiles 101", 2, "`--quantiles` takes levels"},
    {"fit fit/chain-1.csv", 2, "fit/chain-1.csv is given twice"},
    {"absent", 1, "cannot read `absent`: No such file"},
    {"examples/c", 1, "holds no CSV files of draws"},
    {"examples/seedlings.json", 1, "is not a file of draws"},
};

START_TEST(a_fault_has_its_message_and_status)
{
    Run run = run_shell("build/pmjit summary %s", faults[_i].words);
    ASSERT_STATUS(run, faults[_i].status);
    ASSERT_CONTAINS(run.err, faults[_i].message);
    ck_assert_str_eq(run.out, "");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("summary");
    tcase_add_checked_fixture(tests, set_up, scratch_leave);
    tcase_add_loop_test(tests, chosen_variables_and_quantiles_come_in_their_order, 0, 2);
    tcase_add_test(tests, the_table_shows_labels_as_text_and_warnings_cover_what_was_not_chosen);
    tcase_add_test(tests, copied_and_uneven_chains_are_warned_about);
    tcase_add_test(tests, a_saved_run_has_the_summary_that_it_printed);
    tcase_add_loop_test(tests, a_fault_has_its_message_and_status, 0, COUNT(faults));
    Suite *suite = suite_create("summary");
    suite_add_tcase(suite, tests);
    return suite;
}
