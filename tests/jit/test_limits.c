/* Each limit refuses by name what is past it, and takes what is within it. */
#include <pthread.h>
#include <string.h>

#include "lib/base/memory.h"
#include "tests/support/model.h"
#include "tests/support/suite.h"

/* `head`, then `middle` for each number below `count`, then `tail`, and `closer` as often. In `middle` and
 * `tail`, `$` is the number and `@` is one more. */
typedef struct {
    const char *head, *middle;
    int count;
    const char *tail, *closer;
} Recipe;

static void add_numbered(Text *text, const char *pattern, int number)
{
    for (const char *at = pattern; at && *at; at++)
        if (*at == '$' || *at == '@')
            text_format(text, "%d", number + (*at == '@'));
        else
            text_add_bytes(text, at, 1);
}

static char *written(Recipe recipe)
{
    Text text = {0};
    text_format(&text, "a ~ Normal()\n%s", recipe.head);
    for (int i = 0; i < recipe.count; i++)
        add_numbered(&text, recipe.middle, i);
    add_numbered(&text, recipe.tail, recipe.count);
    for (int i = 0; i < recipe.count; i++)
        add_numbered(&text, recipe.closer, i);
    return text_finish(&text);
}

/* `value` is NULL for the default. */
static pmjit_options *options_with(const char *limit, const char *value)
{
    pmjit_options *options = pmjit_options_new(NULL);
    ck_assert(!value || pmjit_options_set(options, limit, value, NULL));
    return options;
}

static void assert_names(pmjit_error *error, const char *limit)
{
    ck_assert_ptr_nonnull(error);
    ASSERT_CONTAINS(pmjit_error_message(error), limit);
    ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_MODEL);
    ck_assert_uint_lt(strlen(pmjit_error_message(error)), 1500);
    pmjit_error_free(error);
}

static void assert_refused(Recipe recipe, const char *limit, const char *value)
{
    char *text = written(recipe);
    pmjit_options *options = options_with(limit, value);
    pmjit_error *checking = NULL, *compiling = NULL;
    ck_assert_ptr_null(pmjit_check(text, NULL, options, &checking));
    ck_assert_ptr_null(pmjit_compile(text, NULL, options, &compiling));
    ck_assert_str_eq(pmjit_error_message(checking), pmjit_error_message(compiling));
    assert_names(checking, limit);
    pmjit_error_free(compiling);
    pmjit_options_free(options);
    mem_free(text);
}

static void assert_taken(Recipe recipe, const char *limit, const char *value)
{
    char *text = written(recipe);
    pmjit_options *options = options_with(limit, value);
    pmjit_error *error = NULL;
    pmjit_layout *layout = pmjit_check(text, NULL, options, &error);
    ck_assert_msg(layout, "%s", pmjit_error_message(error));
    pmjit_layout_free(layout);
    pmjit_options_free(options);
    mem_free(text);
}

#define RECURRENCE(turns) "s = a\nfor t in 1:" #turns "\ns = sin(s)\nend\ntarget += s"
#define DOUBLING(levels) {"f0(x) = sin(x)\n", "f@(x) = f$(f$(x))\n", levels, "target += f$(a)", ""}

static const struct {
    const char *limit, *too_low, *enough;
    Recipe recipe;
} edges[] = {
    {"max-text-bytes", "23", "24", {.head = "target += a"}},
    {"max-nesting", "20", "30", {"target += ", "(", 20, "a", ")"}},
    {"max-call-depth", "50", "150", {"f0(x) = x\n", "f@(x) = f$(x)\n", 50, "target += f$(a)", ""}},
    {"max-inlining", "62", "63", DOUBLING(5)},
    {"max-inlining",
     "1",
     "2",
     {.head = "f(x) = sin(x)\nfunction g(s)\nfor t in 1:50\ns = f(s)\nend\ns\nend\ntarget += g(a)"}},
    {"max-rows", "9999", "1e4", {.head = "for i in 1:100, j in 1:100\ntarget += sin(a * i + j)\nend"}},
    {"max-cells", "9999", "1e4", {.head = "x = 1:100\ntarget += a * sum(x .* x')"}},
    {"max-dimension", "100", "101", {.head = "u::RealVector{50}\nv::RealVector{50}"}},
    {"max-code", "500", "5000", {"", "p$ ~ Normal(a, 1)\n", 100, "", ""}},
    {"max-work", "1e6", "1e7", {.head = RECURRENCE(1000)}},
    {"max-memory", "4e6", "4e7", {.head = "target += sum(sin.(a .* (1:500000)))"}},
    /* Binding this takes little, but its gradient does not. */
    {"max-memory", "7e6", "2e7", {.head = "v::RealVector{1000000}\ntarget += v[1]"}},
};

