/* Runs the tests of the benchmark's harness, which is in Python. They need none of the peers. */
#include "tests/support/run.h"

static const char *const modules[] = {"test_cases", "test_measure", "test_report"};

START_TEST(the_module_passes)
{
    Run run = run_shell("cd project && /usr/bin/python3 -B -m unittest tests.tools.bench.%s", modules[_i]);
    ASSERT_STATUS(run, 0);
    ck_assert_msg(strstr(run.err, "Ran 0 tests") == NULL, "%s has no tests", modules[_i]);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("harness");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, the_module_passes, 0, COUNT(modules));
    Suite *suite = suite_create("bench");
    suite_add_tcase(suite, tests);
    return suite;
}
