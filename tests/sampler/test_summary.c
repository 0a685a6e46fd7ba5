/* Summaries of made-up draws, against ArviZ 0.23, and the sort beneath them. */
#include <stdlib.h>

#include "sampler/summary/sort.h"
#include "sampler/summary/summary.h"
#include "tests/sampler/targets.h"

/* Autoregressions with uniform noise, which any language can make again. */
typedef struct {
    size_t chains, length;
    double persistence;
    double shift, widening; /* for each chain after the first */
    double grain;           /* if not 0, values are counts of this, with many ties */
    bool is_inverted;       /* for heavy tails */
} Recipe;

enum { ENERGY = 1, VARIABLE = 2 };

/* Every column holds the same values. */
static pmjit_draws *made_up(Recipe recipe, size_t cells)
{
    pmjit_draws *draws = pmjit_draws_new("made_up", recipe.chains, NULL);
    ck_assert(pmjit_draws_add_statistic(draws, "lp__", NULL) &&
              pmjit_draws_add_statistic(draws, "energy__", NULL) &&
              pmjit_draws_add_variable(draws, "v", 1, &cells, NULL));
    uint64_t state = 1;
    for (size_t chain = 0; chain < recipe.chains; chain++) {
        double x = 0, row[32];
        for (size_t i = 0; i < recipe.length; i++) {
            state = state * 48271 % 2147483647;
            x = recipe.persistence * x + ((double)state / 2147483647 - 0.5);
            double value = (x + recipe.shift * (double)chain) * (1 + recipe.widening * (double)chain);
            value = recipe.is_inverted ? 1 / value : recipe.grain > 0 ? floor(value / recipe.grain) : value;
            for (size_t column = 0; column < VARIABLE + cells; column++)
                row[column] = value;
            pmjit_draws_add_rows(draws, chain, row, 1, NULL);
        }
    }
    return draws;
}

/* Frees the draws. */
static pmjit_summary *summary_of(pmjit_draws *draws)
{
    pmjit_summary *summary = pmjit_summarise(draws, 3, NULL);
    pmjit_draws_free(draws);
    return summary;
}

static void transform(pmjit_draws *draws, size_t column, double factor, double offset)
{
    for (size_t chain = 0; chain < draws->chain_count; chain++) {
        for (size_t i = 0; i < pmjit_draws_length(draws, chain); i++)
            draws_row(draws, chain, i)[column] = factor * draws_row(draws, chain, i)[column] + offset;
    }
}

/* From arviz.mcse, ess and rhat, and NumPy's mean, std and quantile. */
static const struct {
    Recipe recipe;
    double figures[PMJIT_FIGURE_RHAT + 1];
} cases[] = {
    {{4, 1000, 0.5, 0, 0, 0, false},
     {0.01172996906, 0.3291977652, 0.008954555296, -0.6022844569, -0.2428463087, 0.01562433218, 0.2586932822,
      0.6212628412, 1315.147751, 2123.716816, 1.004192993}},
    {{4, 1000, -0.8, 0, 0, 0, false},
     {0.003130323017, 0.486843654, 0.004055870191, -0.9234373519, -0.3444605163, -0.001322942547,
      0.3432395076, 0.9294152665, 14408.23997, 2862.521008, 0.9996556969}},
    {{3, 333, 0.9, 0.3, 0, 0, false},
     {0.2924996616, 0.7275773388, 0.1662730253, -1.077328795, -0.2256931274, 0.2337761966, 0.782668491,
      1.752739206, 19.37207938, 105.6368955, 1.138576942}},
    {{4, 500, 0, 0, 0.5, 0, false},
     {-0.001238336131, 0.5439038933, 0.01173605854, -1.047669253, -0.3921290167, 0.007250473896, 0.4009440737,
      1.057172151, 2117.984111, 71.57437595, 1.131071192}},
    {{4, 501, 0.6, 0, 0, 0.25, false},
     {-0.5109780439, 1.469061615, 0.06248164621, -3, -2, -1, 1, 2, 550.2253278, 972.5110283, 1.003863492}},
    {{2, 400, 0.3, 0, 0, 5, false},
     {-0.5175, 0.5000062578, 0.01984268766, -1, -1, -1, 0, 0, 634.9651459, 634.9651459, 0.9981797934}},
    {{4, 1000, 0.7, 0, 0, 0, true},
     {13.21966129, 1028.996056, 16.2628881, -38.83707368, -3.571832053, 1.156898752, 3.587731757, 35.37223845,
      2512.937996, 3985.400617, 1.003038768}},
    {{2, 6000, 0.9995, 0, 0, 0, false},
     {-0.6589387152, 9.684046683, 5.454925552, -20.7527232, -5.955146354, -0.9310180978, 3.355154028,
      19.56647239, 3.222882153, 22.4492208, 1.687434172}},
    {{2, 4, 0.2, 0, 0, 0, false},
     {-0.0637617371, 0.3613647805, 0.1344421088, -0.512340587, -0.2875336964, -0.06801660194, 0.09659081468,
      0.4545380274, 7.224719896, 7.224719896, 1.323580947}},
    {{2, 11, 0.2, 0, 0, 0, false},
     {0.06711210106, 0.3240282616, 0.08852233824, -0.5070956503, -0.1042668213, 0.0518116829, 0.3375869477,
      0.5585283038, 13.39408823, 9.852216749, 1.309623655}},
    {{1, 200, 0.4, 0, 0, 0, false},
     {0.01028768325, 0.318742708, 0.03661509896, -0.5556318589, -0.2274501608, -0.002680825083, 0.2624536386,
      0.6023169273, 74.30339931, 108.7914833, NAN}},
};

