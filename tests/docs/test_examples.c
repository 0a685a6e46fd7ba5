/* Each examples/NAME.pmj binds to NAME.json without a warning, and samples. */
#include <glob.h>

#include "tests/support/run.h"

static glob_t models;

START_TEST(the_example_binds_and_samples)
{
    const char *model = models.gl_pathv[_i];
    int stem = (int)(strlen(model) - strlen(".pmj"));
    Run run = run_shell("build/pmjit check %s --data %.*s.json", model, stem, model);
    ASSERT_STATUS(run, 0);
    ck_assert_str_eq(run.err, "");

    run =
        run_shell("build/pmjit sample %s --data %.*s.json --seed 1 --chains 2 --warmup 150 --draws 50 --json",
                  model, stem, model);
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "\"variables\"");
}
END_TEST

Suite *test_suite(void)
{
    glob("examples/*.pmj", GLOB_NOCHECK, NULL, &models);
    TCase *tests = tcase_create("examples");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, the_example_binds_and_samples, 0, (int)models.gl_pathc);
    Suite *suite = suite_create("examples");
    suite_add_tcase(suite, tests);
    return suite;
}
