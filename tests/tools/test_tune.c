/* The cache and the tuner, from the command line. Nothing here depends on which variant wins. */
#include <math.h>
#include <stdlib.h>

#include "tests/support/run.h"

#define BENCH "build/pmjit bench m.pmj --data d.json --seconds 0.001 "

static void write_model(void)
{
    write_file("m.pmj", "m::RealFloat\ny ~ Cauchy(m, 1)\n");
    write_file("d.json", "{\"y\": [1, 2, 4]}");
    write_file("u.json", "[0]");
}

static bool generates_code(const char *options)
{
    Run run = run_shell(BENCH "%s", options);
    ASSERT_STATUS(run, 0);
    ck_assert_str_eq(run.err, "");
    ck_assert(!strstr(run.out, "generated") != !strstr(run.out, "from the cache"));
    return strstr(run.out, "generated") != NULL;
}

static void assert_density(double a, double b, double c)
{
    Run run = run_shell("build/pmjit eval m.pmj --data d.json --at u.json --json");
    ASSERT_CONTAINS(run.out, "\"logdensity\":");
    double found = strtod(strchr(strstr(run.out, "\"logdensity\":"), ':') + 1, NULL);
    ck_assert_double_eq_tol(found, -3 * log(M_PI) - log1p(a * a) - log1p(b * b) - log1p(c * c), 1e-12);
}

START_TEST(code_is_generated_once)
{
    ck_assert(generates_code("--no-cache"));
    ck_assert_str_eq(run_shell("ls -d .cache .config").out, "");
    ck_assert(generates_code(""));
    ck_assert(!generates_code(""));
    ck_assert(generates_code("--no-cache"));
    ck_assert(generates_code("--cpu x86-64"));
    ck_assert(generates_code("--tuning math=sleef"));
}
END_TEST

START_TEST(other_data_gives_its_own_answer)
{
    ck_assert(generates_code(""));
    assert_density(1, 2, 4);
    write_file("d.json", "{\"y\": [3, 5, 7]}");
    ck_assert(!generates_code(""));
    assert_density(3, 5, 7);
    write_file("d.json", "{\"y\": [3, 3, 3]}");
    assert_density(3, 3, 3);
}
END_TEST

static const char *const faults[] = {"truncate -s -9 .cache/pmjit/*", "chmod 777 .cache/pmjit",
                                     "rm -r .cache; touch .cache"};

START_TEST(a_faulty_cache_is_passed_over)
{
    ck_assert(generates_code(""));
    run_shell("%s", faults[_i]);
    ck_assert(generates_code(""));
    assert_density(1, 2, 4);
}
END_TEST

START_TEST(a_models_winner_is_remembered)
{
    Run run = run_shell(BENCH "--tune | grep ^tuning > tuned && " BENCH "| grep ^tuning | cmp - tuned &&\n"
                              "grep -qF \"$(tail -n 1 .config/pmjit/*.model)\" tuned");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.err, "tuned: width=");
}
END_TEST

START_TEST(a_profile_that_cannot_be_saved_is_a_warning)
{
    Run run = run_shell("touch .config; " BENCH "--tune --vector-width 2");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.err, "warning: cannot write in");
    ASSERT_CONTAINS(run.out, "width=2");
}
END_TEST

START_TEST(the_machine_is_tuned_and_every_variant_is_right)
{
    Run run = run_shell("build/pmjit tune --json && ls .config/pmjit/*.machine");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "\"blas-from=64\"");
    ck_assert_ptr_null(strstr(run.out, "\"wrong\""));
}
END_TEST

START_TEST(misuse_is_explained)
{
    Run run = run_shell("build/pmjit tune m.pmj");
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.err, "m.pmj --tune");
    run = run_shell(BENCH "--tuning math=fast");
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.err, "math=inline|sleef");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("tune");
    TCase *tests = tcase_create("tune");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_checked_fixture(tests, write_model, NULL);
    tcase_add_test(tests, code_is_generated_once);
    tcase_add_test(tests, other_data_gives_its_own_answer);
    tcase_add_loop_test(tests, a_faulty_cache_is_passed_over, 0, COUNT(faults));
    tcase_add_test(tests, a_models_winner_is_remembered);
    tcase_add_test(tests, a_profile_that_cannot_be_saved_is_a_warning);
    tcase_add_test(tests, the_machine_is_tuned_and_every_variant_is_right);
    tcase_add_test(tests, misuse_is_explained);
    suite_add_tcase(suite, tests);
    return suite;
}
