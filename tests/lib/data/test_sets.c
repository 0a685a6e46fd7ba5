/* Sets of data: a host's arrays, changes, other codes, and saving. */
#include <float.h>

#include "tests/lib/data/listing.h"

static pmjit_data *data;
static pmjit_error *error;

static void set_up(void)
{
    data = pmjit_data_new(NULL);
}

static void tear_down(void)
{
    pmjit_data_free(data);
}

START_TEST(both_orders_of_storage_agree_with_json)
{
    add_text(data, "{\"A\": [[[1, 2], [3, null], [5, 6]], [[7, 8], [9, 10], [11, 12]]]}");
    const size_t extents[] = {2, 3, 2};
    const int64_t by_rows[] = {1, 2, 3, INT64_MAX, 5, 6, 7, 8, 9, 10, 11, 12};
    const float by_columns[] = {1, 7, 3, 9, 5, 11, 2, 8, 0, 10, 6, 12};
    const bool row_flags[12] = {[3] = true}, column_flags[12] = {[8] = true};
    /* A value that differed would clash. */
    ck_assert(pmjit_data_add_array(data, "A", by_rows, PMJIT_CELL_INT64, 3, extents, PMJIT_ROW_MAJOR,
                                   row_flags, NULL));
    ck_assert(pmjit_data_add_array(data, "A", by_columns, PMJIT_CELL_FLOAT, 3, extents, PMJIT_COLUMN_MAJOR,
                                   column_flags, NULL));
    expect_error(pmjit_data_add_array(data, "A", by_columns, PMJIT_CELL_FLOAT, 3, extents, PMJIT_ROW_MAJOR,
                                      column_flags, &error),
                 &error, "`A` already has a different value");
}
END_TEST

static bool add_vector(const char *name, const void *cells, pmjit_cell_type type, size_t count)
{
    return pmjit_data_add_array(data, name, cells, type, 1, &count, PMJIT_ROW_MAJOR, NULL, &error);
}

START_TEST(a_host_gives_cells_of_each_type)
{
    ck_assert(add_vector("body mass", (double[]){0.1, NAN}, PMJIT_CELL_DOUBLE, 2));
    ck_assert(add_vector("flag", (char[]){0, 2}, PMJIT_CELL_BOOL, 2));
    ck_assert(add_vector("id", (int64_t[]){(1LL << 53) + 1}, PMJIT_CELL_INT64, 1));
    ck_assert(add_vector("n", (int32_t[]){-3}, PMJIT_CELL_INT32, 1));
    ck_assert(add_vector("none", NULL, PMJIT_CELL_DOUBLE, 0));
    expect_error(add_vector("x", NULL, PMJIT_CELL_DOUBLE, 1), &error, "cells are NULL");
    expect_error(add_vector("x", "", 0, 1), &error, "pmjit_cell_type");
    expect_error(add_vector("x", "", PMJIT_CELL_BOOL, SIZE_MAX), &error, "out of memory");
    expect_error(add_vector("?", "", PMJIT_CELL_BOOL, 1), &error, "no letter");
    ck_assert_str_eq(listing(data), "body_mass=[0.1 NaN] flag=[F T] id=! n=[-3] none=[]");
    ck_assert_str_eq(pmjit_array_header(pmjit_data_find(data, "body mass")), "body mass");
}
END_TEST

START_TEST(a_host_gives_text)
{
    const char *cells[] = {"low", NULL, "high", "low"}, *levels[] = {"low", "mid", "high", "low"};
    ck_assert(pmjit_data_add_labels(data, "a", cells, 4, NULL, 0, NULL));
    ck_assert(pmjit_data_add_labels(data, "b", cells, 4, levels, 3, NULL));
    ck_assert(pmjit_data_add_codes(data, "c", (int32_t[]){3, 0}, 2, levels, 3, NULL));
    expect_error(pmjit_data_add_labels(data, "d", cells, 4, levels, 2, &error), &error,
                 "row 3 of `d` is \"high\"");
    expect_error(pmjit_data_add_labels(data, "d", cells, 4, levels, 4, &error), &error, "given twice");
    expect_error(pmjit_data_add_codes(data, "d", (int32_t[]){4}, 1, levels, 3, &error), &error, "the code 4");
    expect_error(pmjit_data_add_labels(data, "d", (const char *[]){"\xE9"}, 1, NULL, 0, &error), &error,
                 "UTF-8");
    ck_assert(pmjit_data_share_labels(data, NULL, 0, NULL));
    ck_assert_str_eq(listing(data), "a=[2 _ 1 2]{high|low} b=[1 _ 3 1]{low|mid|high} c=[3 _]{low|mid|high}");
}
END_TEST

