/* The fast reading of numbers, against the C library's strtod. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/data/decimal.h"
#include "tests/support/suite.h"

enum { TRIALS = 200000 };

static void expect_as_strtod(const char *text)
{
    const char *end = text + strlen(text);
    double found = 0, wanted = strtod(text, NULL);
    bool whole = decimal_skip(text, end) == end && decimal_read(text, end, &found) == end;
    /* Check's assertions are too slow to pass a million times. */
    if (!whole || found != wanted || signbit(found) != signbit(wanted))
        ck_abort_msg("%s reads as %a, not %a", text, found, wanted);
}

START_TEST(hard_cases_round_as_strtod)
{
    char cases[] =
        "0 -0 -0.0 0e99999 1 0.1 1e22 1e23 1E+27 1e28 1e-27 1e-28 9007199254740993 9007199254740995 "
        "9999999999999999999 18446744073709551616 9999999999999999999e27 9999999999999999999e-27 "
        "0.000000000000000000000000000001e30 4.9e-324 2.4e-324 2.2250738585072011e-308 "
        "1.7976931348623157e308 1e309 -1e99999999999999999999 1e-99999999999999999999 "
        "9007199254740993.0000000000000000000000001";
    char *rest = cases;
    for (char *text; (text = strsep(&rest, " "));)
        expect_as_strtod(text);
}
END_TEST

START_TEST(random_numbers_round_as_strtod)
{
    unsigned short state[3] = {1, 2, 3};
    for (int i = 0; i < TRIALS; i++) {
        char text[128];
        double value = (erand48(state) + 0x1p-48 * erand48(state) - 0.5) * pow(10, 60 * erand48(state) - 30);
        snprintf(text, sizeof text, i % 2 ? "%.*g" : "%.*f", 1 + (int)(nrand48(state) % 21), value);
        expect_as_strtod(text);
    }
}
END_TEST

/* Between 2⁵⁰ and 2⁵⁴, the midpoints of doubles have at most 19 digits, and so take the fast path. */
START_TEST(ties_and_their_neighbours_round_as_strtod)
{
    unsigned short state[3] = {4, 5, 6};
    for (int i = 0; i < TRIALS; i++) {
        char text[64];
        long long whole = (1LL << (50 + i % 4)) + (nrand48(state) << 18) + nrand48(state) % 1024;
        snprintf(text, sizeof text, "%lld.%03d", whole, (125 * (i / 4 % 8) + 999 + i / 32 % 3) % 1000);
        expect_as_strtod(text);
    }
}
END_TEST

START_TEST(only_json_spellings_are_numbers)
{
    static const struct {
        const char *text;
        long length;
    } cases[] = {{"", 0},   {"-", 0},   {"+1", 0},   {".5", 0},   {"1.", 1},     {"01", 1},
                 {"1e", 1}, {"1e+", 1}, {"0x10", 1}, {"-Inf", 0}, {"1.5e3,", 5}, {"1.2.3", 3}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const char *text = cases[i].text;
        ck_assert_int_eq(decimal_skip(text, text + strlen(text)) - text, cases[i].length);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("decimal");
    tcase_add_test(tests, hard_cases_round_as_strtod);
    tcase_add_test(tests, random_numbers_round_as_strtod);
    tcase_add_test(tests, ties_and_their_neighbours_round_as_strtod);
    tcase_add_test(tests, only_json_spellings_are_numbers);
    Suite *suite = suite_create("decimal");
    suite_add_tcase(suite, tests);
    return suite;
}
