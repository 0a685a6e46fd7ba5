/* Data from JSON: what it becomes, and what is said of text that is not JSON. */
#include <math.h>
#include <stdio.h>

#include "lib/base/memory.h"
#include "lib/data/data.h"
#include "tests/support/run.h"

static pmjit_data *data;

static void make_data(void)
{
    data = pmjit_data_new(NULL);
}

static void free_data(void)
{
    pmjit_data_free(data);
}

static bool add(const char *json, pmjit_error **error)
{
    return pmjit_data_add_json(data, json, strlen(json), "d.json", error);
}

/* Reads the text, and gives its value `x`. */
static const DataArray *read_x(const char *json)
{
    pmjit_error *error = NULL;
    if (!add(json, &error))
        ck_abort_msg("%s", pmjit_error_message(error));
    const DataArray *array = data_find(data, "x");
    ck_assert_ptr_nonnull(array);
    return array;
}

static void expect_refusal(const char *json, const char *place, const char *mention)
{
    pmjit_error *error = NULL;
    ck_assert_msg(!add(json, &error), "accepted: %s", json);
    ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_DATA);
    char start[64];
    snprintf(start, sizeof start, "d.json:%s: error: ", place);
    ASSERT_CONTAINS(pmjit_error_message(error), start);
    ASSERT_CONTAINS(pmjit_error_message(error), mention);
    pmjit_error_free(error);
}

START_TEST(a_scalar_has_rank_zero_and_padding)
{
    const DataArray *x = read_x(" {\r\n\t\"x\" : -2.5e1 } ");
    ck_assert(x->rank == 0 && x->count == 1 && !x->missing && !x->is_bool && !x->unusable);
    ck_assert_double_eq(x->cells[0], -25);
    ck_assert_double_eq(x->cells[DATA_PADDING], 0);
}
END_TEST

START_TEST(rows_become_columns)
{
    const DataArray *x = read_x("{\"x\": [[11, 12, 13], [21, 22, 23]]}");
    ck_assert(x->rank == 2 && x->extents[0] == 2 && x->extents[1] == 3 && x->count == 6);
    const double wanted[] = {11, 21, 12, 22, 13, 23};
    ck_assert_mem_eq(x->cells, wanted, sizeof wanted);
}
END_TEST

START_TEST(rank_four_counts_the_first_index_fastest)
{
    const DataArray *x = read_x("{\"x\": [[[[1111, 1112], [1121, 1122], [1131, 1132]]],"
                                "        [[[2111, 2112], [2121, 2122], [2131, 2132]]]]}");
    const size_t extents[] = {2, 1, 3, 2};
    ck_assert_mem_eq(x->extents, extents, sizeof extents);
    const double wanted[] = {1111, 2111, 1121, 2121, 1131, 2131, 1112, 2112, 1122, 2122, 1132, 2132};
    ck_assert_mem_eq(x->cells, wanted, sizeof wanted);
}
END_TEST

START_TEST(empty_lists_keep_their_shape)
{
    const DataArray *x = read_x("{\"x\": [], \"y\": [[], [ ], []]}"), *y = data_find(data, "y");
    ck_assert(x->rank == 1 && x->extents[0] == 0 && x->count == 0 && !x->is_bool);
    ck_assert(y->rank == 2 && y->extents[0] == 3 && y->extents[1] == 0 && y->count == 0);
}
END_TEST

START_TEST(missing_cells_differ_from_nan)
{
    const DataArray *x = read_x("{\"x\": [[null, \"NaN\"], [NaN, \"NA\"], [1, 2]]}");
    const bool wanted[] = {true, false, false, false, true, false};
    ck_assert_mem_eq(x->missing, wanted, sizeof wanted);
    ck_assert(isnan(x->cells[0]) && isnan(x->cells[1]) && isnan(x->cells[3]) && isnan(x->cells[4]));
}
END_TEST

START_TEST(infinities_have_several_spellings)
{
    const DataArray *x = read_x("{\"x\": [\"Inf\", \"-Inf\", Infinity, -Infinity, \"inf\", -Inf]}");
    ck_assert_uint_eq(x->count, 6);
    for (size_t i = 0; i < x->count; i++)
        ck_assert(x->cells[i] == (i % 2 ? -INFINITY : INFINITY));
}
END_TEST

START_TEST(only_pure_truth_values_are_bool)
{
    const DataArray *x = read_x("{\"x\": [true, false, null], \"y\": [true, 2]}"), *y = data_find(data, "y");
    ck_assert(x->is_bool && x->cells[0] == 1 && x->cells[1] == 0 && x->missing[2]);
    ck_assert(!y->is_bool && y->cells[0] == 1 && y->cells[1] == 2);
}
END_TEST

START_TEST(names_are_unescaped_and_normalised)
{
    read_x("{\"x\": 0, \"\\u00B5\": 1, \"e\\u0301\": 2, \"\\ud835\\udc65\": 3, \"a\\/b\\\"\": 4, \"\": 5}");
    const char *names[] = {"x", "\u03BC", "\u00E9", "\U0001D465", "a/b\"", ""};
    for (int i = 0; i < COUNT(names); i++) {
        ck_assert_ptr_nonnull(data_find(data, names[i]));
        ck_assert_double_eq(data_find(data, names[i])->cells[0], i);
    }
}
END_TEST

