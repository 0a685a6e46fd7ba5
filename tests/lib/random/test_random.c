/* Random streams, against NumPy's Philox and against the distributions' own formulas. */
#include <math.h>

#include "lib/pmjit.h"
#include "tests/support/suite.h"

/* numpy.random.Philox(key=[2026, 3], counter=2**256 - 1).random_raw(101) */
START_TEST(bits_are_philox_keyed_by_seed_and_stream)
{
    pmjit_random *random = pmjit_random_new(2026, 3, NULL);
    uint64_t words[101];
    for (size_t i = 0; i < 101; i++)
        words[i] = pmjit_random_bits(random);
    ck_assert_uint_eq(words[0], 17726652644480888523U);
    ck_assert_uint_eq(words[5], 16882722147137994258U);
    ck_assert_uint_eq(words[100], 79627464431114765U);
    pmjit_random_free(random);
}
END_TEST

enum { BINS = 200 };

/* Pearson's statistic for equally likely bins, in standard deviations from its mean. */
static double misfit(const double *counts, double total)
{
    double statistic = 0;
    for (int i = 0; i < BINS; i++)
        statistic += pow(counts[i] - total / BINS, 2) / (total / BINS);
    return (statistic - (BINS - 1)) / sqrt(2 * (BINS - 1));
}

START_TEST(uniforms_fill_the_interval_evenly)
{
    enum { COUNT = 1000000 };
    pmjit_random *random = pmjit_random_new(1, 1, NULL);
    double counts[BINS] = {0};
    for (int i = 0; i < COUNT; i++)
        counts[(int)(BINS * pmjit_random_uniform(random))]++;
    ck_assert_double_lt(fabs(misfit(counts, COUNT)), 4);
    pmjit_random_free(random);
}
END_TEST

START_TEST(normals_have_the_right_body_and_tails)
{
    enum { BATCH = 1000, COUNT = 10000000, EDGES = 3 };
    static const double edges[EDGES] = {3, 3.7, 4.2}; /* the ziggurat's own tail starts at 3.65 */
    pmjit_random *random = pmjit_random_new(1, 1, NULL);
    double counts[BINS] = {0}, beyond[2][EDGES] = {0}, z[BATCH], lagged = 0;
    for (int batch = 0; batch < COUNT / BATCH; batch++) {
        pmjit_random_normals(random, z, BATCH);
        for (int i = 0; i < BATCH; i++) {
            counts[(int)(BINS * 0.5 * erfc(z[i] / M_SQRT2))]++;
            lagged += z[i] * z[(i + 1) % BATCH];
            for (int edge = 0; edge < EDGES && fabs(z[i]) > edges[edge]; edge++)
                beyond[z[i] > 0][edge]++;
        }
    }
    ck_assert_double_lt(fabs(misfit(counts, COUNT)), 4);
    ck_assert_double_lt(fabs(lagged), 4 * sqrt(COUNT));
    for (int edge = 0; edge < EDGES; edge++) {
        double expected = COUNT * 0.5 * erfc(edges[edge] / M_SQRT2);
        ck_assert_double_eq_tol(beyond[0][edge], expected, 4 * sqrt(expected));
        ck_assert_double_eq_tol(beyond[1][edge], expected, 4 * sqrt(expected));
    }
    pmjit_random_free(random);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("random");
    tcase_add_test(tests, bits_are_philox_keyed_by_seed_and_stream);
    tcase_add_test(tests, uniforms_fill_the_interval_evenly);
    tcase_add_test(tests, normals_have_the_right_body_and_tails);
    Suite *suite = suite_create("random");
    suite_add_tcase(suite, tests);
    return suite;
}
