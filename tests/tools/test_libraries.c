/* libpmjit.so and libpmjit.a, as a host meets them. The Makefile builds examples/c against each. */
#include "tests/support/run.h"

static const char *const kinds[] = {"shared", "static"};
static const char *const listings[] = {"nm --dynamic build/libpmjit.so", "nm --extern-only build/libpmjit.a"};

/* The mode of this conjugate model is 6/4, and the log density there is -7/4 - 2 log 2π. */
START_TEST(the_example_runs)
{
    Run run = run_shell("build/examples/c/gradient-%s", kinds[_i]);
    ASSERT_STATUS(run, 0);
    ck_assert_str_eq(run.out, "dimension 1, mu = 1.5000, log density -5.4258\n");
    ck_assert_str_eq(run.err, "");
}
END_TEST

START_TEST(the_exports_are_the_public_headers_functions)
{
    Run run = run_shell("%s --defined-only | awk 'NF == 3 { print $3 }' | sort > exported\n"
                        "cat project/lib/pmjit.h | tr '\\n' ' ' | grep -oE 'PMJIT_API [a-z][^;(]*\\(' |\n"
                        "    grep -oE 'pmjit_[a-z0-9_]*\\($' | tr -d '(' | sort > declared\n"
                        "grep -q pmjit_compile declared && diff declared exported >&2",
                        listings[_i]);
    ASSERT_STATUS(run, 0);
}
END_TEST

START_TEST(the_hosts_llvm_and_blas_are_not_used)
{
    Run run = run_shell("%s --undefined-only | grep -iE 'llvm|blas|dgemm| malloc'", listings[_i]);
    ASSERT_CONTAINS(run.out, "malloc");
    ck_assert_msg(!strcasestr(run.out, "llvm") && !strstr(run.out, "blas") && !strstr(run.out, "dgemm"),
                  "%.2000s", run.out);
}
END_TEST

START_TEST(the_soname_has_a_version)
{
    Run run = run_shell("readelf --dynamic build/examples/c/gradient-shared");
    ASSERT_CONTAINS(run.out, "[libpmjit.so.");
}
END_TEST

START_TEST(the_header_is_c_and_cplusplus)
{
    Run run = run_shell("set -e\n"
                        "gcc -std=c99 -pedantic -Wall -Werror -fsyntax-only -x c project/lib/pmjit.h\n"
                        "g++ -std=c++11 -pedantic -Wall -Werror -fsyntax-only -x c++ project/lib/pmjit.h");
    ASSERT_STATUS(run, 0);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("libraries");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, the_example_runs, 0, COUNT(kinds));
    tcase_add_loop_test(tests, the_exports_are_the_public_headers_functions, 0, COUNT(listings));
    tcase_add_loop_test(tests, the_hosts_llvm_and_blas_are_not_used, 0, COUNT(listings));
    tcase_add_test(tests, the_soname_has_a_version);
    tcase_add_test(tests, the_header_is_c_and_cplusplus);
    Suite *suite = suite_create("libraries");
    suite_add_tcase(suite, tests);
    return suite;
}