START_TEST(assignments_give_single_values)
{
    static const char *const good[] = {"N=10",  " a = -.5 ", "b=TRUE", "m=[[1, 2], [3, null]]",
                                       "µ=1e3", "N=10.0",    "z=-Inf"};
    for (int i = 0; i < COUNT(good); i++)
        ck_assert_msg(pmjit_data_add_assignment(data, good[i], NULL), "%s", good[i]);
    static const char *const bad[][2] = {{"N", "NAME=VALUE"},          {"=1", "NAME=VALUE"},
                                         {"x=", "cannot be set"},      {"x=ten", "cannot be set"},
                                         {"x=1,000", "cannot be set"}, {"x=[1, [2]]", "cannot be set"},
                                         {"x=1, \"y\": 2", "cannot"},  {"a b=1", "not a name"},
                                         {"N=11", "different value"},  {"x=1.234.567", "cannot be set"}};
    for (int i = 0; i < COUNT(bad); i++)
        expect_error(pmjit_data_add_assignment(data, bad[i][0], &error), &error, bad[i][1]);
    ck_assert_str_eq(listing(data), "N=[10] a=[-0.5] b=[T] m=[1 3 2 _] z=[-Inf] μ=[1000]");
    ck_assert_uint_eq(pmjit_array_rank(pmjit_data_find(data, "N")), 0);
}
END_TEST

START_TEST(sets_merge_override_and_shrink)
{
    add_text(data, "x,town\n1,A\n");
    pmjit_data *before = pmjit_data_copy(data, NULL), *other = data_of("town,y\nB,2\n");
    expect_error(pmjit_data_merge(data, other, &error), &error,
                 "`town` already has a different value, from d");
    ck_assert(pmjit_data_override(data, other, NULL) && pmjit_data_override(data, data, NULL));
    ck_assert(pmjit_data_merge(data, other, NULL) && pmjit_data_remove(data, "x", NULL));
    expect_error(pmjit_data_remove(data, "Town", &error), &error, "did you mean `town`?");
    ck_assert_str_eq(listing(data), "town=[1]{B} y=[2]");
    ck_assert_str_eq(listing(before), "town=[1]{A} x=[1]");
    pmjit_data_free(before);
    pmjit_data_free(other);
}
END_TEST

START_TEST(named_arrays_share_their_labels)
{
    add_text(data, "a,b\nC,10\nA,9\n");
    add_text(data, "{\"c\": [\"B\", null], \"d\": {}}");
    expect_error(pmjit_data_share_labels(data, (const char *[]){"a", "d"}, 2, &error), &error,
                 "`d` cannot be read");
    ck_assert(pmjit_data_share_labels(data, (const char *[]){"a", "b", "c"}, 3, NULL));
    ck_assert_str_eq(listing(data), "a=[5 3]{9|10|A|B|C} b=[2 1]{9|10|A|B|C} c=[4 _]{9|10|A|B|C} d=!");
}
END_TEST

#define PLOTS "{007|1.0|01|12|A3}"

static const char *const recodings[][3] = {
    {"town\nRome\nNA\nOslo\n", "town=[3 _ 2]{Bergen|Oslo|Rome}"},
    {"{\"town\": [\"Rome\"], \"n\": 1}", "n=[1] town=[3]{Bergen|Oslo|Rome}"},
    {"{\"town\": [3, 1]}", "town=[3 1]{Bergen|Oslo|Rome}"},
    {"plot\n12\n007\n", "plot=[4 1]" PLOTS},
    {"plot\nA3\n01\n", "plot=[5 3]" PLOTS},
    {"town,y\nOslo,1\nParis,2\n", "town=! y=[1 2]",
     "row 2 of d has the label \"Paris\", which the fit never saw"},
    {"town\n2\n1\n", "town=!", "the label \"2\""},
    {"{\"town\": [4]}", "town=!", "the label \"4\""},
    {"{\"plot\": [2]}", "plot=!", "the label \"2\""},
    {"plot\n01\n", "plot=!", "more than one label"},
    {"y\nlow\n", "y=!", "the fit had numbers"},
};

