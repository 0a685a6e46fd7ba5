/* A report's verdict, the numbers behind its plots, its bounds, and its care with text, files and memory. */
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/sampler/report/reports.h"

static char *page_of(const pmjit_draws *draws)
{
    pmjit_report *report = pmjit_report_new(draws, 1, NULL);
    char *page = pmjit_report_html(report, NULL);
    ck_assert_ptr_nonnull(page);
    pmjit_report_free(report);
    return page;
}

static json_t *rows_of(json_t *data)
{
    return json_object_get(json_array_get(json_object_get(data, "variables"), 0), "rows");
}

static json_t *first_row_of(const pmjit_draws *draws)
{
    char *page = page_of(draws);
    json_t *data = data_of(page), *row = json_incref(json_array_get(rows_of(data), 0));
    json_decref(data);
    pmjit_text_free(page);
    return row;
}

static double number_at(json_t *list, size_t index)
{
    return json_number_value(json_array_get(list, index));
}

/* One of the numbers that are packed a byte each, read bit by bit. */
static double unpacked(json_t *packed, size_t index)
{
    static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const char *letters = json_string_value(json_array_get(packed, 3));
    long code = 0;
    for (size_t bit = 8 * index; bit < 8 * index + 8; bit++)
        code = 2 * code + ((strchr(alphabet, letters[bit / 6]) - alphabet) >> (5 - bit % 6) & 1);
    return number_at(packed, 0) + (number_at(packed, 1) - number_at(packed, 0)) * (double)code / 255;
}

/* ---- The verdict ---- */

static double apart(Cell cell)
{
    return normal(cell) + (double)cell.chain;
}

static double stuck(Cell cell)
{
    return (double)cell.column;
}

static double stuck_apart(Cell cell)
{
    return cell.column ? (double)cell.chain : normal(cell);
}

static double one_nan(Cell cell)
{
    return cell.chain == 1 && cell.draw == 7 && cell.column == 1 ? NAN : normal(cell);
}

static double one_divergence(Cell cell)
{
    return cell.column ? normal(cell) : cell.chain == 2 && cell.draw == 9;
}

static double drifting_energy(Cell cell)
{
    return cell.column ? normal(cell) : (double)cell.draw;
}

static const struct {
    size_t chains, length;
    const char *statistic;
    CellMaker make;
    pmjit_verdict verdict;
    const char *words;
} verdicts[] = {
    {4, 500, NULL, normal, PMJIT_VERDICT_CLEAR, "could not check in full"},
    {4, 500, NULL, apart, PMJIT_VERDICT_UNRELIABLE, "The chains disagree"},
    {4, 500, NULL, stuck, PMJIT_VERDICT_UNRELIABLE, "Every draw is the same"},
    {4, 500, NULL, stuck_apart, PMJIT_VERDICT_UNRELIABLE, "The chains disagree"},
    {4, 500, "divergent__", one_divergence, PMJIT_VERDICT_UNRELIABLE, "1 of 2000 draws"},
    {4, 500, "energy__", drifting_energy, PMJIT_VERDICT_UNRELIABLE, "E-BFMI is 0.3 or less"},
    {4, 500, NULL, one_nan, PMJIT_VERDICT_CAUTION, "no summary of x[2]"},
    {4, 80, NULL, normal, PMJIT_VERDICT_CAUTION, "Try more draws"},
    {4, 500, "log_q__", normal, PMJIT_VERDICT_UNKNOWN, "draws of an approximation"},
    {1, 500, NULL, normal, PMJIT_VERDICT_UNKNOWN, "Try 4 chains"},
    {4, 3, NULL, normal, PMJIT_VERDICT_UNKNOWN, "fewer than 4 draws"},
    {4, 0, NULL, normal, PMJIT_VERDICT_UNKNOWN, "no draws"},
};

