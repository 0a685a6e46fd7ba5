/* What the REPL does with its entries, as a script shows it. */
#include <stdlib.h>

#include "lib/pmjit.h"
#include "tests/support/run.h"

static Run run_script(const char *script)
{
    write_file("script", script);
    return run_shell("build/pmjit < script");
}

static const struct {
    const char *script, *output;
} answers[] = {
    {"", ""},
    {"\xEF\xBB\xBF# a comment\r\n\r\n1 +\r\n2", "3\n"},
    {"-3 + 1 # signed\nhelp = 2\nhelp * help", "-2\nhelp = 2\n4\n"},
    {"1\nquit\n2", "1\n"},
    {"a, b = 1, 2\na + b", "a = 1\nb = 2\n3\n"},
    {"x = zeros(3)\nfor i in 1:3\n  t = i^2\n  x[i] = t\nend\nsum(x)", "x = [0, 0, 0]\nx = [1, 4, 9]\n14\n"},
    {"f(x) = 2x\ng(x) = f(x) + 1\ng(3)\nf(x) = 3x\ng(3)", "defined f\ndefined g\n7\ndefined f\n10\n"},
    {"data = [1, 2]\nload = 3\nsample = 4\ndata[2] * load\nload - 1\nload / 3\n(sample)\nx = sample\nsample "
     ".+ data",
     "data = [1, 2]\nload = 3\nsample = 4\n6\n2\n1\n4\nx = 4\n[5, 6]\n"},
    {"load ~ Normal()\nsample ~Normal(load, 1)\ndata := sample\nmodel",
     "model: dimension 1\n  parameters  load\nmodel: dimension 2\n  parameters  load, sample\n"
     "model: dimension 2\n  parameters  load, sample\n  recorded    data\n"
     "load ~ Normal()\nsample ~Normal(load, 1)\ndata := sample\n"},
};

START_TEST(a_script_prints_its_answers)
{
    Run run = run_script(answers[_i].script);
    ASSERT_STATUS(run, 0);
    ck_assert_str_eq(run.out, answers[_i].output);
}
END_TEST

static const char *const faults[][2] = {
    {"1 + absent", "`absent`"},
    {"x ~ Norml(0, 1)", "Normal"},
    {"@model M begin\nx ~ Normal(0, -1)\nend", "model:2:"},
    {"@model M begin\nx ~ Normal()", "`end`"},
    {"sample", "no model yet"},
    {"y ~ Normal(m, 1)\nsample", "`m` has no value"},
    {"x ~ Normal()\nsample --chain 2", "did you mean `--chains`?"},
    {"summary", "no fit yet"},
    {"plot", "no fit yet"},
    {"compare", "two fits"},
    {"fit", "did you mean `sample`?"},
    {"fly away", "unknown command `fly`"},
    {"load \"d.csv", "quote"},
    {"help Gama", "did you mean `Gamma`?"},
    {"x = [1, 2]\ny = [1, 2, 3]\nscatter x y", "do not pair off"},
    {"x = [1, 2]\ntrace x", "has no chains"},
    {"x ~ Normal()\nplot = sample", "cannot be called `plot`"},
    {"x ~ Normal()\nsave model script", "is there already"},
    {"forget nothing", "no value or fit `nothing`"},
};

START_TEST(an_error_ends_a_script_with_status_1)
{
    write_file("script", faults[_i][0]);
    Run run = run_shell("printf '\\n12345\\n' | cat script - | build/pmjit");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, faults[_i][1]);
    ASSERT_CONTAINS(run.err, "the script stops at its line");
    ck_assert_ptr_null(strstr(run.out, "12345"));
}
END_TEST

START_TEST(a_model_may_come_before_its_data)
{
    write_file("d.csv", "y,g\n1,b\n0,a\n1,b\n");
    Run run = run_script("@model Coin begin\n  p ~ Beta(a, 1)\n  y ~ Bernoulli(p)\nend\nload d.csv\na = 2\n"
                         "g = g[y .== 1]\ng\nforget a");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "Coin: waiting for values\n  unknowns    p, a, y\n");
    ASSERT_CONTAINS(run.out, "a = 2\nCoin: dimension 1\n  parameters  p\n");
    ASSERT_CONTAINS(run.out, "\n[\"b\", \"b\"]\nforgot the value of a\nCoin: waiting");
}
END_TEST