START_TEST(new_data_takes_the_fitted_codes)
{
    add_text(data, "town,y\nOslo,1\nRome,2\nBergen,3\n");
    const char *plots[] = {"007", "1.0", "01", "12", "A3"};
    ck_assert(pmjit_data_add_labels(data, "plot", plots, 5, plots, 5, NULL));
    pmjit_data *new = data_of(recodings[_i][0]), *recoded = pmjit_data_recode(new, data, NULL);
    pmjit_data_free(new);
    ck_assert_str_eq(listing(recoded), recodings[_i][1]);
    if (recodings[_i][2])
        ASSERT_CONTAINS(pmjit_array_fault(pmjit_data_array(recoded, 0)), recodings[_i][2]);
    pmjit_data_free(recoded);
}
END_TEST

static void assert_same_array(const pmjit_array *a, const pmjit_array *b)
{
    ck_assert_str_eq(pmjit_array_name(a), pmjit_array_name(b));
    ck_assert(pmjit_array_rank(a) == pmjit_array_rank(b) && pmjit_array_is_bool(a) == pmjit_array_is_bool(b));
    for (size_t axis = 0; axis < pmjit_array_rank(a); axis++)
        ck_assert_uint_eq(pmjit_array_extent(a, axis), pmjit_array_extent(b, axis));
    if (pmjit_array_size(a) > 0)
        ck_assert(memcmp((const void *)pmjit_array_cells(a), (const void *)pmjit_array_cells(b),
                         8 * pmjit_array_size(a)) == 0);
}

static void assert_same_cells(const pmjit_data *other)
{
    ck_assert_uint_eq(pmjit_data_count(other), pmjit_data_count(data));
    for (size_t i = 0; i < pmjit_data_count(data); i++)
        assert_same_array(pmjit_data_array(data, i), pmjit_data_array(other, i));
}

START_TEST(saved_data_reads_back_the_same)
{
    add_text(data, "t,b,gone,bad\n\"a\"\"\\\n\x1B\",TRUE,,1\nNA,,,x\nÅ,FALSE,,2\n");
    add_text(data, "{\"m\": [[1, null, NaN], [-0.0, \"-Inf\", 0.1]], \"s\": 2, \"e\": []}");
    ck_assert(pmjit_data_add_array(data, "none", NULL, PMJIT_CELL_DOUBLE, 3, (size_t[]){2, 0, 3},
                                   PMJIT_ROW_MAJOR, NULL, NULL));
    ck_assert(pmjit_data_add_codes(data, "dose", (int32_t[]){0}, 1, (const char *[]){"z", "a"}, 2, NULL));
    char *json = pmjit_data_to_json(data, NULL, 0, NULL), *wanted = mem_copy_text(listing(data));
    pmjit_data *read = data_of(json);
    assert_same_cells(read);
    ck_assert_str_eq(listing(read), wanted);
    pmjit_data_free(read);
    mem_free(wanted);
    pmjit_text_free(json);

    json = pmjit_data_to_json(data, (const char *[]){"s"}, 1, NULL);
    ck_assert_str_eq(json, "{\n  \"pmjit data version\": 1,\n  \"s\": 2\n}\n");
    pmjit_text_free(json);
}
END_TEST

START_TEST(a_saved_file_keeps_every_bit)
{
    enum { CELLS = 30000 };
    static double cells[CELLS] = {DBL_MAX, DBL_MIN, DBL_TRUE_MIN, 1e15, 1e15 - 1, 1e-15, -0.0};
    uint64_t state = 1;
    for (int i = 7; i < CELLS; i++) {
        state = state * 6364136223846793005 + 1442695040888963407;
        double whole = (double)(state >> (11 + i % 50));
        cells[i] = i % 2 ? whole / pow(10, i % 19) : -ldexp(whole, i % 600 - 300);
    }
    ck_assert(add_vector("x", cells, PMJIT_CELL_DOUBLE, CELLS));
    ck_assert(pmjit_data_write_json(data, NULL, 0, "saved.json", NULL));
    expect_error(pmjit_data_write_json(data, (const char *[]){"y"}, 1, "saved.json", &error), &error,
                 "no `y`");
    expect_error(pmjit_data_write_json(data, NULL, 0, "absent/d.json", &error), &error, "cannot write");
    ck_assert_str_eq(run_shell("ls saved*").out, "saved.json\n");
    pmjit_data *read = pmjit_data_new(NULL);
    ck_assert(pmjit_data_add_file(read, "saved.json", NULL));
    assert_same_cells(read);
    pmjit_data_free(read);
}
END_TEST

