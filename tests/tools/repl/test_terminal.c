/* The REPL as someone at a terminal meets it. */
#include <stdlib.h>
#include <sys/stat.h>

#include "tests/support/run.h"
#include "tests/support/terminal.h"

#define UP "\033[A"
#define CTRL_C "\3"
#define CTRL_E "\5"
#define CTRL_U "\25"

static Terminal terminal;

static void start(void)
{
    setenv("LC_ALL", "C", 1);
    terminal_start(&terminal, 80);
}

/* ASSERT_CONTAINS would type twice. */
static void expect(const char *keys, const char *wanted)
{
    const char *answer = terminal_enter(&terminal, keys);
    ASSERT_CONTAINS(answer, wanted);
}

static void expect_pasted(const char *text, const char *wanted)
{
    const char *answer = terminal_paste(&terminal, text);
    ASSERT_CONTAINS(answer, wanted);
}

START_TEST(a_pasted_model_is_one_entry_and_its_tabs_stay)
{
    start();
    expect_pasted("const K = 2\r\n\r\n@model Pasted begin\r\tμ\t~ Norm\tal\r\n\ty ~ Normal(μ, K * s)\nend",
                  "model:4:");
    expect_pasted("const K = 2\r\n\r\n@model Pasted begin\r\tμ\t~ Normal()\r\n\ty ~ Normal(μ, K * s)\nend",
                  "Pasted: waiting for values\n  unknowns    μ, y, s\n  no value    s\n");
    expect("model", "const K = 2\n\n@model Pasted begin\n\tμ\t~ Normal()\n\ty ~");
    expect_pasted("pmjit> y = [1, 2]\npmjit> s = 3\ncheck", "Pasted: dimension 1\n\nname");
    terminal_type(&terminal, "\033[200~s + 4\n\033[201~");
    const char *answer = terminal_answer(&terminal);
    ck_assert_str_eq(answer, "7\n\n");

    /* Bare statements are a new model if they are a whole one, and otherwise a change. */
    expect_pasted("a ~ Normal()\nb ~ HalfNormal(1)\ny ~ Normal(a, b)", "parameters  a, b\n");
    expect_pasted("c ~ Normal()\ny ~ Normal(a + c, b)", "parameters  a, b, c\n");
    terminal_end(&terminal);
}
END_TEST

START_TEST(tab_completes_symbols_commands_options_names_and_files)
{
    mkdir("my data", 0700);
    write_file("my data/towns.csv", "height,heat\n1,10\n3,20\n");
    start();
    expect("\\mu\t\\_12\t = 2", "μ₁₂ = 2");
    expect("\\sig\t\\^2\t = 3μ₁₂ ÷ 2", "σ² = 3");
    expect("loa\tm\tt\t", "my data/towns.csv: 2 variables");
    expect("load \"my d\tto\t", "2 in place of earlier ones");
    terminal_type(&terminal, "sum(he\t");
    terminal_await(&terminal, "heat    height");
    expect("i\t)", "4\n");
    expect("slope ~ HalfCau\t(1)", "parameters  slope");
    expect("samp\t--dra\t50 --chai\t1 --vari\tsl\t", "1 chain of 50 draws");
    expect("hist fi\tsl\t", "slope  median");
    expect("help NegativeBinomial2L\t", "NegativeBinomial2Log(");
    terminal_end(&terminal);
}
END_TEST

START_TEST(a_block_is_edited_whole_and_the_history_lasts)
{
    start();
    terminal_type(&terminal, "@model Typed begin\r");
    terminal_await(&terminal, "\n");
    expect("α ~ Normal()\rend", "Typed: dimension 1");
    terminal_end(&terminal);

    start();
    expect(UP UP CTRL_E "\033\rβ ~ Normal()", "parameters  α, β");
    expect(UP UP CTRL_E CTRL_U "γ ~ Normal()", "parameters  α, γ\n");
    terminal_end(&terminal);
    struct stat status;
    ck_assert_int_eq(stat(".state/pmjit/history", &status), 0);
    ck_assert_uint_eq(status.st_mode & (S_IRWXG | S_IRWXO), 0);
}
END_TEST

START_TEST(ctrl_c_drops_the_line_and_stops_a_run_with_its_draws)
{
    start();
    expect("x ~ Normal(5, 0.1)", "dimension 1");
    terminal_type(&terminal, "forget model");
    terminal_await(&terminal, "forget model");
    terminal_type(&terminal, CTRL_C);
    const char *answer = terminal_answer(&terminal);
    ck_assert_str_eq(answer, "");

    terminal_type(&terminal, "sample --draws 1000000 --thin 500 --chains 1\r");
    terminal_await(&terminal, "sampling [");
    terminal_await(&terminal, "sampling [");
    terminal_type(&terminal, CTRL_C);
    terminal_await(&terminal, "the run was stopped");
    terminal_await(&terminal, "kept as fit1");
    terminal_await(&terminal, "pmjit>");
    expect("fits", "stopped");
    expect("round(mean(x))", "5\n");
    terminal_end(&terminal);
}
END_TEST

START_TEST(an_error_loses_nothing)
{
    write_file("mend", "#!/bin/sh\nsed -i 's/~ ~/~/' \"$2\"\necho \"$1\" > argument\n");
    chmod("mend", 0700);
    unsetenv("VISUAL");
    setenv("EDITOR", "./mend '$(touch expanded); x'", 1);
    start();
    expect("y = [1, 2, 3]", "y = [1, 2, 3]");
    expect_pasted("μ ~ Normal(0, 10)\ny ~ Normal(μ, 1)", "dimension 1");
    expect("sample --draws 100", "kept as fit1");

    expect("μ ~ Norml(0, 1)", "The model is unchanged.");
    expect("y = y +* 2", "input:1:");
    expect("load absent.csv", "error:");
    expect("sample --chains none", "not `none`");
    expect("smaple", "did you mean `sample`?");
    expect_pasted("@model Broken begin\n    a ~ ~ Normal()\nend", "`edit` opens this text");
    expect("model", "μ ~ Normal(0, 10)\ny ~ Normal(μ, 1)\n");
    expect("sum(y)", "6\n");
    expect("summary fit1", "4 chains of 100 draws");

    expect("edit", "Broken: dimension 1");
    expect("undo", "parameters  μ");
    terminal_end(&terminal);
    Run run = run_shell("test ! -e expanded && cat argument");
    ck_assert_str_eq(run.out, "$(touch expanded); x\n");
}
END_TEST

START_TEST(colour_gives_way_to_no_color)
{
    setenv("NO_COLOR", _i ? "1" : "", 1);
    start();
    expect("x = [1, 2, 2, 3]", "x = ");
    expect("hist x", "median 2");
    expect("nonsense + 1", "error:");
    bool has_colour = strstr(terminal.output.bytes, "\033[0");
    ck_assert(has_colour == !_i);
    terminal_end(&terminal);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("terminal");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_test(tests, a_pasted_model_is_one_entry_and_its_tabs_stay);
    tcase_add_test(tests, tab_completes_symbols_commands_options_names_and_files);
    tcase_add_test(tests, a_block_is_edited_whole_and_the_history_lasts);
    tcase_add_test(tests, ctrl_c_drops_the_line_and_stops_a_run_with_its_draws);
    tcase_add_test(tests, an_error_loses_nothing);
    tcase_add_loop_test(tests, colour_gives_way_to_no_color, 0, 2);
    Suite *suite = suite_create("terminal");
    suite_add_tcase(suite, tests);
    return suite;
}
