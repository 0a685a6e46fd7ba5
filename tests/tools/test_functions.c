/* Functions from a shared library, at the command line and in the REPL; and the example of a host. */
#include "tests/support/run.h"

#define LIBRARY "build/examples/c/functions/decay.so"
#define MODEL "examples/c/functions/cooling.pmj"
#define DATA "examples/c/functions/cooling.csv"
#define BRIEFLY " --seed 1 --chains 2 --warmup 150 --draws 100"

/* The heights are those of J₀(1.2 r). */
START_TEST(the_example_of_a_host_finds_the_wave_number)
{
    Run run = run_shell("build/examples/c/host-shared");
    ASSERT_STATUS(run, 0);
    ck_assert_str_eq(run.out, "k = 1.20\n");
}
END_TEST

START_TEST(a_saved_fit_needs_the_library_named_again)
{
    Run run =
        run_shell("build/pmjit sample " MODEL " --data " DATA " --functions " LIBRARY BRIEFLY " --out cup");
    ASSERT_STATUS(run, 0);
    run = run_shell("build/pmjit loo cup");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "no function or distribution named `decay`");
    run = run_shell("cp " LIBRARY " here.so && build/pmjit loo cup --functions here.so");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "elpd");

    write_file("session", "load " LIBRARY "\nload cup\npredict\n");
    run = run_shell("build/pmjit < session");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "excess[12]");
}
END_TEST

START_TEST(the_repl_loads_a_library)
{
    write_file("session", "load " LIBRARY "\njn(2, 3)\nload " DATA " " MODEL "\noptimize\n");
    Run run = run_shell("build/pmjit < session");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "0.48609");
    ASSERT_CONTAINS(run.out, "half_life");
}
END_TEST

static const struct {
    const char *setup, *libraries, *message;
} refused[] = {
    {"true", "absent.so", "cannot load functions from absent.so"},
    {"true", "libm.so.6", "cannot load functions from libm.so.6"}, /* no search path is used */
    {"true", DATA, "cannot load functions from"},
    {"true", LIBRARY " --functions " LIBRARY, "a function named `decay` is already registered"},
    {"cc -shared -xc /dev/null -o empty.so", "empty.so", "empty.so lists no functions"},
    {"sed 's/int order/long order/' examples/c/functions/decay.c | cc -shared -fPIC -Iproject/lib -xc - -o "
     "bad.so -lm",
     "bad.so", "in the signature of `jn`"},
};

START_TEST(a_bad_library_is_refused)
{
    Run run = run_shell("%s && build/pmjit check " MODEL " --data " DATA " --functions %s", refused[_i].setup,
                        refused[_i].libraries);
    ck_assert_int_ne(run.status, 0);
    ck_assert_msg(strstr(run.err, refused[_i].message), "%s", run.err);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("functions");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_test(tests, the_example_of_a_host_finds_the_wave_number);
    tcase_add_test(tests, a_saved_fit_needs_the_library_named_again);
    tcase_add_test(tests, the_repl_loads_a_library);
    tcase_add_loop_test(tests, a_bad_library_is_refused, 0, COUNT(refused));
    Suite *suite = suite_create("functions");
    suite_add_tcase(suite, tests);
    return suite;
}