#define SAVED(value) "{\"pmjit data version\": 1, \"x\": " value "}"

START_TEST(damaged_saved_data_is_refused)
{
    static const char *const damaged[] = {
        "{\"pmjit data version\": 2}",
        SAVED("{\"cells\": [3], \"labels\": [\"a\", \"b\"]}"),
        SAVED("{\"cells\": [1], \"labels\": [\"a\", \"a\"]}"),
        SAVED("{\"labels\": [\"a\"]}"),
        SAVED("{\"cells\": [], \"shape\": [2, 3]}"),
        SAVED("{\"cells\": [], \"shape\": [2000000000, 2000000000, 2000000000, 0]}"),
        SAVED("{\"cells\": [1], \"cells\": [2]}"),
    };
    for (int i = 0; i < COUNT(damaged); i++)
        expect_error(pmjit_data_add_json(data, damaged[i], strlen(damaged[i]), NULL, &error), &error,
                     "saved");
}
END_TEST

static bool do_everything(pmjit_data **recoded, char **json)
{
    static const char table[] =
        "home,away,a b,x,x,p\nB,A,1,1,2,5%\nC,B,oops,1,2,6%\nÐ,C,3,1,2,7%\nB,Ð,4,1,2,8%\n";
    const char *levels[] = {"u", "v"};
    return pmjit_data_set_option(data, "labels", "k", &error) &&
           pmjit_data_add_table(data, table, strlen(table), NULL, &error) &&
           pmjit_data_add_assignment(data, "t=[\"u\"]", &error) &&
           pmjit_data_add_labels(data, "h", levels, 2, levels, 2, &error) &&
           pmjit_data_share_labels(data, (const char *[]){"t", "p"}, 2, &error) &&
           (*recoded = pmjit_data_recode(data, data, &error)) &&
           (*json = pmjit_data_to_json(*recoded, NULL, 0, &error)) &&
           pmjit_data_add_json(data, *json, strlen(*json), NULL, &error);
}

START_TEST(each_failed_allocation_is_an_error)
{
    for (long spared = 0;; spared++) {
        pmjit_data *recoded = NULL;
        char *json = NULL;
        long before = mem_allocation_count();
        mem_fail_after(spared);
        bool done = do_everything(&recoded, &json), has_failed = mem_allocation_count() - before > spared;
        mem_fail_after(-1);
        if (done)
            ASSERT_CONTAINS(listing(data), "home=[2 3 4 2]{A|B|C|Ð}");
        else
            expect_error(done, &error, "out of memory");
        pmjit_data_free(recoded);
        pmjit_text_free(json);
        tear_down();
        set_up();
        if (!has_failed)
            break;
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("sets"), *files = tcase_create("files");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, both_orders_of_storage_agree_with_json);
    tcase_add_test(tests, a_host_gives_cells_of_each_type);
    tcase_add_test(tests, a_host_gives_text);
    tcase_add_test(tests, assignments_give_single_values);
    tcase_add_test(tests, sets_merge_override_and_shrink);
    tcase_add_test(tests, named_arrays_share_their_labels);
    tcase_add_loop_test(tests, new_data_takes_the_fitted_codes, 0, COUNT(recodings));
    tcase_add_test(tests, saved_data_reads_back_the_same);
    tcase_add_test(tests, damaged_saved_data_is_refused);
    tcase_add_test(tests, each_failed_allocation_is_an_error);
    tcase_add_checked_fixture(files, set_up, tear_down);
    tcase_add_checked_fixture(files, scratch_enter, scratch_leave);
    tcase_add_test(files, a_saved_file_keeps_every_bit);
    Suite *suite = suite_create("sets");
    suite_add_tcase(suite, tests);
    suite_add_tcase(suite, files);
    return suite;
}