/* The posterior of a normal mean with 3 observations of variance 1, whose sum is 6, under N(0, s²). */
START_TEST(a_changed_prior_is_fitted_and_earlier_fits_stay)
{
    Run run = run_script(
        "y = [1, 2, 3]\nμ ~ Normal(0, 100)\nm = μ\ny ~ Normal(m, 1)\nwide = sample --seed 1\n"
        "abs(mean(μ) - 6 / 3) < 0.1\nμ ~ Normal(0, 1 / 3)\nsample --seed 1\n"
        "abs(mean(μ) - 6 / 12) < 0.05\nrename fit1 tight\ncompare\nmodel wide\nsave m.pmj\nsave d.json");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "true\nreplaced: μ ~ Normal(0, 100)\n");
    ASSERT_CONTAINS(run.out, "true\nfit1 is now tight\n2 fits of 3 observations");
    run = run_shell("cat m.pmj && build/pmjit check m.pmj --data d.json");
    ASSERT_CONTAINS(run.out, "μ ~ Normal(0, 100)\nm = μ\ny ~ Normal(m, 1)\nmodel: dimension 1");
}
END_TEST

START_TEST(a_cell_stands_for_all_its_draws)
{
    write_file("d.csv", "town,y\nNew York,10\nOslo,20\n");
    Run run = run_script(
        "load d.csv\ny ~ Normal(m, 0.01)\nm = a[town]\na::RealVector{2}\nsample --draws 50 --seed 1\n"
        "k = 2\nround(mean(a[Oslo] - 2a[New York]) + 1)\nlength(a[k])\nsize(a[1:2])\nround(a[2, 1])\n"
        "hist a[Bergen]");
    ASSERT_CONTAINS(run.out, "k = 2\n1\n200\n(2, 200)\n20\n");
    ASSERT_CONTAINS(run.err, "no `a[Bergen]`");
}
END_TEST

START_TEST(commands_answer_as_on_the_command_line)
{
    write_file("new.csv", "area,balcony\n50,TRUE\n");
    write_file(
        "script",
        "load examples/rents.csv examples/rents_pooled.pmj\nsample --seed 3 --draws 100\nsave fit1 kept\n"
        "987654321\ncheck\nsummary --quantiles 0.1\nloo --json\npredict --seed 1 --data new.csv\n"
        "optimize --seed 1 --set 'balcony=0'\nexplain --stage ir\n");
    Run run = run_shell(
        "set -e\nbuild/pmjit < script > all\nsed '1,/^987654321/d' all > repl\n"
        "m='examples/rents_pooled.pmj' d='--data examples/rents.csv' p=build/pmjit\n"
        "cut -d, -f1,2,4 examples/rents.csv > less.csv\n"
        "{ $p check $m $d; $p sample $m $d --seed 3 --draws 100 --out fit1 > /dev/null\n"
        "  $p summary kept --quantiles 0.1; $p loo fit1 --json; $p predict fit1 --seed 1 --data new.csv\n"
        "  $p optimize $m --data less.csv --set balcony=0 --seed 1; $p explain $m $d --stage ir; } > shell\n"
        "brief() { grep -v ' in [0-9.]* s' $1 | sed -E 's/(\\.[0-9]{3})[0-9]+/\\1/g'; }\n"
        "brief repl > a; brief shell > b; diff a b >&2; cat a");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "elpd_loo");

    run = run_script("load kept\nreport --out r.html\npredict --prior --seed 1 kept\nmodel kept\ncheck");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "wrote r.html");
    ASSERT_CONTAINS(run.out, "PooledRents: dimension 4\n\nname");
}
END_TEST

START_TEST(every_name_and_command_has_help)
{
    pmjit_vocabulary *vocabulary = pmjit_vocabulary_new(NULL);
    Text script = {0};
    for (size_t i = 0; i < pmjit_vocabulary_count(vocabulary); i++)
        text_format(&script, "help %s\n7777\n", pmjit_vocabulary_name(vocabulary, i));
    write_file("script", script.bytes);
    text_discard(&script);
    pmjit_vocabulary_free(vocabulary);
    /* The manual's words follow an empty line. */
    Run run = run_shell(
        "build/pmjit < script | awk '/^7777$/ { if (!said) print first; n++; said = 0; first = \"\"; next }\n"
        "    first == \"\" { first = $0 } /^$/ { said = 1 } END { if (n < 100) print n }'");
    ck_assert_str_eq(run.out, "");
    ck_assert_str_eq(run.err, "");

    run = run_shell("echo help | build/pmjit | sed -n 's/^  \\([a-z]*\\) .*/\\1/p' > names\n"
                    "for name in $(cat names); do grep -q \"\\`$name[ \\`]\" project/docs/repl.md || echo "
                    "$name >&2; done\n"
                    "sed 's/^/help /' names | build/pmjit");
    ASSERT_STATUS(run, 0);
    ck_assert_str_eq(run.err, "");
    ASSERT_CONTAINS(run.out, "usage: scatter");
    ASSERT_CONTAINS(run.out, "usage: sample [MODEL]");

    run = run_script("?Gamma\nhelp PoissonLog\nhelp :=\nhelp σ\nhelp language\nhelp missing-cells");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "density: λ^α x^(α − 1) exp(−λx) / Γ(α)");
    ASSERT_CONTAINS(run.out, "λ^x exp(−λ) / x!");
    ASSERT_CONTAINS(run.out, "adds `x` to the draws");
    ASSERT_CONTAINS(run.out, "\\sigma");
    ASSERT_CONTAINS(run.out, "    @model Yields begin");
}
END_TEST

