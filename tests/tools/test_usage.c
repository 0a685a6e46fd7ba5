/* Help, and what a wrong command line gets. */
#include "lib/pmjit.h"
#include "tests/support/run.h"

static const char *const commands[] = {"check", "sample", "eval", "bench", "explain"};

START_TEST(each_command_has_help)
{
    Run run = run_shell("build/pmjit --help");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, commands[_i]);

    run = run_shell("build/pmjit help %s > a && build/pmjit %s -h | cmp - a && cat a", commands[_i],
                    commands[_i]);
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "--data FILE");
    ASSERT_CONTAINS(run.out, "Example:");
    ck_assert_str_eq(run.err, "");
}
END_TEST

START_TEST(the_manual_names_every_option)
{
    Run run =
        run_shell("for option in $(build/pmjit %s --help | grep -oE '^  --[a-z-]+'); do\n"
                  "    grep -qe \"$option\\b\" project/docs/*.md && echo found || echo \"$option\" >&2\n"
                  "done",
                  commands[_i]);
    ASSERT_CONTAINS(run.out, "found");
    ck_assert_str_eq(run.err, "");
}
END_TEST

START_TEST(the_version_is_the_headers)
{
    Run run = run_shell("build/pmjit --version");
    ASSERT_STATUS(run, 0);
    ck_assert_str_eq(run.out, "pmjit " PMJIT_VERSION "\n");
}
END_TEST

static const char *const misuses[][2] = {
    {"chekc m.pmj", "did you mean `check`?"},
    {"evaluate m.pmj", "did you mean `eval`?"},
    {"serve a.sock", "`serve` has no use for `a.sock`\n"},
    {"fly m.pmj", "unknown command `fly`\n"},
    {"help fly", "unknown command `fly`"},
    {"m.pmj", "`pmjit sample m.pmj`"},
    {"--json check m.pmj", "before the option `--json`"},
    {"check", "no model file"},
    {"check d.json", "`d.json` is not a model"},
    {"check d.csv", "`d.csv` is not a model"},
    {"check m.pmj d.json", "needs `--data`"},
    {"check m.pmj --dat d.json", "did you mean `--data`?"},
    {"check m.pmj -json", "did you mean `--json`?"},
    {"check m.pmj --vector_width=4", "did you mean `--vector-width`?"},
    {"check m.pmj --hessian", "unknown option `--hessian`\n"},
    {"check m.pmj --data", "`--data` needs a value"},
    {"check m.pmj --data --json", "`--data` needs a value"},
    {"check m.pmj --json=yes", "takes no value"},
    {"eval m.pmj", "`--at FILE` is needed"},
    {"eval m.pmj --at a --at b", "given twice"},
    {"bench m.pmj --seconds soon", "not `soon`"},
    {"bench m.pmj --seconds nan", "not `nan`"},
    {"sample m.pmj --chains -1", "not `-1`"},
    {"sample m.pmj --seed 99999999999999999999", "whole number"},
    {"bench m.pmj --vector-width 3", "3"},
    {"bench m.pmj --cpu abacus", "abacus"},
    {"bench m.pmj --disable gravity", "gravity"},
    {"explain m.pmj --stage dream", "dream"},
};

START_TEST(a_wrong_command_line_gives_status_2)
{
    write_file("m.pmj", "x ~ Normal(0, 1)\n");
    Run run = run_shell("build/pmjit %s", misuses[_i][0]);
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.err, misuses[_i][1]);
    ck_assert_str_eq(run.out, "");
}
END_TEST

START_TEST(options_come_in_any_order_and_spelling)
{
    write_file("-m.pmj", "x ~ Normal(a, b)\n");
    write_file("a.json", "{\"a\": 1}");
    Run run = run_shell("echo '{\"b\": 2}' | build/pmjit check --data=a.json --data - -- -m.pmj");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "dimension 1");
}
END_TEST

START_TEST(output_that_cannot_be_written_is_a_fault)
{
    Run run = run_shell("build/pmjit --help > /dev/full");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "cannot write to standard output");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("usage");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, each_command_has_help, 0, COUNT(commands));
    tcase_add_loop_test(tests, the_manual_names_every_option, 0, COUNT(commands));
    tcase_add_test(tests, the_version_is_the_headers);
    tcase_add_loop_test(tests, a_wrong_command_line_gives_status_2, 0, COUNT(misuses));
    tcase_add_test(tests, options_come_in_any_order_and_spelling);
    tcase_add_test(tests, output_that_cannot_be_written_is_a_fault);
    Suite *suite = suite_create("usage");
    suite_add_tcase(suite, tests);
    return suite;
}
