/* `pmjit serve`, as a host in another language meets it. The clients are in Python, in the folder `serve`. */
#include <stdlib.h>

#include "tests/support/run.h"

#define PYTHON "PYTHONPATH=project /usr/bin/python3 -B "

static const char *const modules[] = {"test_protocol", "test_methods", "test_clients"};

START_TEST(the_module_passes)
{
    Run run = run_shell(PYTHON "-m unittest tests.tools.serve.%s", modules[_i]);
    ASSERT_STATUS(run, 0);
    ck_assert_msg(strstr(run.err, "Ran 0 tests") == NULL, "%s has no tests", modules[_i]);
}
END_TEST

/* The posterior is Beta(15, 7), whose sd is 0.097. */
START_TEST(the_example_finds_the_mean)
{
    static const char start[] = "the mean of p is ";
    Run run = run_shell(PYTHON "examples/serve/client.py build/pmjit");
    ASSERT_STATUS(run, 0);
    ck_assert_int_eq(strncmp(run.out, start, strlen(start)), 0);
    ck_assert_double_eq_tol(strtod(run.out + strlen(start), NULL), 15.0 / 22, 0.01);
    ASSERT_CONTAINS(run.err, " steps");
}
END_TEST

START_TEST(a_bad_flag_is_refused_at_once)
{
    Run run = run_shell("build/pmjit serve --max-runs 0");
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.err, "--max-runs");
    run = run_shell("build/pmjit serve --vector-width 3");
    ASSERT_STATUS(run, 2);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("clients");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, the_module_passes, 0, COUNT(modules));
    tcase_add_test(tests, the_example_finds_the_mean);
    tcase_add_test(tests, a_bad_flag_is_refused_at_once);
    Suite *suite = suite_create("serve");
    suite_add_tcase(suite, tests);
    return suite;
}