/* Two chains of 50 draws. `a` counts from 1 to 100, `b` counts down, and the last draw diverged. */
static void write_known_draws(void)
{
    Run run =
        run_shell("mkdir known && for c in 1 2; do awk -v c=$c 'BEGIN { print \"lp__,divergent__,a,b,k\"\n"
                  "    for (i = 50 * c - 49; i <= 50 * c; i++) print -i \",\" (i == 100) \",\" i \",\" 101 - "
                  "i \",2\" }' \\\n"
                  "    > known/chain-$c.csv; done");
    ASSERT_STATUS(run, 0);
}

START_TEST(plots_put_things_where_they_are)
{
    write_known_draws();
    setenv("COLUMNS", "54", 1);
    Run run = run_script("x = [1, 2, 2, 4]\nhist x");
    ASSERT_CONTAINS(run.out, "        ████████\n"
                             "▄▄▄▄▄▄▄▄████████        ▄▄▄▄▄▄▄▄\n"
                             "████████████████        ████████\n");
    ASSERT_CONTAINS(run.out, "\n            2               4\n");

    /* Its 40 columns run from 3.475 to 97.525, so the quartiles are in the 10th and the 31st. */
    run = run_script("load known\nintervals a");
    ASSERT_CONTAINS(run.out, "a       50.5 ─────────━━━━━━━━━━━●━━━━━━━━━━─────────\n");

    run = run_script("load known\nscatter a b\ntrace a\nplot a");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "b (up) against a  × marks 1 divergence\n100 ┤⠑⠤⡀\n");
    ASSERT_CONTAINS(run.out, "×\n     ───");
    ASSERT_CONTAINS(run.out, " ██     ██ ");
    ASSERT_CONTAINS(run.out, "Do not trust known yet.");
}
END_TEST

START_TEST(plots_fit_the_width_whatever_the_values)
{
    static const char *const widths[] = {"40", "80", "200"};
    write_known_draws();
    setenv("COLUMNS", widths[_i], 1);
    write_file(
        "script",
        "load known\nplot\nhist\ntrace\nintervals\nscatter a k\nhist log(a-50) (a * 1e306) (1e15 + a / 8)\n"
        "scatter (a * 1e-320) (a * NaN)\nintervals (a * Inf) (-a * 1e306)\ntrace (a .^ 60)\n");
    Run run = run_shell(
        "build/pmjit < script > out && grep -E '┬|│|┤|●|█' out > drawn && LC_ALL=C.UTF-8 wc -L < drawn");
    ASSERT_STATUS(run, 0);
    long widest = strtol(run.out, NULL, 10), width = strtol(widths[_i], NULL, 10);
    ck_assert_int_lt(widest, width);
    ck_assert_int_gt(widest, width / 2);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("script");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, a_script_prints_its_answers, 0, COUNT(answers));
    tcase_add_loop_test(tests, an_error_ends_a_script_with_status_1, 0, COUNT(faults));
    tcase_add_test(tests, a_model_may_come_before_its_data);
    tcase_add_test(tests, a_changed_prior_is_fitted_and_earlier_fits_stay);
    tcase_add_test(tests, a_cell_stands_for_all_its_draws);
    tcase_add_test(tests, commands_answer_as_on_the_command_line);
    tcase_add_test(tests, every_name_and_command_has_help);
    tcase_add_test(tests, plots_put_things_where_they_are);
    tcase_add_loop_test(tests, plots_fit_the_width_whatever_the_values, 0, 3);
    Suite *suite = suite_create("script");
    suite_add_tcase(suite, tests);
    return suite;
}