START_TEST(figures_agree_with_arviz_in_every_row)
{
    pmjit_summary *summary = summary_of(made_up(cases[_i].recipe, 20));
    ck_assert_uint_eq(pmjit_summary_row_count(summary), 21);
    for (size_t row = 0; row < 21; row++) {
        for (int figure = 0; figure <= PMJIT_FIGURE_RHAT; figure++) {
            double found = pmjit_summary_figure(summary, row, (pmjit_figure)figure);
            double expected = cases[_i].figures[figure];
            ck_assert_msg(isnan(expected) ? isnan(found) : fabs(found - expected) <= 1e-8 * fabs(expected),
                          "figure %d is %.10g, not %.10g", figure, found, expected);
        }
    }
    pmjit_summary_free(summary);
}
END_TEST

START_TEST(ebfmi_agrees_with_arviz_and_good_draws_get_no_warning)
{
    pmjit_summary *summary = summary_of(made_up(cases[0].recipe, 1));
    ck_assert_double_eq_tol(pmjit_summary_chain_figure(summary, 1, PMJIT_CHAIN_EBFMI), 1.086548203, 1e-8);
    ck_assert_uint_eq(pmjit_summary_warning_count(summary), 0);
    pmjit_summary_free(summary);
}
END_TEST

START_TEST(figures_survive_extreme_scales_and_offsets)
{
    double factor = (double[]){1e-250, 1e250, 1}[_i];
    pmjit_draws *draws = made_up(cases[0].recipe, 1);
    transform(draws, VARIABLE, factor, _i == 2 ? 1e9 : 0);
    pmjit_summary *summary = summary_of(draws);
    for (pmjit_figure figure = PMJIT_FIGURE_SD; figure <= PMJIT_FIGURE_MCSE; figure++)
        ck_assert_double_eq_tol(pmjit_summary_figure(summary, 1, figure) / factor / cases[0].figures[figure],
                                1, 1e-6);
    pmjit_summary_free(summary);
}
END_TEST

static void assert_no_diagnostics(const pmjit_summary *summary, size_t row)
{
    ck_assert_double_nan(pmjit_summary_figure(summary, row, PMJIT_FIGURE_MCSE));
    ck_assert_double_nan(pmjit_summary_figure(summary, row, PMJIT_FIGURE_ESS_BULK));
    ck_assert_double_nan(pmjit_summary_figure(summary, row, PMJIT_FIGURE_ESS_TAIL));
    ck_assert_double_nan(pmjit_summary_figure(summary, row, PMJIT_FIGURE_RHAT));
}

/* One constant cell is normal, as above a triangular matrix's diagonal. All of them are not. */
START_TEST(a_constant_has_no_diagnostics)
{
    pmjit_draws *draws = made_up(cases[0].recipe, _i ? 1 : 2);
    transform(draws, VARIABLE, 0, 0.1);
    pmjit_summary *summary = summary_of(draws);
    assert_no_diagnostics(summary, 1);
    ck_assert_double_eq(pmjit_summary_figure(summary, 1, PMJIT_FIGURE_MEAN), 0.1);
    ck_assert_double_eq(pmjit_summary_figure(summary, 1, PMJIT_FIGURE_SD), 0);
    ck_assert_int_eq(warning_with(summary, "the chains are stuck") != NULL, _i);
    pmjit_summary_free(summary);
}
END_TEST

START_TEST(chains_stuck_in_different_places_disagree)
{
    pmjit_summary *summary = summary_of(made_up((Recipe){4, 100, .shift = 10, .grain = 10}, 1));
    ck_assert(warning_with(summary, "R-hat is above 1.01 for"));
    pmjit_summary_free(summary);

    pmjit_draws *draws = made_up((Recipe){.chains = 2, .length = 100}, 1);
    for (size_t i = 0; i < 200; i++)
        draws_row(draws, i % 2, i / 2)[VARIABLE] = (double)(i % 2);
    summary = summary_of(draws);
    ck_assert(warning_with(summary, "R-hat is above 1.01 for v[1]"));
    pmjit_summary_free(summary);
}
END_TEST