static const char *const unusable[][2] = {
    {"{\"x\": \"north\"}", "it holds the text \"north\", not a number (d.json:1:7)"},
    {"{\"σ\": \"a\",\n \"τ\": {}, \"x\": [1, \"2.5\"]}", "\"2.5\", a number in quotes (d.json:2:20)"},
    {"{\"x\": {\"a\": [1, {\"b\": null}]}}", "it is a JSON object, not a number or a list (d.json:1:7)"},
    {"{\"x\": [[1, 2],\n[3]]}", "its rows differ in length, 2 and then 1 (d.json:2:1)"},
    {"{\"x\": [[], [3]]}", "0 and then 1"},
    {"{\"x\": [1, [2]]}", "it mixes numbers and lists (d.json:1:11)"},
    {"{\"x\": [[1], 2]}", "it mixes numbers and lists (d.json:1:13)"},
    {"{\"x\": [[], [[]]]}", "it mixes numbers and lists"},
    {"{\"x\": [[[[[1]]]]]}", "it has more than 4 axes"},
};

START_TEST(a_value_of_no_use_says_why)
{
    const DataArray *x = read_x(unusable[_i][0]);
    ck_assert_ptr_nonnull(x->unusable);
    ASSERT_CONTAINS(x->unusable, unusable[_i][1]);
}
END_TEST

static const char *const broken[][3] = {
    {"", "1:1", "empty"},
    {"{\"x\": [1, 2,]}", "1:12", "remove the comma"},
    {"{\"x\": 1,\n}", "1:8", "remove the comma"},
    {"{'x': 1}", "1:2", "double quotes"},
    {"{“x”: 1}", "1:2", "double quotes"},
    {"{x: 1}", "1:2", "double quotes"},
    {"{\"x\": 1 // rows\n}", "1:9", "no comments"},
    {"# my data\n{\"x\": 1}", "1:1", "no comments"},
    {"{\"σ\": 1\n \"y\": 2}", "2:2", "comma may be missing"},
    {"{\"σ\": [1 2]}", "1:10", "comma may be missing"},
    {"{\"x\": [1,,2]}", "1:10", "`null`"},
    {"{\"x\": [1, NA]}", "1:11", "`null`"},
    {"{\"x\": None}", "1:7", "`null`"},
    {"{\"x\": True}", "1:7", "lower case"},
    {"{\"x\": .5}", "1:7", "both sides"},
    {"{\"x\": 007}", "1:7", "leading zeros"},
    {"{\"x\": 1,5}", "1:9", "decimal point"},
    {"{\"x\" = 1}", "1:6", "colon"},
    {"{\"x\": c(1, 2)}", "1:7", "square brackets"},
    {"{\"x\": [1, 2}", "1:12", "expected `,` or `]`"},
    {"{\"x\": [1, 2\n", "1:12", "cut short"},
    {"{\"x: 1}", "1:2", "not closed"},
    {"{\"x\": \"C:\\data\"}", "1:10", "backslash"},
    {"{\"x\": \"\\u12\"}", "1:8", "escape"},
    {"{\"\xB5\": 1}", "1:2", "UTF-8"},
    {"{\"a\\u0000b\": 1}", "1:2", "zero byte"},
    {"{\"x\": 1}\n{\"x\": 2}", "2:1", "one object"},
    {"[{\"x\": 1}, {\"x\": 2}]", "1:1", "to_dict"},
    {"x,y\n1,2\n3,4\n", "1:1", "CSV"},
    {"N <- 3\ny <- c(1, 2, 3)\n", "1:1", "R dump"},
    {"μ ~ Normal(0, 1)\n", "1:1", "looks like a model"},
    {"{\"x\": 1,\n\"y\": 2,\n\"x\": 3}", "3:1", "the other is on line 1"},
    {"{\"\u00B5\": 1, \"\u03BC\": 2}", "1:10", "given twice"},
};

START_TEST(broken_text_gets_its_place_and_a_fix)
{
    expect_refusal(broken[_i][0], broken[_i][1], broken[_i][2]);
    ck_assert_uint_eq(data_count(data), 0);
}
END_TEST

START_TEST(deep_nesting_is_refused_briefly)
{
    Text text = {0};
    text_add(&text, "{\"x\": ");
    for (int i = 0; i < 1000000; i++)
        text_add(&text, "[");
    pmjit_error *error = NULL;
    ck_assert(!add(text.bytes, &error));
    ASSERT_CONTAINS(pmjit_error_message(error), "nested more than 64 deep");
    ck_assert_uint_lt(strlen(pmjit_error_message(error)), 500);
    pmjit_error_free(error);
    text_discard(&text);
}
END_TEST

