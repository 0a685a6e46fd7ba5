/* Tables, --set, --labels and --decimal, as a user of the command line meets them. */
#include "tests/support/run.h"

static void write_model(void)
{
    write_file("m.pmj", "a::RealVector{maximum(site)}\na ~ Normal(0, s)\nmass_g ~ Normal(a[site], 1)\n");
}

START_TEST(check_shows_spellings_and_codes_harmlessly)
{
    write_file("d.csv", "site,mass (g),notes\nsite10,1,fine\n\x1B[2Jsite2,2,3\nsite9,3,\n");
    Run run = run_shell("cat d.csv | build/pmjit check m.pmj --data - --set s=2");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "\"mass (g)\"  mass_g\n");
    ASSERT_CONTAINS(run.out, "site: 3 labels\n  1  \"\\u{1b}[2Jsite2\"\n  2  \"site9\"\n  3  \"site10\"\n");
    ck_assert_ptr_null(strchr(run.out, '\x1B'));

    run = run_shell("build/pmjit check m.pmj --data d.csv --set s=2 --json");
    ASSERT_CONTAINS(run.out, "\"header\": \"mass (g)\"");
    ASSERT_CONTAINS(run.out, "\"site10\"");
}
END_TEST

START_TEST(the_advice_in_a_fault_works)
{
    write_file("d.csv", "site;mass g\n3;1,234\n3b;2\n");
    Run run = run_shell("build/pmjit check m.pmj --data d.csv --set s=2");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "`site` in the data cannot be used: row 2 holds \"3b\"");
    ASSERT_CONTAINS(run.err, "--labels site");
    run = run_shell("build/pmjit check m.pmj --data d.csv --set s=2 --labels site");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "--decimal comma");
    run = run_shell("build/pmjit check m.pmj --data d.csv --set s=2 --labels site --decimal comma");
    ASSERT_STATUS(run, 0);
}
END_TEST

START_TEST(labels_that_nearly_agree_get_a_warning_if_they_are_used)
{
    write_file("d.csv", "site,mass g,notes\nOslo,1,ok\noslo.,2,OK\n");
    Run run = run_shell("build/pmjit check m.pmj --data d.csv --set s=2");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.err, "warning: in `site`, \"Oslo\" and \"oslo.\" count as two labels");
    ck_assert_ptr_null(strstr(run.err, "notes"));
}
END_TEST

static const struct {
    const char *options;
    int status;
    const char *mention;
} misuses[] = {
    {"--set s", 2, "NAME=VALUE"},
    {"--set s=two", 2, "cannot be set"},
    {"--set s=1 --set s=2", 1, "different value"},
    {"--set site=1", 1, "different value, from d.csv"},
    {"--decimal dot", 2, "point, comma or auto"},
    {"--labels site,sites", 2, "did you mean `site`?"},
};

START_TEST(a_wrong_option_is_explained)
{
    write_file("d.csv", "site,mass g\nA,1\n");
    Run run = run_shell("build/pmjit check m.pmj --data d.csv %s", misuses[_i].options);
    ASSERT_STATUS(run, misuses[_i].status);
    ASSERT_CONTAINS(run.err, misuses[_i].mention);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("command line");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_checked_fixture(tests, write_model, NULL);
    tcase_add_test(tests, check_shows_spellings_and_codes_harmlessly);
    tcase_add_test(tests, the_advice_in_a_fault_works);
    tcase_add_test(tests, labels_that_nearly_agree_get_a_warning_if_they_are_used);
    tcase_add_loop_test(tests, a_wrong_option_is_explained, 0, COUNT(misuses));
    Suite *suite = suite_create("data on the command line");
    suite_add_tcase(suite, tests);
    return suite;
}
