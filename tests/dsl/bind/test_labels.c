/* How the labels of text columns reach the axes of variables. */
#include "tests/jit/predict/predicting.h"

#define ROWS "town,kind,x,y\nOslo,flat,1,0\nBergen,hut,2,0\nOslo,villa,3,0\nAlta,hut,4,0\n"
#define Z "z::RealVector{maximum(town)}; τ ~ HalfNormal(1)\n"

/* `wanted` has the second label along each axis of each array in the draws, or `-`. */
static const Example labelled[] = {
    {Z "w::RealVector{3}; y ~ Normal(z[town] + w[kind], 1)", ROWS, " z Bergen w hut"},
    {Z "w::RealVector{3}; for i in 1:4; y[i] ~ Normal(z[town[i]] + w[1], 1); end", ROWS, " z Bergen w -"},
    {Z "m = 0; for k in 1:8; t = town[1 + k % 4]; m = m * τ + z[t]; end; y ~ Normal(m, 1)", ROWS,
     " z Bergen"},
    {Z "a = 1 + τ * z; y ~ Normal(a[town], 1); twice := 2a; fitted := a[town]", ROWS,
     " z Bergen twice Bergen fitted -"},
    {"f(v, g) = exp(v)[g]\n" Z "a = zeros(3); for j in 1:3; a[j] = τ * z[j]; end; y ~ Normal(f(a, town), 1)",
     ROWS, " z Bergen"},
    {"B::RealMatrix{3,3}; y ~ Normal(B[town, :] * [1, 2, 3], 1)", ROWS, " B Bergen -"},
    {"B::RealMatrix{3,3}; y ~ Normal([B[kind[i], town[i]] for i in 1:4], 1)", ROWS, " B hut Bergen"},
    {"L ~ LKJCholesky(12, 1); Z::RealMatrix{12,3}; y ~ Normal((L * Z)'[town, 1], 1)", ROWS,
     " L - - Z - Bergen"},
    {"s::SumToZero{3}; p ~ Dirichlet(3, 1); y ~ Normal(s[town], p[kind])", ROWS, " s Bergen p hut"},
    {"p ~ Dirichlet(3, 1); kind ~ Categorical(p)", ROWS, " p hut"},
    {"b::RealVector{2}; a := [0; b]; y ~ Normal(a[town], 1)", ROWS, " b - a Bergen"},
    {Z "y ~ Normal(reverse(z)[town], 1)", ROWS, " z -"},
    {"τ ~ Normal(); s = zeros(3); for i in 1:4; s[town[i]] += τ * x[i]; end; totals := s", ROWS,
     " totals Bergen"},
    {"z::RealVector{3}; y ~ Normal(z[town], 1)", "town,y\nOslo,1\nBergen,\nAlta,2\n", " z Bergen"}};

static pmjit_layout *check(const Example *example, pmjit_error **error)
{
    pmjit_data *data = data_from(example->json);
    pmjit_layout *layout = pmjit_check(example->model, data, NULL, error);
    pmjit_data_free(data);
    return layout;
}

START_TEST(labels_follow_into_variables)
{
    pmjit_error *error = NULL;
    pmjit_layout *layout = check(&labelled[_i], &error);
    MUST(layout, error);
    Text text = {0};
    for (size_t i = 0; i < pmjit_layout_variable_count(layout); i++) {
        const pmjit_variable *variable = pmjit_layout_variable(layout, i);
        size_t rank = pmjit_variable_role(variable) == PMJIT_ROLE_DATA ? 0 : pmjit_variable_rank(variable);
        for (size_t axis = 0; axis < rank; axis++) {
            const char *label = pmjit_variable_label(variable, axis, 1);
            text_format(&text, "%s%s %s", axis ? "" : " ", axis ? "" : pmjit_variable_name(variable),
                        label ? label : "-");
            ck_assert_ptr_null(pmjit_variable_label(variable, axis, pmjit_variable_extent(variable, axis)));
        }
    }
    ck_assert_str_eq(text.bytes, labelled[_i].wanted);
    text_discard(&text);
    pmjit_layout_free(layout);
}
END_TEST

static const Example complaints[] = {
    {Z "y ~ Normal(z[town] - z[kind], 1)", ROWS,
     "`town` and `kind` are used for the same things here, but have different labels"},
    {Z "a = τ * z; y ~ Normal(a[town] - z[kind], 1)", ROWS,
     "help: give them one set with `--labels town,kind`"},
    {Z "y ~ Normal(τ * (x[town] - x[kind]), 1)", ROWS, "have different labels"},
    {Z "y ~ Normal(τ * (town .== kind), 1)", ROWS, "have different labels"},
    {Z "town ~ Normal(τ, 1)", ROWS,
     "`town` is a column of text, which cannot have the continuous distribution Normal"},
    {Z "y ~ Normal(τ * town, 1)", ROWS, "warning: `town` is a column of text, so this multiplies its codes"},
    {"a ~ Normal(); y ~ Normal(a[town], 1)", ROWS, "declare `a::RealVector{maximum(town)}`"},
    {"a::RealVector{J}; y ~ Normal(a[town], 1)", ROWS, "declare `a::RealVector{maximum(town)}`"},
    {"a::RealVector; y ~ Normal(a[town], 1)", ROWS, "RealVector{maximum(town)}`"}};

START_TEST(slips_with_labels_are_explained)
{
    pmjit_error *error = NULL;
    pmjit_layout *layout = check(&complaints[_i], &error);
    assert_contains(layout ? pmjit_layout_warning(layout, 0) : pmjit_error_message(error),
                    complaints[_i].wanted);
    pmjit_layout_free(layout);
    pmjit_error_free(error);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("labels");
    tcase_add_loop_test(tests, labels_follow_into_variables, 0, COUNT(labelled));
    tcase_add_loop_test(tests, slips_with_labels_are_explained, 0, COUNT(complaints));
    Suite *suite = suite_create("labels");
    suite_add_tcase(suite, tests);
    return suite;
}
