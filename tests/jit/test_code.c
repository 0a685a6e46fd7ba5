/* What the generated code looks like, and which processors it is made for. */
#include <math.h>
#include <string.h>

#include "tests/support/model.h"
#include "tests/support/sample_data.h"
#include "tests/support/suite.h"

static int count_of(const char *text, const char *part)
{
    int count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

static const char *const loops[] = {
    "a ~ Normal(); b ~ Normal()\n"
    "for i in 1:n; z[i] ~ BernoulliLogit(a + b * x[i]); end",
    "a::RealVector{7}; b ~ Normal()\n"
    "for i in 1:n; if y[i] > 0; k[i] ~ PoissonLog(a[h[i]] + b * sin(i)); end; end",
    /* These two are bound turn by turn. */
    "r ~ Normal(); level = r\n"
    "for i in 1:n; level = tanh(r * level + x[i]); end\n"
    "target += level",
    "a ~ Normal()\n"
    "for i in 1:n ÷ 8, j in 1:h[i]; target += cos(a * i / j); end"};

static int llvm_lines(const char *model, int length, const char *disabled)
{
    char *json = sample_data(length);
    pmjit_data *data = pmjit_data_from_json(json, NULL);
    pmjit_options *options = pmjit_options_new(NULL);
    ck_assert(pmjit_options_set(options, "disable", disabled, NULL));
    char *listing = pmjit_explain(model, data, options, "llvm", NULL);
    ck_assert_ptr_nonnull(listing);
    int lines = count_of(listing, "\n");
    pmjit_text_free(json);
    pmjit_text_free(listing);
    pmjit_data_free(data);
    pmjit_options_free(options);
    return lines;
}

/* Two things add a fixed amount, and are kept apart here: a copy of the body for rows that do not fill the
 * last vector, which both lengths have, and cutting a long loop into parts. Whether it is unrolled may still
 * differ. */
START_TEST(code_does_not_grow_with_the_data)
{
    int small = llvm_lines(loops[_i], _i < 2 ? 1003 : 4000, "parts"),
        large = llvm_lines(loops[_i], _i < 2 ? 300003 : 40000, "parts");
    ck_assert_int_gt(small, 30);
    ck_assert_int_lt(large, small + small / 4);
}
END_TEST

START_TEST(a_loop_in_parts_has_one_size)
{
    static const char model[] = "a ~ Normal(); for i in 1:n * n; target += -log1pexp(a * sin(i)); end";
    int lines = llvm_lines(model, 201, "");
    ck_assert_int_eq(llvm_lines(model, 1001, ""), lines);
    ck_assert_int_lt(llvm_lines(model, 201, "parts"), lines);
}
END_TEST

static pmjit_options *options_with(const char *cpu, const char *width)
{
    pmjit_options *options = pmjit_options_new(NULL);
    ck_assert(pmjit_options_set(options, "cpu", cpu, NULL));
    ck_assert(!width || pmjit_options_set(options, "vector-width", width, NULL));
    return options;
}

static const struct {
    const char *cpu, *width, *multiply_add, *widest, *too_wide;
} processors[] = {{"x86-64", NULL, "mulpd", "%xmm", "%ymm"},
                  {"haswell", NULL, "vfmadd231pd", "%ymm", "%zmm"},
                  {"haswell", "2", "vfmadd231pd", "%xmm", "%ymm"},
                  {"znver4", NULL, "vfmadd231pd", "%zmm", "%tmm"},
                  {"skylake-avx512", NULL, "vfmadd231pd", "%zmm", "%tmm"}};

START_TEST(vectors_are_as_wide_as_the_processors)
{
    char *json = sample_data(200);
    pmjit_data *data = pmjit_data_from_json(json, NULL);
    pmjit_options *options = options_with(processors[_i].cpu, processors[_i].width);
    char *assembly = pmjit_explain(loops[0], data, options, "asm", NULL);
    ck_assert_ptr_nonnull(assembly);
    const char *instruction = strstr(assembly, processors[_i].multiply_add);
    ck_assert_ptr_nonnull(instruction);
    ck_assert(strstr(instruction, processors[_i].widest) < strchr(instruction, '\n'));
    ck_assert_ptr_null(strstr(assembly, processors[_i].too_wide));
    pmjit_text_free(assembly);
    pmjit_options_free(options);
    pmjit_data_free(data);
    pmjit_text_free(json);
}
END_TEST

START_TEST(value_and_gradient_share_one_loop)
{
    char *json = sample_data(200), *listing = explained(loops[0], json, "llvm");
    ck_assert_int_eq(count_of(listing, "\nrows"), 1);
    pmjit_text_free(listing);
    pmjit_text_free(json);
}
END_TEST

START_TEST(the_report_of_costs_says_what_was_done)
{
    char *json = sample_data(20000);
    char *report =
        explained("a ~ Normal()\ntarget += erfc.(a * (1:n) / n)\ny ~ Normal(a * x, 1)", json, "cost");
    ck_assert_ptr_nonnull(strstr(report, "\n   2  "));
    ck_assert_ptr_nonnull(
        strstr(report, "target += erfc.(a * (1:n) / n)\n                        20000 rows\n"));
    ck_assert_ptr_nonnull(
        strstr(report, "y ~ Normal(a * x, 1)\n                        20000 rows, now 1; compress"));
    pmjit_text_free(report);
    pmjit_text_free(json);
}
END_TEST

START_TEST(code_for_a_better_processor_does_not_run)
{
    pmjit_error *error = NULL;
    pmjit_options *options = options_with("native", "8");
    ck_assert_ptr_null(pmjit_compile("a ~ Normal()", NULL, options, &error));
    ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_RUN);
    ck_assert_ptr_nonnull(strstr(pmjit_error_message(error), "needs AVX-512"));
    pmjit_error_free(error);
    pmjit_options_free(options);
}
END_TEST

