/* Predictive checks pass data from the replicates' own distribution, and name what is wrong with other data.
 */
#include "tests/sampler/report/reports.h"

enum { SIZE = 400, REPLICATES = 200 };

/* A predictor, from -1 to 1. */
static double place(Cell cell)
{
    return 2 * (double)cell.column / SIZE - 1;
}

static double line(Cell cell)
{
    return 3 * place(cell) + normal(cell);
}

static double curve(Cell cell)
{
    return line(cell) + 2 * (place(cell) * place(cell) - 1.0 / 3);
}

static double two_humps(Cell cell)
{
    return 0.2 * normal(cell) + (cell.column % 2 ? 0.98 : -0.98);
}

static double wide(Cell cell)
{
    return 1.5 * normal(cell);
}

static double poisson(Cell cell)
{
    double count = 0;
    for (double time = -log(pmjit_random_uniform(cell.random)); time < 3; count++)
        time -= log(pmjit_random_uniform(cell.random));
    return count;
}

static double extra_zeros(Cell cell)
{
    return cell.column % 4 ? poisson(cell) : 0;
}

static double coin(Cell cell)
{
    return pmjit_random_uniform(cell.random) < 0.5 + 0.4 * place(cell);
}

static double reversed_coin(Cell cell)
{
    return 1 - coin(cell);
}

static double die(Cell cell)
{
    return ceil(HOSTILE_COUNT * pmjit_random_uniform(cell.random));
}

static double loaded_die(Cell cell)
{
    return fmax(die(cell), die(cell));
}

/* With θ ~ Normal(0, 1) and y ~ Normal(θ, 1) in each cell, which is the right model: y, and its replicate. */
static double unpooled(Cell cell)
{
    pmjit_random *random = pmjit_random_new(7, cell.column, NULL);
    double y = sqrt(2) * normal((Cell){.random = random});
    pmjit_random_free(random);
    return y;
}

static double pooled(Cell cell)
{
    return unpooled(cell) / 2 + sqrt(1.5) * normal(cell);
}

static double half_missing(Cell cell)
{
    return cell.column % 2 ? NAN : normal(cell);
}

static double at_times_nan(Cell cell)
{
    return cell.draw % 50 == 0 && cell.column == 3 ? NAN : normal(cell);
}

static const struct {
    CellMaker model, truth;
    const char *kind, *complaint; /* the second is NULL if there should be none */
} cases[] = {
    {line, line, "continuous", NULL},
    {pooled, unpooled, "continuous", NULL},
    {normal, half_missing, "continuous", NULL},
    {poisson, poisson, "counts", NULL},
    {coin, coin, "binary", NULL},
    {die, die, "categories", NULL},
    {line, curve, "continuous", "for part of the range"},
    {normal, two_humps, "continuous", "has another shape"},
    {normal, wide, "continuous", "their standard deviation is too low"},
    {wide, normal, "continuous", "their standard deviation is too high"},
    {at_times_nan, normal, "continuous", "4 of them have values that are NaN"},
    {poisson, extra_zeros, "counts", "their number of zeros is too low"},
    {coin, reversed_coin, "binary", "for part of the range"},
    {die, loaded_die, "categories", "has another shape"},
};

static void observe(double *observed, CellMaker truth, uint64_t seed)
{
    pmjit_random *random = pmjit_random_new(seed, 1, NULL);
    for (size_t i = 0; i < SIZE; i++)
        observed[i] = truth((Cell){.random = random, .column = i});
    pmjit_random_free(random);
}

START_TEST(a_check_finds_what_is_wrong_and_nothing_else)
{
    pmjit_draws *draws = make_draws(4, 500, NULL, 1, normal);
    pmjit_draws *replicates = make_draws(1, REPLICATES, NULL, SIZE, cases[_i].model);
    pmjit_report *report = pmjit_report_new(draws, 1, NULL);
    size_t label_count = cases[_i].model == die ? HOSTILE_COUNT : 0;
    for (uint64_t seed = 0; seed < (cases[_i].complaint ? 1 : 4); seed++) {
        double observed[SIZE];
        observe(observed, cases[_i].truth, seed);
        ck_assert(
            pmjit_report_add_check(report, replicates, "x", observed, HOSTILE_LABELS, label_count, NULL));
    }
    char *page = pmjit_report_html(report, NULL);
    json_t *data = data_of(page), *check = json_array_get(json_object_get(data, "checks"), 0);
    ck_assert_str_eq(json_string_value(json_object_get(check, "kind")), cases[_i].kind);
    ASSERT_CONTAINS(strstr(page, "<body>"),
                    cases[_i].complaint ? cases[_i].complaint : "No check found a problem");
    ck_assert_int_eq(pmjit_report_verdict(report),
                     cases[_i].complaint ? PMJIT_VERDICT_CAUTION : PMJIT_VERDICT_CLEAR);
    json_decref(data);
    pmjit_text_free(page);
    pmjit_report_free(report);
    pmjit_draws_free(replicates);
    pmjit_draws_free(draws);
}

START_TEST(a_check_that_cannot_be_made_says_why)
{
    pmjit_draws *draws = make_draws(1, 9, NULL, 1, normal);
    pmjit_report *report = pmjit_report_new(draws, 1, NULL);
    ck_assert(pmjit_report_add_check(report, draws, "x", (double[]){0}, NULL, 0, NULL));
    ck_assert(pmjit_report_add_check(report, draws, "x", (double[]){NAN}, NULL, 0, NULL));
    ck_assert(!pmjit_report_add_check(report, draws, "y", (double[]){0}, NULL, 0, NULL));
    char *page = pmjit_report_html(report, NULL);
    ASSERT_CONTAINS(page, "a check needs at least 10 draws");
    ASSERT_CONTAINS(page, "none of its values was observed");
    pmjit_text_free(page);
    pmjit_report_free(report);
    pmjit_draws_free(draws);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("report checks");
    TCase *checks = tcase_create("checks");
    tcase_add_loop_test(checks, a_check_finds_what_is_wrong_and_nothing_else, 0, COUNT(cases));
    tcase_add_test(checks, a_check_that_cannot_be_made_says_why);
    suite_add_tcase(suite, checks);
    return suite;
}