START_TEST(the_verdict_follows_the_draws)
{
    const char *statistics[] = {verdicts[_i].statistic, NULL};
    pmjit_draws *draws =
        make_draws(verdicts[_i].chains, verdicts[_i].length, statistics, 2, verdicts[_i].make);
    pmjit_report *report = pmjit_report_new(draws, 1, NULL);
    ck_assert_str_eq(pmjit_verdict_name(pmjit_report_verdict(report)),
                     pmjit_verdict_name(verdicts[_i].verdict));
    char *page = pmjit_report_html(report, NULL);
    json_decref(data_of(page));
    *strstr(page, "<nav>") = 0;
    ASSERT_CONTAINS(strstr(page, "<body>"), pmjit_report_headline(report));
    ASSERT_CONTAINS(strstr(page, "<body>"), verdicts[_i].words);

    ck_assert(pmjit_report_add_warning(report, "a doubt", NULL));
    ck_assert_int_ne(pmjit_report_verdict(report), PMJIT_VERDICT_CLEAR);
    pmjit_text_free(page);
    pmjit_report_free(report);
    pmjit_draws_free(draws);
}

/* ---- The numbers ---- */

START_TEST(densities_ranks_and_traces_match_a_direct_count)
{
    enum { CHAINS = 3, LENGTH = 200, RANK_BINS = 20 };
    pmjit_draws *draws = make_draws(CHAINS, LENGTH, NULL, 1, apart);
    json_t *row = first_row_of(draws), *bins = json_object_get(row, "bins");
    size_t bin_count = (size_t)number_at(bins, 2);
    for (size_t chain = 0; chain < CHAINS; chain++) {
        const double *values = pmjit_draws_values(draws, chain);
        double ranks[RANK_BINS] = {0}, below = 0, plotted_below = 0;
        for (size_t i = 0; i < LENGTH; i++) {
            size_t rank = 0;
            for (size_t j = 0; j < CHAINS * LENGTH; j++)
                rank += pmjit_draws_values(draws, j / LENGTH)[j % LENGTH] < values[i];
            ranks[rank * RANK_BINS / (CHAINS * LENGTH)] += (double)RANK_BINS / LENGTH;
            below += values[i] < number_at(bins, 0) + 30 * number_at(bins, 1);
            ck_assert_double_eq_tol(unpacked(json_object_get(row, "trace"), chain * LENGTH + i), values[i],
                                    0.02);
        }
        for (size_t i = 0; i < RANK_BINS; i++)
            ck_assert_double_eq_tol(unpacked(json_object_get(row, "ranks"), chain * RANK_BINS + i), ranks[i],
                                    0.01);
        for (size_t i = 0; i < 30; i++)
            plotted_below += unpacked(json_object_get(row, "shares"), chain * bin_count + i);
        ck_assert_double_eq_tol(plotted_below, below / LENGTH, 0.005);
    }
    json_decref(row);
    pmjit_draws_free(draws);
}

static double alternating(Cell cell)
{
    return (double)(cell.draw % 2);
}

START_TEST(ties_leave_the_ranks_flat)
{
    pmjit_draws *draws = make_draws(4, 100, NULL, 1, alternating);
    json_t *row = first_row_of(draws);
    for (size_t i = 0; i < 80; i++)
        ck_assert_double_eq_tol(unpacked(json_object_get(row, "ranks"), i), 1, 1e-6);
    json_decref(row);
    pmjit_draws_free(draws);
}

static double spiked(Cell cell)
{
    return cell.chain == 1 && cell.draw == 12345 ? 1000 : 1e-3 * normal(cell);
}

START_TEST(a_long_trace_keeps_its_extremes_and_the_density_its_body)
{
    pmjit_draws *draws = make_draws(2, 50000, NULL, 1, spiked);
    json_t *row = first_row_of(draws), *trace = json_object_get(row, "trace");
    ck_assert_uint_lt(json_string_length(json_array_get(trace, 3)), 3000);
    ck_assert_double_eq_tol(fmax(unpacked(trace, 1246), unpacked(trace, 1247)), 1000, 0.01);
    ck_assert_double_lt(number_at(json_object_get(row, "bins"), 1), 2e-4);
    json_decref(row);
    pmjit_draws_free(draws);
}

