/* Each examples/NAME.pmj or NAME_VARIANT.pmj binds to NAME.json or NAME.csv without a warning, and samples.
 */
#include <glob.h>
#include <unistd.h>

#include "lib/base/memory.h"
#include "tests/support/run.h"

static glob_t models;

/* For mem_free. */
static char *data_of(const char *model)
{
    Text path = {0};
    text_format(&path, "%.*s.json", (int)(strlen(model) - strlen(".pmj")), model);
    if (access(path.bytes, R_OK) != 0) {
        text_discard(&path);
        text_format(&path, "%.*s.csv", (int)strcspn(model, "_."), model);
    }
    return text_finish(&path);
}

START_TEST(the_example_binds_and_samples)
{
    const char *model = models.gl_pathv[_i];
    char *data = data_of(model);
    Run run = run_shell("build/pmjit check %s --data %s", model, data);
    ASSERT_STATUS(run, 0);
    ck_assert_str_eq(run.err, "");

    run = run_shell("build/pmjit sample %s --data %s --seed 1 --chains 2 --warmup 150 --draws 50 --json",
                    model, data);
    mem_free(data);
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
