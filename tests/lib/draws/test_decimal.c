/* The numbers in files of draws, against printf. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/draws/decimal.h"
#include "tests/support/suite.h"

typedef struct {
    char text[DECIMAL_ROOM];
} Written;

static Written written(double value)
{
    Written result;
    *decimal_write(result.text, value) = '\0';
    return result;
}

static const struct {
    double value;
    const char *text;
} cases[] = {
    {0, "0"},
    {-0.0, "0"},
    {1, "1"},
    {10, "10"},
    {-100, "-100"},
    {1023, "1023"},
    {0.5, "0.5"},
    {0.1, "0.1"},
    {0.0001, "0.0001"},
    {0.00001, "1e-05"},
    {-2.5e-10, "-2.5e-10"},
    {1.25e-200, "1.25e-200"},
    {0.9999999996, "1"},
    {0.9999999994, "0.999999999"},
    {999.9999996, "1000"},
    {1999.9999996, "2000"},
    {100000000, "100000000"},
    {1e9 + 0.015625, "1000000000.015625"},
    {123456789012345, "123456789012345"},
    {1e300, "1e+300"},
    {DBL_MAX, "1.7976931348623157e+308"},
    {INFINITY, "Inf"},
    {-INFINITY, "-Inf"},
    {NAN, "NaN"},
};

START_TEST(edges)
{
    Written result = written(cases[_i].value);
    ck_assert_str_eq(result.text, cases[_i].text);
}
END_TEST

START_TEST(small_numbers_are_as_printf_writes_them)
{
    unsigned short state[3] = {1, 2, 3};
    for (int i = 0; i < 200000; i++) {
        double value = (2 * erand48(state) - 1) * pow(10, 3 - (i % 2 ? 9 : 280) * erand48(state));
        char expected[32];
        snprintf(expected, sizeof expected, "%.9g", value);
        if (strcmp(written(value).text, expected) != 0)
            ck_abort_msg("%s, not %s", written(value).text, expected);
    }
}
END_TEST

START_TEST(every_size_reads_back_to_nine_digits_and_six_decimals)
{
    unsigned short state[3] = {4, 5, 6};
    for (int exponent = -1074; exponent < 1024; exponent++) {
        for (int i = 0; i < 20; i++) {
            double value = ldexp(i ? 1 + erand48(state) : 1, exponent);
            if (!(fabs(strtod(written(value).text, NULL) - value) <= fmin(5.01e-9 * value, 1e-6)))
                ck_abort_msg("%.17g became %s", value, written(value).text);
        }
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("decimal");
    tcase_add_loop_test(tests, edges, 0, COUNT(cases));
    tcase_add_test(tests, small_numbers_are_as_printf_writes_them);
    tcase_add_test(tests, every_size_reads_back_to_nine_digits_and_six_decimals);
    Suite *suite = suite_create("decimal");
    suite_add_tcase(suite, tests);
    return suite;
}