START_TEST(texts_combine_unless_they_clash)
{
    read_x("{\"x\": [1, null, NaN], \"c\": 1, \"note\": \"first\"}");
    read_x("{\"z\": 2, \"x\": [1.0, null, NaN], \"a\": 3, \"a\": 3, \"note\": \"second\"}");
    ck_assert_uint_eq(data_count(data), 5);
    expect_refusal("{\"new\": 1, \"x\": [1, NaN, NaN]}", "1:12", "`x` already has a different value");
    expect_refusal("{\"c\": [1]}", "1:2", "`c` already");
    expect_refusal("{\"c\": \"one\"}", "1:2", "`c` already");
    ck_assert_uint_eq(data_count(data), 5);
    for (size_t i = 0; i < 5; i++)
        ck_assert_ptr_eq(data_find(data, data_at(data, i)->name), data_at(data, i));
}
END_TEST

START_TEST(a_shared_set_outlives_the_original)
{
    const DataArray *x = read_x("{\"x\": [4, 5]}");
    pmjit_data *original = data;
    data = data_share(original, NULL);
    pmjit_data_free(original);
    ck_assert_ptr_eq(data_find(data, "x"), x);
    ck_assert_double_eq(x->cells[1], 5);
    ck_assert(data_count(NULL) == 0 && !data_find(NULL, "x") && !data_at(NULL, 0));
}
END_TEST

static const char varied[] =
    "{\"a\": [[1.5, null], [-Infinity, 1e-40]], \"\\u03c3\": \"t\\n\", \"c\": {\"d\": []},"
    " \"e\": [true, \"Inf\", 12]}";

START_TEST(each_failed_allocation_is_an_error)
{
    for (long successes = 0;; successes++) {
        pmjit_error *error = NULL;
        mem_fail_after(successes);
        bool added = add(varied, &error);
        mem_fail_after(-1);
        if (added)
            break;
        ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_MEMORY);
        ck_assert_uint_eq(data_count(data), 0);
        pmjit_error_free(error);
    }
    ck_assert_uint_eq(data_count(data), 4);
    ck_assert_double_eq(data_find(data, "a")->cells[3], 1e-40);
}
END_TEST

/* Each text is in a block of exactly its size, so that a sanitizer sees any read past the end. */
static bool accepts_exactly(const char *text, size_t size)
{
    char *copy = memcpy(mem_alloc(size, 1), text, size);
    pmjit_data *fresh = pmjit_data_new(NULL);
    pmjit_error *error = NULL;
    bool added = pmjit_data_add_json(fresh, copy, size, NULL, &error);
    if (added == (error != NULL))
        ck_abort_msg("the result and the error disagree on: %.*s", (int)size, text);
    pmjit_error_free(error);
    pmjit_data_free(fresh);
    mem_free(copy);
    return added;
}

START_TEST(damaged_text_is_read_or_refused)
{
    size_t size = strlen(varied);
    for (size_t length = 0; length <= size; length++)
        ck_assert(accepts_exactly(varied, length) == (length == size));
    static const char bytes[] = "[]{},:\"\\ -0.eN\n\xFF";
    for (size_t at = 0; at < size; at++)
        for (size_t k = 0; k < sizeof bytes; k++) {
            char damaged[sizeof varied];
            memcpy(damaged, varied, size);
            damaged[at] = bytes[k];
            accepts_exactly(damaged, size);
        }
}
END_TEST

START_TEST(null_arguments_are_errors)
{
    pmjit_error *error = NULL;
    ck_assert_ptr_null(pmjit_data_from_json(NULL, &error));
    ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_ARGUMENT);
    pmjit_error_free(error);
    ck_assert(!pmjit_data_add_json(NULL, "{}", 2, NULL, NULL));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("json");
    tcase_add_checked_fixture(tests, make_data, free_data);
    tcase_add_test(tests, a_scalar_has_rank_zero_and_padding);
    tcase_add_test(tests, rows_become_columns);
    tcase_add_test(tests, rank_four_counts_the_first_index_fastest);
    tcase_add_test(tests, empty_lists_keep_their_shape);
    tcase_add_test(tests, missing_cells_differ_from_nan);
    tcase_add_test(tests, infinities_have_several_spellings);
    tcase_add_test(tests, only_pure_truth_values_are_bool);
    tcase_add_test(tests, names_are_unescaped_and_normalised);
    tcase_add_loop_test(tests, a_value_of_no_use_says_why, 0, COUNT(unusable));
    tcase_add_loop_test(tests, broken_text_gets_its_place_and_a_fix, 0, COUNT(broken));
    tcase_add_test(tests, deep_nesting_is_refused_briefly);
    tcase_add_test(tests, texts_combine_unless_they_clash);
    tcase_add_test(tests, a_shared_set_outlives_the_original);
    tcase_add_test(tests, each_failed_allocation_is_an_error);
    tcase_add_test(tests, damaged_text_is_read_or_refused);
    tcase_add_test(tests, null_arguments_are_errors);
    Suite *suite = suite_create("json");
    suite_add_tcase(suite, tests);
    return suite;
}