START_TEST(a_limit_can_be_set)
{
    assert_refused(edges[_i].recipe, edges[_i].limit, edges[_i].too_low);
    assert_taken(edges[_i].recipe, edges[_i].limit, edges[_i].enough);
}
END_TEST

/* The limit is lowered only where reaching the default takes a second or more under a sanitizer. */
static const struct {
    const char *limit, *value;
    Recipe recipe;
} abuses[] = {
    {"max-text-bytes", "1e5", {"# ", "long ", 20000, "", ""}},
    {"max-nesting", NULL, {"x = ", "[", 50000, "1", "]"}},
    {"max-nesting", NULL, {"", "if a > 0\n", 5000, "target += a\n", "end\n"}},
    {"max-nesting", NULL, {"target += a", " + a", 20000, "", ""}},
    {"max-call-depth", NULL, {"const c0 = 1\n", "const c@ = c$ + 1\n", 2000, "target += a * c$", ""}},
    {"max-inlining", "2000", DOUBLING(60)},
    {"max-cells", NULL, {.head = "for i in 1:1e9\ntarget += a * i\nend"}},
    {"max-cells", NULL, {.head = "x = zeros(1e300)"}},
    {"max-cells", NULL, {.head = "x = zeros(65536, 65536, 65536, 65536)"}},
    {"max-cells", NULL, {.head = "x = zeros(0, 1e8, 1e8, 1e8)"}},
    {"max-cells", NULL, {.head = "x = 1:100000\ny = x .* x'"}},
    {"max-cells", NULL, {"x = zeros(2)\n", "x = [x; x]\n", 70, "", ""}},
    {"max-rows", NULL, {.head = "for i in 1:1e8, j in 1:1e8, k in 1:1e8\ntarget += sin(a * i + j * k)\nend"}},
    {"max-dimension", NULL, {.head = "v::RealVector{100000000}"}},
    {"max-work", NULL, {.head = RECURRENCE(1e8)}},
    {"max-work", NULL, {.head = "s = a\nfor i in 1:1e6\nfor j in 1:1e6\ns = sin(s)\nend\nend"}},
    {"max-work", NULL, {"s = a\n", "for i$ in 1:2\n", 60, "s = sin(s)\n", "end\n"}},
    {"max-work", "1e8", {.head = "s = a\nfor i in 1:1e5\nfor j in 1:i\ns = sin(s)\nend\nend"}},
    {"max-work", NULL, {.head = "target += a * sum(loggamma.(1:1e8) .^ 1.5)"}},
    {"max-work", NULL, {.head = "target += a * logdet(ones(10000, 10000))"}},
    {"max-memory", NULL, {.head = "x = 1:14000\ntarget += sum(sin.(a .* x .* x'))"}},
    {"max-memory", "1e7", {"t = (1, 1)\n", "t = (t, t)\n", 60, "x ~ Normal(t, 1)", ""}},
};

START_TEST(an_abuse_is_refused)
{
    assert_refused(abuses[_i].recipe, abuses[_i].limit, abuses[_i].value);
}
END_TEST

START_TEST(a_long_loop_is_refused_by_its_pace)
{
    pmjit_options *options = options_with("max-work", "1e8");
    pmjit_error *error = NULL;
    ck_assert_ptr_null(
        pmjit_check("a ~ Normal()\n"
                    "s = a\nfor t in 1:100000\ns = sin(s) + cos(s) + exp(s) + tan(s) + abs(s)\nend",
                    NULL, options, &error));
    assert_names(error, "at the pace");
    pmjit_options_free(options);
}
END_TEST

START_TEST(one_long_turn_does_not_condemn_the_rest)
{
    assert_taken(
        (Recipe){.head = "s = a\nfor i in 1:1000\nif i == 1\nfor j in 1:1000\ns = sin(s)\nend\nend\nend"},
        "max-work", "2e7");
    assert_taken(
        (Recipe){.head = "s = a\nfor i in 1:1000\nfor j in 1:(i == 1 ? 1000 : 1)\ns = sin(s)\nend\nend"},
        "max-work", "2e7");
}
END_TEST

