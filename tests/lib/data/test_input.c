/* Files as people save them read like the clean file. The encodings come from iconv. */
#include <stdio.h>

#include "lib/base/memory.h"
#include "lib/data/data.h"
#include "tests/support/run.h"

static const char clean[] = "{\n  \"σ\U0001D465\": [1.5,\n 2]\n}\n";

#define WITH_MARK "{ printf '\\357\\273\\277'; cat; }"
static const char *const filters[] = {
    "cat",
    WITH_MARK,
    "sed 's/$/\\r/'",
    "tr '\\n' '\\r'",
    "iconv -f UTF-8 -t UTF-16LE",
    "iconv -f UTF-8 -t UTF-16BE",
    WITH_MARK " | iconv -f UTF-8 -t UTF-16BE",
    WITH_MARK " | sed 's/$/\\r/' | iconv -f UTF-8 -t UTF-16LE",
};

START_TEST(saved_forms_read_alike)
{
    write_file("clean", clean);
    Run run = run_shell("cat clean | %s > saved", filters[_i]);
    ASSERT_STATUS(run, 0);

    char *text = pmjit_text_from_file("saved", NULL);
    ck_assert_pstr_eq(text, clean);
    pmjit_text_free(text);

    pmjit_data *data = pmjit_data_new(NULL);
    ck_assert(pmjit_data_add_file(data, "saved", NULL));
    const DataArray *array = data_find(data, "σ\U0001D465");
    ck_assert(array && array->count == 2 && array->cells[0] == 1.5 && array->cells[1] == 2);
    pmjit_data_free(data);
}
END_TEST

static void expect_refusal(const char *path, pmjit_error_kind kind, const char *mention)
{
    pmjit_error *errors[2] = {NULL, NULL};
    pmjit_data *data = pmjit_data_new(NULL);
    ck_assert_ptr_null(pmjit_text_from_file(path, &errors[0]));
    ck_assert(!pmjit_data_add_file(data, path, &errors[1]));
    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(pmjit_error_kind_of(errors[i]), kind);
        ASSERT_CONTAINS(pmjit_error_message(errors[i]), mention);
        pmjit_error_free(errors[i]);
    }
    pmjit_data_free(data);
}

START_TEST(what_is_not_text_is_refused)
{
    expect_refusal("absent", PMJIT_ERROR_FILE, "cannot read absent: No such file");
    expect_refusal(".", PMJIT_ERROR_FILE, "Is a directory");
    write_bytes("packed", "\x1F\x8B\x08\0\0\0", 6);
    expect_refusal("packed", PMJIT_ERROR_DATA, "packed is not a text file");
    write_bytes("odd", "\xFF\xFE{\0}", 5);
    expect_refusal("odd", PMJIT_ERROR_DATA, "save it as UTF-8");
    write_bytes("half", "\xFF\xFE{\0\x35\xD8}\0", 8);
    expect_refusal("half", PMJIT_ERROR_DATA, "save it as UTF-8");
}
END_TEST

/* Past 16 MB a file is mapped, and its pages are given up and read again. */
START_TEST(a_large_file_reads_whole_with_few_allocations)
{
    enum { ROWS = 500000 };
    FILE *file = fopen("large.json", "w");
    ck_assert_ptr_nonnull(file);
    fputs("{\"x\": [", file);
    for (int i = 0; i < ROWS; i++)
        fprintf(file, "%s[%d,%20d.25]\n", i ? ",      " : "", i, -i);
    fputs("], \"note\": {}}", file);
    ck_assert_int_gt(ftell(file), 16 << 20);
    fclose(file);

    pmjit_data *data = pmjit_data_new(NULL);
    long before = mem_allocation_count();
    ck_assert(pmjit_data_add_file(data, "large.json", NULL));
    ck_assert_int_lt(mem_allocation_count() - before, 20);
    const DataArray *x = data_find(data, "x");
    int wrong = 0;
    for (int i = 1; i < ROWS; i++)
        wrong += x->cells[i] != i || x->cells[ROWS + i] != -i - 0.25;
    ck_assert_int_eq(wrong, 0);
    ASSERT_CONTAINS(data_find(data, "note")->unusable, "(large.json:500001:12)");
    pmjit_data_free(data);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("input");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, saved_forms_read_alike, 0, COUNT(filters));
    tcase_add_test(tests, what_is_not_text_is_refused);
    tcase_add_test(tests, a_large_file_reads_whole_with_few_allocations);
    Suite *suite = suite_create("input");
    suite_add_tcase(suite, tests);
    return suite;
}
