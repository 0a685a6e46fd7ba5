/* `pmjit report` on each kind of fit, and on command lines that are wrong. */
#include "tests/support/run.h"

static void sample_rents(void)
{
    Run run = run_shell("build/pmjit sample examples/rents.pmj --data examples/rents.csv --seed 1 --out fit");
    ASSERT_STATUS(run, 0);
}

static void assert_page_has(const char *path, const char *part)
{
    ck_assert_msg(run_shell("grep -qF '%s' %s", part, path).status == 0, "no `%s` in %s", part, path);
}

START_TEST(a_saved_fit_and_its_bare_draws)
{
    sample_rents();
    Run run = run_shell("build/pmjit report fit/");
    ASSERT_STATUS(run, 0);
    ck_assert_str_eq(run.out, "No check found a problem.\nwrote fit/report.html\n");
    assert_page_has("fit/report.html", "level ~ Normal(μ, τ)");
    assert_page_has("fit/report.html", "<dt>town</dt><dd>112 values, 10 labels");
    assert_page_has("fit/report.html", "\"name\":\"level[Ashby]\"");
    assert_page_has("fit/report.html", "\"name\":\"rent\",\"kind\":\"continuous\",\"observations\":112");
    run = run_shell(
        "cp fit/report.html first.html && build/pmjit report fit && cmp first.html fit/report.html");
    ASSERT_STATUS(run, 0);

    run = run_shell("build/pmjit report fit/chain-1.csv --json");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "\"unknown\"");
    assert_page_has("report.html", "Predictive checks need the model");
    run = run_shell("mkdir bare && cp fit/*.csv bare && build/pmjit report bare --show level --title Flats");
    ck_assert_str_eq(run.out, "No check of the sampling found a problem.\nwrote bare/report.html\n");
    assert_page_has("bare/report.html", "<h1>Flats</h1>");
    assert_page_has("bare/report.html", "\"requested\"");
}

START_TEST(a_model_that_misfits_or_cannot_be_simulated_says_so)
{
    write_file("counts.pmj", "λ ~ Exponential(10)\ny ~ Poisson(λ)\n");
    Run run =
        run_shell("build/pmjit report counts.pmj --set 'y=[0, 0, 0, 0, 0, 0, 21, 30, 25, 19]' --seed 1");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "the model misfits the data");
    assert_page_has("report.html", "their number of zeros is too low");

    write_file("logs.pmj", "μ ~ Normal(0, 10)\nlog(y) ~ Normal(μ, 1)\n");
    run = run_shell("build/pmjit report logs.pmj --set 'y=[1, 2, 3]' --seed 1");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "No check of the sampling found a problem.");
    assert_page_has("report.html", "the model cannot be simulated");
}

START_TEST(a_wrong_command_line_writes_nothing)
{
    static const struct {
        const char *words;
        int status;
        const char *message;
    } cases[] = {
        {"examples/rents.pmj --data examples/rents.csv --out draws.csv", 1, "is not a report"},
        {"examples/rents.pmj --data examples/rents.csv --out no/r.html", 1, "cannot write `no/r.html`"},
        {"examples/rents.pmj examples/rents.csv", 2, "`--data`"},
        {"draws.csv --data examples/rents.csv", 2, "--draws-from draws.csv"},
        {"draws.csv --show nothing", 2, "no variable or cell `nothing`"},
        {"absent.csv", 1, "absent.csv"},
    };
    write_file("draws.csv", "lp__,x\n-1,0.5\n-2,0.7\n");
    for (int i = 0; i < COUNT(cases); i++) {
        Run run = run_shell("build/pmjit report %s", cases[i].words);
        ASSERT_STATUS(run, cases[i].status);
        ASSERT_CONTAINS(run.err, cases[i].message);
        ck_assert_ptr_null(strstr(run.err, "sampling"));
    }
    ck_assert_str_eq(run_shell("test ! -e report.html && cat draws.csv").out, "lp__,x\n-1,0.5\n-2,0.7\n");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("report");
    TCase *command = tcase_create("command");
    tcase_add_checked_fixture(command, scratch_enter, scratch_leave);
    tcase_add_test(command, a_saved_fit_and_its_bare_draws);
    tcase_add_test(command, a_model_that_misfits_or_cannot_be_simulated_says_so);
    tcase_add_test(command, a_wrong_command_line_writes_nothing);
    suite_add_tcase(suite, command);
    return suite;
}
