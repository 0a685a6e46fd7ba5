/* Runs the Python package's tests and example, against the library of this build. */
#include "tests/support/run.h"

/* A sanitizer's runtime must be the first library in a process. Python itself does not free all at exit. */
#define PYTHON                                                                                               \
    "export PYTHONPATH=\"$PWD/build/python\" PMJIT_COMMAND=\"$PWD/build/pmjit\"\n"                           \
    "runtime=$(ldd build/libpmjit.so | awk '/lib[at]san/ { print $3 \" libstdc++.so.6\" }')\n"               \
    "cd project && OPENBLAS_NUM_THREADS=1 ASAN_OPTIONS=detect_leaks=0 LD_PRELOAD=$runtime /usr/bin/python3 " \
    "-B"

static const char *const modules[] = {"test_data", "test_density", "test_fits", "test_process"};

START_TEST(the_module_passes)
{
    Run run = run_shell(PYTHON " -m unittest tests.tools.python.%s", modules[_i]);
    ASSERT_STATUS(run, 0);
    ck_assert_msg(strstr(run.err, "Ran 0 tests") == NULL, "%s has no tests", modules[_i]);
}
END_TEST

START_TEST(the_example_runs)
{
    Run run = run_shell(PYTHON " examples/python/rents.py");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "is the dearest town");
    ck_assert_str_eq(run.err, "");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("package");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, the_module_passes, 0, COUNT(modules));
    tcase_add_test(tests, the_example_runs);
    Suite *suite = suite_create("python");
    suite_add_tcase(suite, tests);
    return suite;
}