START_TEST(too_few_draws_are_no_all_clear)
{
    pmjit_summary *summary = summary_of(made_up((Recipe){.chains = 4, .length = 1 + (size_t)_i}, 1));
    assert_no_diagnostics(summary, 1);
    ck_assert_double_gt(pmjit_summary_figure(summary, 1, PMJIT_FIGURE_SD), 0);
    ck_assert(warning_with(summary, "not available with fewer than 4 draws"));
    pmjit_summary_free(summary);
}
END_TEST

START_TEST(one_chain_is_no_all_clear)
{
    pmjit_summary *summary = summary_of(made_up((Recipe){.chains = 1, .length = 1000}, 1));
    ck_assert_double_nan(pmjit_summary_figure(summary, 1, PMJIT_FIGURE_RHAT));
    ck_assert(warning_with(summary, "R-hat is not available with one chain"));
    pmjit_summary_free(summary);
}
END_TEST

START_TEST(a_draw_that_is_not_finite_is_no_all_clear)
{
    pmjit_draws *draws = made_up(cases[0].recipe, 2);
    draws_row(draws, 2, 17)[VARIABLE + 1] = _i ? NAN : INFINITY;
    pmjit_summary *summary = summary_of(draws);
    assert_no_diagnostics(summary, 2);
    ck_assert(warning_with(summary, "there is no summary of v[2], as some draws are NaN or infinite"));
    pmjit_summary_free(summary);
}
END_TEST

START_TEST(a_warning_names_the_worst_cells_first_and_counts_the_rest)
{
    pmjit_draws *draws = made_up(cases[0].recipe, 9);
    for (size_t cell = 2; cell < 9; cell++) {
        for (size_t i = 0; i < 1000; i++)
            draws_row(draws, 0, i)[VARIABLE + cell] += 0.1 * (double)cell;
    }
    pmjit_summary *summary = summary_of(draws);
    ck_assert(warning_with(summary, "R-hat is above 1.01 for v[9] (1."));
    ck_assert(warning_with(summary, "), v[6] (1.") && warning_with(summary, ") and 3 more.\n"));
    ck_assert(warning_with(summary, "(ESS) is below 400 for v[9] ("));
    pmjit_summary_free(summary);
}
END_TEST

static double awkward_value(int kind, unsigned short *state)
{
    double u = erand48(state) - 0.5;
    switch (kind) {
    case 0: return u;
    case 1: return floor(5 * u) * (u < 0.1 ? 0.0 : 1.0); /* ties, and zeros of both signs */
    case 2: return copysign(exp(1400 * (erand48(state) - 0.5)), u);
    default: return u > 0.49 ? -1e300 : 1 + 1e-13 * u; /* a cluster that one pass cannot part */
    }
}

START_TEST(the_sort_orders_awkward_values)
{
    enum { MOST = 5000 };
    static double values[MOST];
    static uint64_t order[MOST], spare[MOST];
    unsigned short state[3] = {1, 2, 3};
    for (size_t count = 1; count <= MOST; count = 2 * count + 1) {
        bool is_seen[MOST] = {0}, is_sorted = true;
        for (size_t i = 0; i < count; i++)
            values[i] = awkward_value(_i, state);
        sort_indices(values, count, order, spare);
        for (size_t i = 0; i < count; i++) {
            is_sorted &= order[i] < count && !is_seen[order[i]] &&
                         (i == 0 || values[order[i - 1]] <= values[order[i]]);
            is_seen[order[i]] = true;
        }
        ck_assert(is_sorted);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("summary");
    tcase_add_loop_test(tests, figures_agree_with_arviz_in_every_row, 0, COUNT(cases));
    tcase_add_test(tests, ebfmi_agrees_with_arviz_and_good_draws_get_no_warning);
    tcase_add_loop_test(tests, figures_survive_extreme_scales_and_offsets, 0, 3);
    tcase_add_loop_test(tests, a_constant_has_no_diagnostics, 0, 2);
    tcase_add_test(tests, chains_stuck_in_different_places_disagree);
    tcase_add_loop_test(tests, too_few_draws_are_no_all_clear, 0, 3);
    tcase_add_test(tests, one_chain_is_no_all_clear);
    tcase_add_loop_test(tests, a_draw_that_is_not_finite_is_no_all_clear, 0, 2);
    tcase_add_test(tests, a_warning_names_the_worst_cells_first_and_counts_the_rest);
    tcase_add_loop_test(tests, the_sort_orders_awkward_values, 0, 4);
    Suite *suite = suite_create("summary");
    suite_add_tcase(suite, tests);
    return suite;
}