static double narrow_and_far(Cell cell)
{
    return 1e9 + 0.5 + 1e-3 * normal(cell);
}

START_TEST(a_narrow_posterior_far_from_zero_keeps_its_digits)
{
    pmjit_draws *draws = make_draws(2, 200, NULL, 1, narrow_and_far);
    json_t *row = first_row_of(draws);
    ck_assert_double_eq_tol(number_at(json_object_get(row, "figures"), 3), 1e9 + 0.5 - 1.96e-3, 4e-4);
    ck_assert_double_eq_tol(unpacked(json_object_get(row, "trace"), 0), pmjit_draws_values(draws, 0)[0],
                            2e-5);
    json_decref(row);
    pmjit_draws_free(draws);
}

static double last_stuck_apart(Cell cell)
{
    return cell.column == 19999 ? (double)cell.chain : pmjit_random_uniform(cell.random);
}

START_TEST(a_wide_fit_keeps_its_worst_and_what_was_asked_for)
{
    pmjit_draws *draws = make_draws(2, 4, NULL, 20000, last_stuck_apart);
    pmjit_report *report = pmjit_report_new(draws, 1, NULL);
    ck_assert(pmjit_report_show(report, "x[19998]", NULL));
    ck_assert(!pmjit_report_show(report, "x[20001]", NULL));
    char *page = pmjit_report_html(report, NULL);
    json_t *data = data_of(page);
    ck_assert_uint_eq(json_array_size(rows_of(data)), 10000);
    ASSERT_CONTAINS(page, "{\"name\":\"x[19998]\",\"figures\"");
    ASSERT_CONTAINS(page, "{\"name\":\"x[20000]\",\"figures\"");
    ck_assert_uint_lt(strlen(page), 5000000);
    json_decref(data);
    pmjit_text_free(page);
    pmjit_report_free(report);
    pmjit_draws_free(draws);
}

/* ---- Text, files and memory ---- */

static bool add_text_everywhere(pmjit_report *report, const char *text, pmjit_error **error)
{
    return pmjit_report_set_title(report, text, error) && pmjit_report_set_model_text(report, text, error) &&
           pmjit_report_add_fact(report, text, text, error) &&
           pmjit_report_add_warning(report, text, error) &&
           pmjit_report_add_missing_check(report, text, error);
}

static size_t count_of(const char *text, char byte)
{
    size_t count = 0;
    for (; *text; text++)
        count += *text == byte;
    return count;
}

/* With `label` in every place that takes text. The chains disagree, so that warnings quote it too. */
static char *page_with(const char *label)
{
    pmjit_draws *draws = make_draws(2, 20, NULL, 1, apart);
    ck_assert(pmjit_draws_set_labels(draws, "x", 0, &label, 1, NULL));
    pmjit_report *report = pmjit_report_new(draws, 1, NULL);
    ck_assert(add_text_everywhere(report, label, NULL));
    ck_assert(pmjit_report_add_check(report, draws, "x", (double[]){99}, NULL, 0, NULL));
    char *page = pmjit_report_html(report, NULL);
    pmjit_report_free(report);
    pmjit_draws_free(draws);
    return page;
}

START_TEST(text_adds_no_markup)
{
    char *plain = page_with("plain"), *page = page_with(HOSTILE_LABELS[_i]);
    for (const char *byte = "<>\""; *byte; byte++)
        ck_assert_uint_eq(count_of(page, *byte), count_of(plain, *byte));
    json_t *as_utf8 = json_string(page);
    ck_assert_ptr_nonnull(as_utf8);
    ck_assert_ptr_null(strstr(page, "\xe2\x80\xa8"));
    json_decref(as_utf8);
    json_decref(data_of(page));
    pmjit_text_free(plain);
    pmjit_text_free(page);
}

