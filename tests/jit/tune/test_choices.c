/* Every choice gives the right answer and the code that it names, and profiles apply in the right order. */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "jit/tune/profile.h"
#include "tests/support/model.h"
#include "tests/support/sample_data.h"
#include "tests/support/scratch.h"
#include "tests/support/suite.h"

static const char *const lookups = "a::RealVector{3}; b::RealVector{7}; c::RealVector{6}\n"
                                   "z ~ BernoulliLogit(a[g] .* x + b[h] .* c[k .+ 1])";
static const char *const streams = "v::RealVector{n}; target += log.(1 .+ v .^ 2) .* y - exp.(v .* x)\n"
                                   "target += sum(v .* y)^2 / 100";
static const char *const products = "v::RealVector{70}; t = (1:70) ./ 70\n"
                                    "target += sum(sin.(cos.(t .* t') * sin.(v .* t' .+ v') ./ 70)) / 70";

/* `settings` holds names and values in turn, and then NULL. */
static pmjit_options *options_of(const char *const *settings)
{
    pmjit_options *options = pmjit_options_new(NULL);
    for (; *settings; settings += 2)
        ck_assert(pmjit_options_set(options, settings[0], settings[1], NULL));
    return options;
}
#define SETTINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

static pmjit_data *data_of(int rows)
{
    char *json = sample_data(rows);
    pmjit_data *data = pmjit_data_from_json(json, NULL);
    pmjit_text_free(json);
    return data;
}

static Compiled compile_with(const char *text, int rows, const char *const *settings)
{
    pmjit_options *options = options_of(settings);
    pmjit_data *data = data_of(rows);
    pmjit_error *error = NULL;
    pmjit_model *model = pmjit_compile(text, data, options, &error);
    ck_assert_msg(model, "%s", error ? pmjit_error_message(error) : "");
    pmjit_data_free(data);
    pmjit_options_free(options);
    return (Compiled){model, pmjit_workspace_new(model, NULL), pmjit_dimension(model)};
}

static void check_answer(const char *text, int rows, const char *tuning)
{
    Compiled compiled = compile_with(text, rows, SETTINGS("tuning", tuning));
    double *u = some_point(compiled.dimension);
    assert_gradient_is_right(compiled, u);
    free(u);
    compiled_free(compiled);
}

START_TEST(each_alternative_is_right)
{
    for (const Alternative *each = tuning_choices[_i].alternatives; each->word; each++) {
        if (_i == CHOICE_WIDTH && each->value > widest_at_level(host_level()))
            continue;
        Text tuning = {0};
        text_format(&tuning, "%s=%s", tuning_choices[_i].name, each->word);
        check_answer(_i == CHOICE_BLAS ? products : streams, 67, tuning.bytes);
        if (_i != CHOICE_BLAS)
            check_answer(lookups, 131, tuning.bytes);
        text_discard(&tuning);
    }
}
END_TEST

START_TEST(gathers_are_right_in_the_last_rows)
{
    check_answer(lookups, 40 + _i, "loads=gather,unroll=always,math=sleef");
    check_answer(lookups, 5 + _i, "loads=gather,width=2");
}
END_TEST

static bool assembly_has(const char *cpu, const char *tuning, const char *part)
{
    pmjit_options *options = options_of(SETTINGS("cpu", cpu, "tuning", tuning));
    pmjit_data *data = data_of(131);
    char *assembly = pmjit_explain(lookups, data, options, "asm", NULL);
    ck_assert_ptr_nonnull(assembly);
    bool has = strstr(assembly, part) != NULL;
    pmjit_text_free(assembly);
    pmjit_data_free(data);
    pmjit_options_free(options);
    return has;
}

START_TEST(choices_reach_the_machine_code)
{
    const char *cpu = _i ? "x86-64-v4" : "znver3";
    ck_assert(assembly_has(cpu, "loads=gather", "vgather"));
    ck_assert(!assembly_has(cpu, "loads=scalar", "vgather"));
    ck_assert(assembly_has(cpu, "math=sleef", "Sleef_exp"));
    ck_assert(!assembly_has(cpu, "math=inline", "Sleef_exp"));
}
END_TEST