static const Recipe wordy[] = {{"target += ", "name", 50000, "", ""}, {"", "target += q$\n", 3000, "", ""}};

START_TEST(a_message_stays_short)
{
    char *text = written(wordy[_i]);
    pmjit_error *error = NULL;
    ck_assert_ptr_null(pmjit_check(text, NULL, NULL, &error));
    assert_names(error, "no value, type or prior");
    mem_free(text);
}
END_TEST

/* Each is given a few times what it needs, and far less than the square of its size would take. */
static const struct {
    const char *limit, *value;
    Recipe recipe;
} long_texts[] = {
    {"max-memory", "2e7", {"target += sum([a", ", a * @", 3000, "] .^ 2)", ""}},
    {"max-work", "2e7", {"target += a * sum([0 0", "; $ @", 3000, "])", ""}},
    {"max-work", "1e8", {"", "p$ ~ Normal(a, 1)\n", 1000, "", ""}},
};

START_TEST(a_long_text_costs_in_proportion)
{
    assert_taken(long_texts[_i].recipe, long_texts[_i].limit, long_texts[_i].value);
}
END_TEST

/* The sums of (k + 1) * k and of k, for k up to 100, are 343400 and 5050. */
static const struct {
    Recipe recipe;
    double slope;
} literals[] = {
    {{"target += dot(1:101, [0", ", a * @", 100, "])", ""}, 343400},
    {{"target += dot(1:101, [0 0", "; a (a * @)", 100, "][:, 2])", ""}, 343400},
    {{"target += a * dot(1:101, [[0, 0]", " [1, @]", 100, "][2, :])", ""}, 343400},
    {{"for i in 1:10\ntarget += sum([0", ", a * i * @", 100, "])\nend", ""}, 55 * 5050},
};

START_TEST(a_long_literal_keeps_its_cells_in_place)
{
    char *text = written(literals[_i].recipe);
    Compiled compiled = compile(text, NULL);
    double slope;
    density_at(compiled, (double[]){0.5}, &slope);
    assert_near(slope, literals[_i].slope - 0.5, 1e-12);
    compiled_free(compiled);
    mem_free(text);
}
END_TEST

START_TEST(writes_far_apart_still_add_up)
{
    enum { CELLS = 20000 };
    Compiled compiled = compile("v::RealVector{20000}\ntarget += sin.(v[[1, 5, 9, 70, 300, 19999]])\n"
                                "target += exp.(v[[2, 5, 11, 71, 301, 900, 20000]])",
                                NULL);
    double *u = mem_alloc(CELLS, sizeof *u), *gradient = mem_alloc(CELLS, sizeof *gradient), total = 0;
    for (int i = 0; i < CELLS; i++)
        gradient[i] = 7;
    density_at(compiled, u, gradient);
    for (int i = 0; i < CELLS; i++)
        total += gradient[i];
    assert_near(gradient[4], 2, 1e-12);
    assert_near(total, 13, 1e-12);
    mem_free(u);
    mem_free(gradient);
    compiled_free(compiled);
}
END_TEST

START_TEST(very_long_code_is_still_right)
{
    char *text = written((Recipe){"x = a\n", "if a > $\nx = x + a\nend\n", 2000, "target += x", ""});
    pmjit_model *model = model_begin(text, NULL, NULL, NULL);
    Program *program = model_build_density(model, STAGE_GRADIENT, NULL);
    ck_assert(target_for_program(model->settings.target, program).is_hasty);
    program_free(program);
    pmjit_model_free(model);

    model = pmjit_compile(text, NULL, NULL, NULL);
    Compiled compiled = {model, pmjit_workspace_new(model, NULL), 1};
    double slope;
    density_at(compiled, (double[]){10.5}, &slope);
    assert_near(slope, 12 - 10.5, 1e-12);
    compiled_free(compiled);
    mem_free(text);
}
END_TEST

START_TEST(limits_hold_for_later_questions)
{
    /* The density needs none of `r`. */
    pmjit_options *options = options_with("max-memory", "4e6");
    pmjit_model *model = pmjit_compile("a ~ Normal()\nr := a .* (1:1000000)", NULL, options, NULL);
    pmjit_error *error = NULL;
    ck_assert_ptr_null(pmjit_evaluate("cumsum(sin.(1:1000000))", NULL, options, 1, &error));
    assert_names(error, "max-memory");
    pmjit_options_free(options);

    ck_assert_ptr_nonnull(model);
    pmjit_workspace *workspace = pmjit_workspace_new(model, NULL);
    double *values = mem_alloc(1000001, sizeof *values);
    error = NULL;
    ck_assert(!pmjit_constrain(workspace, (double[]){0}, values, NULL, &error));
    assert_names(error, "max-memory");
    mem_free(values);
    pmjit_workspace_free(workspace);
    pmjit_model_free(model);
}
END_TEST

