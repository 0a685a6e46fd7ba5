/* The language outside a model: values, unfinished text, and the list of names. */
#include "tests/jit/predict/predicting.h"

#define ROWS "town,x,y\nOslo,1,4\nAlta,2,\n"

static const Example shown[] = {
    {"1 + 2 / 4", NULL, "1.5"},
    {"mean(x) .* x / 7", ROWS, "[0.214286, 0.428571]"},
    {"f(v) = v .> 1\nf(x)", ROWS, "[false, true]"},
    {"town", ROWS, "[\"Oslo\", \"Alta\"]"},
    {"y", ROWS, "[4, NaN]"},
    {"[1 2; 3 4]'", NULL, "[1 3; 2 4]"},
    {"1:100", NULL,
     "[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, …] (a vector of 100)"},
    {"s = 0; for i in 1:100; s = max(s, 0) + i; end; (s, 2I, Simplex{3})", NULL, "(5050, 2 * I, Simplex{3})"},
    {"truncated(Normal(2), lower = 0)", NULL, "truncated(D = Normal(μ = 0, σ = 2), lower = 0, upper = Inf)"},
    {"round(mean(rand(Gamma(14, 2), 2000)))", NULL, "7"},
    {"sum(rand(Multinomial(9, [0.5, 0.2, 0.3]), 2), dims = 1)", NULL, "[9 9]"},
    {"any(0.7 < rand(Uniform(0, 1)) < 0.3 for i in 1:200)", NULL, "false"},
    {"any(0.7 .< rand(Uniform(0, 1), 200) .< 0.3)", NULL, "false"},
    {"minimum(x for x in rand(Normal(), 200) if x > 0) > 0", NULL, "true"},
    {"for i in 1:2; end", NULL, ""},
    {"z + 1", ROWS, "input:1:1: error: `z` has no value"},
    {"x ~ Normal()", ROWS, "input:1:3: error: a `~` can only stand in a model"}};

START_TEST(values_are_shown)
{
    pmjit_error *error = NULL;
    pmjit_data *data = data_from(shown[_i].json);
    pmjit_value *value = pmjit_evaluate(shown[_i].model, data, NULL, 1, &error);
    pmjit_data_free(data);
    if (strstr(shown[_i].wanted, "error"))
        assert_contains(error ? pmjit_error_message(error) : NULL, shown[_i].wanted);
    else
        ck_assert_str_eq(value ? pmjit_value_text(value) : pmjit_error_message(error), shown[_i].wanted);
    pmjit_value_free(value);
    pmjit_error_free(error);
}
END_TEST

START_TEST(an_assignment_gives_its_name_and_all_the_cells)
{
    pmjit_data *data = data_from(ROWS);
    pmjit_value *value = pmjit_evaluate("x[2] += 5", data, NULL, 1, NULL);
    ck_assert_str_eq(pmjit_value_name(value), "x");
    ck_assert(pmjit_value_rank(value) == 1 && pmjit_value_extent(value, 0) == 2 &&
              !pmjit_value_is_bool(value));
    ck_assert(pmjit_value_cells(value)[0] == 1 && pmjit_value_cells(value)[1] == 7);
    pmjit_value_free(value);
    pmjit_data_free(data);
}
END_TEST

START_TEST(the_seed_fixes_what_is_drawn)
{
    double draws[3];
    for (int i = 0; i < 3; i++) {
        pmjit_value *value = pmjit_evaluate("rand(Normal())", NULL, NULL, i == 2, NULL);
        draws[i] = *pmjit_value_cells(value);
        pmjit_value_free(value);
    }
    ck_assert(draws[0] == draws[1] && draws[0] != draws[2]);
}
END_TEST

START_TEST(unfinished_text_is_told_from_whole)
{
    static const char *const whole[] = {
        "", "x = 1\n", "x[end] # (", "[i for i in 1:3]", "x'", "for i in 1:2\nend", "x)", "end", "\xff ("};
    static const char *const open[] = {"@model M begin\nx ~ Normal()\n",
                                       "x ~ ",
                                       "f(1,\n2",
                                       "x = 1 +\n\n",
                                       "a, b = 1,",
                                       "#= note",
                                       "if a\nfor i in r\nend",
                                       "function f(x)\nx[end]"};
    for (int i = 0; i < COUNT(whole); i++)
        ck_assert_msg(pmjit_text_is_complete(whole[i]), "%s", whole[i]);
    for (int i = 0; i < COUNT(open); i++)
        ck_assert_msg(!pmjit_text_is_complete(open[i]), "%s", open[i]);
}
END_TEST

START_TEST(the_vocabulary_has_every_public_name)
{
    pmjit_vocabulary *vocabulary = pmjit_vocabulary_new(NULL);
    Text text = {0};
    for (size_t i = 0; i < pmjit_vocabulary_count(vocabulary); i++)
        text_format(&text, "<%s %d %s>", pmjit_vocabulary_name(vocabulary, i),
                    (int)pmjit_vocabulary_kind(vocabulary, i), pmjit_vocabulary_usage(vocabulary, i));
    static const char *const entries[] = {"<Normal 1 Normal()\nNormal(σ)\n",     "Gamma(shape, scale = …)",
                                          "<sum 2 sum(A)\nsum(A, dims = …)>",    "<exp 2 exp(x)>",
                                          "<inv_logit 2 inv_logit(x)>",          "<rand 2 ",
                                          "<Simplex 3 Simplex{n}\nSimplex{m,n}>"};
    for (int i = 0; i < COUNT(entries); i++)
        ck_assert_msg(strstr(text.bytes, entries[i]), "%s", entries[i]);
    ck_assert(!strstr(text.bytes, "<_") && !strstr(text.bytes, "<require") && !strstr(text.bytes, "_dims"));
    ck_assert_ptr_null(pmjit_vocabulary_name(vocabulary, pmjit_vocabulary_count(vocabulary)));
    text_discard(&text);
    pmjit_vocabulary_free(vocabulary);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("evaluate");
    tcase_add_loop_test(tests, values_are_shown, 0, COUNT(shown));
    tcase_add_test(tests, an_assignment_gives_its_name_and_all_the_cells);
    tcase_add_test(tests, the_seed_fixes_what_is_drawn);
    tcase_add_test(tests, unfinished_text_is_told_from_whole);
    tcase_add_test(tests, the_vocabulary_has_every_public_name);
    Suite *suite = suite_create("evaluate");
    suite_add_tcase(suite, tests);
    return suite;
}