static void assert_tuned(int rows, const char *const *settings, const char *part)
{
    Compiled compiled = compile_with(streams, rows, settings);
    ASSERT_CONTAINS(pmjit_model_tuning(compiled.model), part);
    compiled_free(compiled);
}

START_TEST(the_most_particular_tuning_applies)
{
    const char *const *on = SETTINGS("profile", "on");
    Compiled compiled = compile_with(streams, 3, on);
    const Settings *settings = &compiled.model->settings;
    const char *machine = "width=2,blas-from=64", *own = "blas-from=16", *unknown = "blas-from=16,new=1";
    ShelfName name = profile_of_model(compiled.model);
    ck_assert(
        shelf_write(settings->profile_folder, profile_of_machine(settings), machine, strlen(machine), NULL));
    ck_assert(shelf_write(settings->profile_folder, name, own, strlen(own), NULL));

    assert_tuned(3, on, "blas-from=16");
    assert_tuned(4, on, "width=2,unroll=rule,math=inline,loads=scalar,blas-from=64");
    assert_tuned(3, SETTINGS("profile", "on", "tuning", "math=sleef"), "sleef,loads=scalar,blas-from=rule");
    assert_tuned(3, SETTINGS("profile", "on", "cpu", "x86-64"), "blas-from=rule");
    assert_tuned(3, SETTINGS("profile", "on", "vector-width", "2"), "blas-from=rule");
    assert_tuned(3, SETTINGS("tuning", "width=8", "vector-width", "2"), "width=2");
    assert_tuned(3, SETTINGS("source-name", "no profile unless asked"), "blas-from=rule");
    ck_assert(shelf_write(settings->profile_folder, name, unknown, strlen(unknown), NULL));
    assert_tuned(3, on, "blas-from=64");
    ck_assert_int_ne(access(".cache", F_OK), 0);
    compiled_free(compiled);
}
END_TEST

START_TEST(a_cached_object_that_does_not_link_is_made_again)
{
    const char *const *on = SETTINGS("cache", "on");
    compiled_free(compile_with(streams, 3, on));
    glob_t files;
    ck_assert_int_eq(glob(".cache/pmjit/*.code", 0, NULL, &files), 0);
    ShelfName name;
    snprintf(name.text, sizeof name.text, "%s", basename(files.gl_pathv[0]));
    globfree(&files);
    ck_assert(shelf_write(".cache/pmjit", name, "no object", 9, NULL));
    for (int run = 0; run < 2; run++) {
        Compiled compiled = compile_with(streams, 3, on);
        ck_assert_uint_eq(pmjit_model_generated_count(compiled.model), run == 0);
        double u[] = {0.1, -0.2, 0.3}, hessian[9];
        ck_assert(pmjit_hessian(compiled.workspace, u, hessian, NULL));
        ck_assert_uint_eq(pmjit_model_generated_count(compiled.model), run == 0 ? 2 : 0);
        assert_gradient_is_right(compiled, u);
        compiled_free(compiled);
    }
}
END_TEST

START_TEST(an_unknown_choice_is_quoted_safely)
{
    pmjit_error *error = NULL;
    ck_assert(!choices_parse(&(Target){0}, "width=4,math=\033[2J\xff", &error));
    ASSERT_CONTAINS(pmjit_error_message(error), "`math=\\x1b[2J\\xff` is not a choice of tuning");
    pmjit_error_free(error);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("choices");
    TCase *tests = tcase_create("choices");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, each_alternative_is_right, 0, CHOICE_COUNT);
    tcase_add_loop_test(tests, gathers_are_right_in_the_last_rows, 0, 4);
    tcase_add_loop_test(tests, choices_reach_the_machine_code, 0, 2);
    tcase_add_test(tests, the_most_particular_tuning_applies);
    tcase_add_test(tests, a_cached_object_that_does_not_link_is_made_again);
    tcase_add_test(tests, an_unknown_choice_is_quoted_safely);
    suite_add_tcase(suite, tests);
    return suite;
}
