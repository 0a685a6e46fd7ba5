/* Draws made by hand, their labels, and their way to files and back. */
#include <stdio.h>

#include "lib/base/memory.h"
#include "lib/pmjit.h"
#include "tests/support/run.h"

static const char *const towns[] = {"Oslo", "=SUM(A1), \"x\" # 100%|", "two\nlines\033[2J\xc2\x9b\xff"};
static const char *const years[] = {"", "Step size = 1"};

enum { WIDTH = 9, LENGTH = 3 };

static bool fill(pmjit_draws *draws, pmjit_error **error)
{
    double rows[2][LENGTH * WIDTH];
    for (int i = 0; i < LENGTH * WIDTH; i++) {
        rows[0][i] = 0.25 * i;
        rows[1][i] = -i;
    }
    return pmjit_draws_add_statistic(draws, "lp__", error) &&
           pmjit_draws_add_variable(draws, "a", 2, (size_t[]){3, 2}, error) &&
           pmjit_draws_add_variable(draws, "none", 1, (size_t[]){0}, error) &&
           pmjit_draws_add_variable(draws, "y[3]", 0, NULL, error) &&
           pmjit_draws_add_variable(draws, "y_3", 0, NULL, error) &&
           pmjit_draws_set_labels(draws, "a", 0, towns, 3, error) &&
           pmjit_draws_add_rows(draws, 0, rows[0], LENGTH, error) &&
           pmjit_draws_add_rows(draws, 1, rows[1], LENGTH, error) &&
           pmjit_draws_set_labels(draws, "a", 1, years, 2, error);
}

static pmjit_draws *made_by_hand(pmjit_error **error)
{
    pmjit_draws *draws = pmjit_draws_new("Towns", 2, error);
    if (draws && fill(draws, error))
        return draws;
    pmjit_draws_free(draws);
    return NULL;
}

static pmjit_draws *through_files(const char *folder, pmjit_error **error)
{
    pmjit_draws *draws = made_by_hand(error);
    bool is_written = draws && pmjit_draws_write(draws, folder, error);
    pmjit_draws_free(draws);
    return is_written ? pmjit_draws_read(&folder, 1, error) : NULL;
}

START_TEST(variables_labels_and_values_are_as_they_were_given)
{
    pmjit_draws *draws = _i ? through_files("fit", NULL) : made_by_hand(NULL);
    ck_assert_str_eq(pmjit_draws_name(draws), "Towns");
    ck_assert_int_eq(pmjit_draws_outcome(draws), PMJIT_OUTCOME_COMPLETE);
    ck_assert_double_nan(pmjit_draws_seconds(draws, 0));
    ck_assert_uint_eq(pmjit_draws_variable_count(draws), 4);
    ck_assert_uint_eq(pmjit_draws_variable_rank(draws, 0), 2);
    ck_assert_uint_eq(pmjit_draws_variable_extents(draws, 0)[1], 2);
    ck_assert_uint_eq(pmjit_draws_variable_size(draws, 1), 0);
    ck_assert_uint_eq(pmjit_draws_variable_column(draws, pmjit_draws_find_variable(draws, "y[3]")), 7);
    ck_assert_ptr_null(pmjit_draws_variable_name(draws, 4));
    for (size_t i = 0; i < 3; i++)
        ck_assert_str_eq(pmjit_draws_variable_label(draws, 0, 0, i), towns[i]);
    for (size_t i = 0; i < 2; i++)
        ck_assert_str_eq(pmjit_draws_variable_label(draws, 0, 1, i), years[i]);
    ck_assert_str_eq(pmjit_draws_column_name(draws, 3), "a[two\\nlines\\x1b[2J\\u009b\\xff,]");
    ck_assert_uint_eq(pmjit_draws_length(draws, 1), LENGTH);
    for (int i = 0; i < LENGTH * WIDTH; i++)
        ck_assert(pmjit_draws_values(draws, 0)[i] == 0.25 * i && pmjit_draws_values(draws, 1)[i] == -i);
    pmjit_draws_free(draws);
}
END_TEST

