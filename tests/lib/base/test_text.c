/* Text, numbers, names, and messages that point at a place. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/base/names.h"
#include "tests/support/suite.h"

static void expect_report(const char *text, const char *marked, const char *message, const char *wanted)
{
    Source source = {"m.pmj", text, strlen(text)};
    size_t start = *marked ? (size_t)(strstr(text, marked) - text) : source.size;
    pmjit_error *error = NULL;
    error_set_at(&error, PMJIT_ERROR_MODEL, (Span){&source, start, start + strlen(marked)}, "%s", message);
    ck_assert_str_eq(pmjit_error_message(error), wanted);
    pmjit_error_free(error);
}

START_TEST(the_caret_goes_by_display_width)
{
    expect_report("a = 1\r\nθ = σ² * 高さ + oops\r\n", "oops", "unknown\nhelp: define it",
                  "m.pmj:2:15: error: unknown\n"
                  "    θ = σ² * 高さ + oops\n"
                  "                    ^^^^\n"
                  "help: define it");
    expect_report("x = (1,\n 2)", "(1,\n 2)", "two lines",
                  "m.pmj:1:5: error: two lines\n    x = (1,\n        ^^^");
    expect_report("\uFEFFx y", "y", "marked", "m.pmj:1:3: error: marked\n    x y\n      ^");
    expect_report("x =", "", "at the end", "m.pmj:1:4: error: at the end\n    x =\n       ^");
}
END_TEST

START_TEST(control_characters_do_not_reach_the_terminal)
{
    expect_report("\t\033[2J\xFF y", "y", "here",
                  "m.pmj:1:8: error: here\n     \uFFFD[2J\uFFFD y\n           ^");
}
END_TEST

START_TEST(a_long_line_is_shown_in_part)
{
    Text line = {0}, report = {0};
    for (int i = 0; i < 100000; i++)
        text_add(&line, "μ,");
    Source source = {"d.json", line.bytes, line.length};
    span_report(&report, (Span){&source, 150000, 150002}, "warning", "far");
    ck_assert_ptr_eq(strstr(report.bytes, "d.json:1:100001: warning: far\n   …"), report.bytes);
    ck_assert_ptr_null(strstr(report.bytes, "\uFFFD"));
    ck_assert_uint_lt(report.length, 400);
    text_discard(&line);
    text_discard(&report);
}
END_TEST

START_TEST(a_failed_allocation_is_remembered)
{
    Text text = {0};
    mem_fail_after(0);
    text_add(&text, "lost");
    text_format(&text, "%d", 1);
    ck_assert_ptr_null(text_finish(&text));

    for (long successes = 0; successes < 3; successes++) {
        pmjit_error *error = NULL;
        mem_fail_after(successes);
        error_set(&error, PMJIT_ERROR_RUN, "cause");
        ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_MEMORY);
        pmjit_error_free(error);
    }
}
END_TEST

START_TEST(numbers_are_short_and_read_back)
{
    const double values[] = {3, 0.1, 0.1 + 0.2, -INFINITY, NAN};
    const char *wanted[] = {"3", "0.1", "0.30000000000000004", "-Inf", "NaN"};
    for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
        NumberText number = number_text(values[i]);
        ck_assert_str_eq(number.text, wanted[i]);
    }
    unsigned short state[3] = {1, 2, 3};
    for (int i = 0; i < 1000; i++) {
        double value = exp(1400 * (erand48(state) - 0.5));
        ck_assert(number_parse(number_text(value).text, NULL) == value);
    }
}
END_TEST

START_TEST(names_are_composed_but_keep_their_scripts)
{
    const char *pairs[][2] = {{"e\u0301", "\u00E9"}, {"\u00B5₁", "\u03BC₁"}, {"σ²", "σ²"}, {"\xFF", "\xFF"}};
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        char *name = name_normalise(pairs[i][0], strlen(pairs[i][0]));
        ck_assert_str_eq(name, pairs[i][1]);
        mem_free(name);
    }
}
END_TEST

START_TEST(near_names_match_and_far_ones_do_not)
{
    const char *candidates[] = {"sigma", "Normal", "LogNormal", "y", "β₁"};
    const char *pairs[][2] = {{"sigmma", "sigma"}, {"Nromal", "Normal"}, {"Y", "y"},
                              {"β1", "β₁"},        {"x", NULL},          {"weight", NULL}};
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        NameMatch match = {.wanted = pairs[i][0]};
        for (size_t k = 0; k < sizeof candidates / sizeof *candidates; k++)
            name_match_offer(&match, candidates[k]);
        ck_assert_pstr_eq(match.best, pairs[i][1]);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("text");
    tcase_add_test(tests, the_caret_goes_by_display_width);
    tcase_add_test(tests, control_characters_do_not_reach_the_terminal);
    tcase_add_test(tests, a_long_line_is_shown_in_part);
    tcase_add_test(tests, a_failed_allocation_is_remembered);
    tcase_add_test(tests, numbers_are_short_and_read_back);
    tcase_add_test(tests, names_are_composed_but_keep_their_scripts);
    tcase_add_test(tests, near_names_match_and_far_ones_do_not);
    Suite *suite = suite_create("text");
    suite_add_tcase(suite, tests);
    return suite;
}