START_TEST(a_program_with_no_operations_is_within_limits)
{
    pmjit_layout *layout = pmjit_check("v::RealVector{2}", NULL, NULL, NULL);
    ck_assert_ptr_nonnull(layout);
    pmjit_layout_free(layout);
}
END_TEST

static const char *const bad_values[] = {
    "", "0", "-1", "1.5", "1e", "e3", "3e9", "1e999", "99999999999999999999"};

START_TEST(a_bad_setting_is_an_error)
{
    pmjit_options *options = pmjit_options_new(NULL);
    pmjit_error *error = NULL;
    ck_assert(!pmjit_options_set(options, "max-rows", bad_values[_i], &error));
    ASSERT_CONTAINS(pmjit_error_message(error), "from 1 to 2000000000");
    pmjit_error_free(error);
    pmjit_options_free(options);
}
END_TEST

static const Recipe deep[] = {
    {"target += ", "(", 990, "a", ")"},
    {"target += ", "sin(", 990, "a", ")"},
    {"target += a", " + a", 990, "", ""},
    {"", "if a > $\n", 490, "target += a\n", "end\n"},
    {"s = a\nfor i in 1:9\ns = s", " * s", 990, "\nend", ""},
    {"f0(x) = x\n", "f@(x) = f$(x)\n", 700, "target += f$(a)", ""},
    {"const c0 = 1\n", "const c@ = c$ + 1\n", 700, "target += a * c$", ""},
};

static void *compile_and_free(void *text)
{
    pmjit_error *error = NULL;
    pmjit_model_free(pmjit_compile(text, NULL, NULL, &error));
    return error;
}

static pmjit_error *error_on_stack(Recipe recipe, size_t bytes)
{
    char *text = written(recipe);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, bytes);
    pthread_t thread;
    void *error;
    ck_assert(pthread_create(&thread, &attributes, compile_and_free, text) == 0);
    pthread_join(thread, &error);
    pthread_attr_destroy(&attributes);
    mem_free(text);
    return error;
}

START_TEST(a_small_stack_refuses_what_a_large_one_takes)
{
    assert_names(error_on_stack(deep[_i], 256 << 10), "the thread's stack");
    ck_assert_ptr_null(error_on_stack(deep[_i], 8 << 20));
}
END_TEST

START_TEST(a_small_stack_takes_a_usual_model)
{
    ck_assert_ptr_null(error_on_stack(
        (Recipe){.head = "x = 1:30\nsin.(x) ~ MvNormal(zeros(30), exp.(a .- (x .- x') .^ 2) + I)"},
        256 << 10));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("limits");
    tcase_add_loop_test(tests, a_limit_can_be_set, 0, COUNT(edges));
    tcase_add_loop_test(tests, an_abuse_is_refused, 0, COUNT(abuses));
    tcase_add_test(tests, a_long_loop_is_refused_by_its_pace);
    tcase_add_test(tests, one_long_turn_does_not_condemn_the_rest);
    tcase_add_loop_test(tests, a_message_stays_short, 0, COUNT(wordy));
    tcase_add_loop_test(tests, a_long_text_costs_in_proportion, 0, COUNT(long_texts));
    tcase_add_loop_test(tests, a_long_literal_keeps_its_cells_in_place, 0, COUNT(literals));
    tcase_add_test(tests, writes_far_apart_still_add_up);
    tcase_add_test(tests, very_long_code_is_still_right);
    tcase_add_test(tests, limits_hold_for_later_questions);
    tcase_add_test(tests, a_program_with_no_operations_is_within_limits);
    tcase_add_loop_test(tests, a_bad_setting_is_an_error, 0, COUNT(bad_values));
    tcase_add_loop_test(tests, a_small_stack_refuses_what_a_large_one_takes, 0, COUNT(deep));
    tcase_add_test(tests, a_small_stack_takes_a_usual_model);
    Suite *suite = suite_create("limits");
    suite_add_tcase(suite, tests);
    return suite;
}