START_TEST(a_width_must_fit_the_processor)
{
    pmjit_error *error = NULL;
    pmjit_options *options = options_with("nehalem", "4");
    ck_assert_ptr_null(pmjit_explain("a ~ Normal()", NULL, options, "asm", &error));
    ck_assert_str_eq(pmjit_error_message(error), "error: nehalem has vectors of at most 2 doubles, not 4");
    pmjit_error_free(error);
    pmjit_options_free(options);
}
END_TEST

/* The second has a column of 72 MB. */
START_TEST(large_data_is_not_copied_for_the_value_alone)
{
    Compiled compiled =
        compile_variant("a ~ Normal(); for i in 1:n; target += -abs(a - i / n) / n; end",
                        _i ? "{\"n\": 9000000}" : "{\"n\": 90000}", (Variant){.disabled = ~0U});
    double value = pmjit_logdensity_function(compiled.model)(compiled.workspace, (double[]){0});
    assert_near(value, -0.5 * log(2 * M_PI) - 0.5, 1e-5);
    ck_assert_uint_eq(pmjit_model_generated_count(compiled.model), _i ? 1 : 2);
    compiled_free(compiled);
}
END_TEST

START_TEST(a_refused_option_is_quoted_safely)
{
    static const char *const names[] = {"cpu",    "vector-width", "disable",      "cache",
                                        "tuning", "max-work",     "max-\033\xff", "\033\xff"};
    pmjit_options *options = pmjit_options_new(NULL);
    for (int i = 0; i < COUNT(names); i++) {
        pmjit_error *error = NULL;
        ck_assert(!pmjit_options_set(options, names[i], "\033\xff", &error));
        ASSERT_CONTAINS(pmjit_error_message(error), "\\x1b\\xff");
        pmjit_error_free(error);
    }
    pmjit_options_free(options);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("generated code");
    TCase *tests = tcase_create("generated code");
    tcase_add_test(tests, a_refused_option_is_quoted_safely);
    tcase_add_loop_test(tests, large_data_is_not_copied_for_the_value_alone, 0, 2);
    tcase_add_test(tests, a_loop_in_parts_has_one_size);
    tcase_add_loop_test(tests, code_does_not_grow_with_the_data, 0, COUNT(loops));
    tcase_add_loop_test(tests, vectors_are_as_wide_as_the_processors, 0, COUNT(processors));
    tcase_add_test(tests, value_and_gradient_share_one_loop);
    tcase_add_test(tests, the_report_of_costs_says_what_was_done);
    if (host_level() < LEVEL_AVX512)
        tcase_add_test(tests, code_for_a_better_processor_does_not_run);
    tcase_add_test(tests, a_width_must_fit_the_processor);
    suite_add_tcase(suite, tests);
    return suite;
}