START_TEST(a_column_is_found_by_label_by_number_and_by_its_spelling_in_files)
{
    pmjit_draws *draws = made_by_hand(NULL);
    static const char *const names[] = {"a[Oslo,Step size = 1]", "a[1,2]", "a[1, 2]", "a.1.2"};
    for (int i = 0; i < COUNT(names); i++)
        ck_assert_uint_eq(pmjit_draws_find(draws, names[i]), 4);
    static const char *const strangers[] = {"a[4,1]", "a[0,1]", "a[1]", "a[1,1,1]", "a[", "a", "y_3[", ""};
    for (int i = 0; i < COUNT(strangers); i++)
        ck_assert_uint_eq(pmjit_draws_find(draws, strangers[i]), SIZE_MAX);
    pmjit_draws_free(draws);
}
END_TEST

START_TEST(labels_leave_the_columns_of_files_alone_and_hold_nothing_that_readers_look_for)
{
    pmjit_draws_free(through_files("fit", NULL));
    char *text = read_file("fit/chain-2.csv");
    ASSERT_CONTAINS(text, ",energy__,a.1.1,a.2.1,a.3.1,a.1.2,a.2.2,a.3.2,y_3_cell1,y_3\n");
    ASSERT_CONTAINS(text, "\n-9,0,0,0,0,0,0,-10,-11,");
    ASSERT_CONTAINS(text, "\n# pmjit_labels_2 = a:2||Step%20size%20%3D%201\n");
    const char *value = strstr(text, "# pmjit_labels_1 = ") + strlen("# pmjit_labels_1 = ");
    ck_assert_int_eq(value[strcspn(value, "\n\033,\"=# \xff")], '\n');
    mem_free(text);
}
END_TEST

static void assert_refused(bool ok, pmjit_error **error, const char *part)
{
    ck_assert(!ok);
    ASSERT_CONTAINS(pmjit_error_message(*error), part);
    pmjit_error_free(*error);
}

START_TEST(misuse_is_refused_and_changes_nothing)
{
    pmjit_error *error = NULL;
    pmjit_draws *draws = made_by_hand(NULL);
    assert_refused(pmjit_draws_add_variable(draws, "b", 0, NULL, &error), &error,
                   "cannot take another column");
    assert_refused(pmjit_draws_set_labels(draws, "b", 0, towns, 3, &error), &error, "no variable `b`");
    assert_refused(pmjit_draws_set_labels(draws, "a", 2, towns, 3, &error), &error, "no axis 2");
    assert_refused(pmjit_draws_set_labels(draws, "a", 1, towns, 3, &error), &error,
                   "2 cells, but there are 3");
    assert_refused(pmjit_draws_add_rows(draws, 2, (double[WIDTH]){0}, 1, &error), &error, "none at index 2");
    assert_refused(pmjit_draws_new("a\033b", 1, &error), &error, "the name `a\\x1bb`");
    ck_assert(pmjit_draws_write(draws, "fit", NULL));
    assert_refused(pmjit_draws_write(draws, "fit", &error), &error, "already holds the draws");
    ck_assert_str_eq(pmjit_draws_column_name(draws, 1), "a[Oslo,]");
    pmjit_draws_free(draws);
}
END_TEST

START_TEST(every_failed_allocation_is_an_error)
{
    long before = mem_allocation_count();
    pmjit_draws_free(through_files("whole", NULL));
    for (long failing = 0, count = mem_allocation_count() - before; failing < count; failing++) {
        char folder[32];
        snprintf(folder, sizeof folder, "f%04ld", failing);
        pmjit_error *error = NULL;
        mem_fail_after(failing);
        pmjit_draws *draws = through_files(folder, &error);
        mem_fail_after(-1);
        ck_assert_msg(!draws, "allocation %ld failed unnoticed", failing);
        ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_MEMORY);
        pmjit_error_free(error);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("draws");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, variables_labels_and_values_are_as_they_were_given, 0, 2);
    tcase_add_test(tests, a_column_is_found_by_label_by_number_and_by_its_spelling_in_files);
    tcase_add_test(tests, labels_leave_the_columns_of_files_alone_and_hold_nothing_that_readers_look_for);
    tcase_add_test(tests, misuse_is_refused_and_changes_nothing);
    tcase_add_test(tests, every_failed_allocation_is_an_error);
    Suite *suite = suite_create("draws");
    suite_add_tcase(suite, tests);
    return suite;
}