START_TEST(only_an_earlier_report_is_replaced)
{
    pmjit_draws *draws = make_draws(2, 10, NULL, 1, normal);
    pmjit_report *report = pmjit_report_new(draws, 1, NULL);
    write_file("mine.html", "<!doctype html>\n<p>mine");
    ck_assert_int_eq(symlink("mine.html", "to-mine.html") | mkdir("folder", 0777) | mkfifo("pipe", 0666), 0);
    const char *refused[] = {"mine.html", "to-mine.html", "folder", "pipe", "nowhere/r.html"};
    for (int i = 0; i < COUNT(refused); i++) {
        pmjit_error *error = NULL;
        ck_assert(!pmjit_report_check_path(refused[i], NULL) &&
                  !pmjit_report_write(report, refused[i], &error));
        ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_FILE);
        ASSERT_CONTAINS(pmjit_error_message(error), refused[i]);
        pmjit_error_free(error);
    }
    ck_assert_str_eq(run_shell("cat mine.html").out, "<!doctype html>\n<p>mine");

    ck_assert(pmjit_report_write(report, "r.html", NULL));
    ck_assert_int_eq(chmod("r.html", 0600) | symlink("r.html", "link.html"), 0);
    ck_assert(pmjit_report_set_title(report, "Second", NULL) &&
              pmjit_report_write(report, "link.html", NULL));
    ck_assert_str_eq(run_shell("grep -c '<h1>Second' r.html; stat -c %%a r.html; ls | grep -c partial").out,
                     "1\n600\n0\n");
    pmjit_report_free(report);
    pmjit_draws_free(draws);
}

static char *try_page(const pmjit_draws *draws, pmjit_error **error)
{
    static const double observed[30] = {9};
    pmjit_report *report = pmjit_report_new(draws, 1, error);
    bool ok = report && add_text_everywhere(report, "text", error) &&
              pmjit_report_add_check(report, draws, "x", observed, NULL, 0, error);
    char *page = ok ? pmjit_report_html(report, error) : NULL;
    pmjit_report_free(report);
    return page;
}

START_TEST(a_failed_allocation_is_an_error)
{
    pmjit_draws *draws = make_draws(2, 8, (const char *[]){"energy__", NULL}, 30, normal);
    long before = mem_allocation_count();
    char *whole = try_page(draws, NULL);
    for (long i = 0, count = mem_allocation_count() - before; i < count; i++) {
        pmjit_error *error = NULL;
        mem_fail_after(i);
        char *page = try_page(draws, &error);
        mem_fail_after(-1);
        ck_assert(page ? strcmp(page, whole) == 0 : pmjit_error_kind_of(error) == PMJIT_ERROR_MEMORY);
        pmjit_text_free(page);
        pmjit_error_free(error);
    }
    pmjit_text_free(whole);
    pmjit_draws_free(draws);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("report page");
    TCase *page = tcase_create("page"), *files = tcase_create("files");
    tcase_add_loop_test(page, the_verdict_follows_the_draws, 0, COUNT(verdicts));
    tcase_add_test(page, densities_ranks_and_traces_match_a_direct_count);
    tcase_add_test(page, ties_leave_the_ranks_flat);
    tcase_add_test(page, a_long_trace_keeps_its_extremes_and_the_density_its_body);
    tcase_add_test(page, a_narrow_posterior_far_from_zero_keeps_its_digits);
    tcase_add_test(page, a_wide_fit_keeps_its_worst_and_what_was_asked_for);
    tcase_add_loop_test(page, text_adds_no_markup, 0, HOSTILE_COUNT);
    tcase_add_test(page, a_failed_allocation_is_an_error);
    tcase_add_checked_fixture(files, scratch_enter, scratch_leave);
    tcase_add_test(files, only_an_earlier_report_is_replaced);
    suite_add_tcase(suite, page);
    suite_add_tcase(suite, files);
    return suite;
}
