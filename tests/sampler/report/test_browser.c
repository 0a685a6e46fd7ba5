/* Opens reports in Chromium, and uses them as a reader would. One test does it all, as a launch is slow. */
#include <float.h>

#include "tests/sampler/report/browser.h"
#include "tests/sampler/report/reports.h"

/* Centred, so that it diverges, and with an outcome of each kind. */
static const char MODEL[] = "# </code></pre><script>alert(3)</script>\n"
                            "μ ~ Normal(0, 5)\n"
                            "τ ~ HalfCauchy(5)\n"
                            "θ::RealVector{maximum(site)}\n"
                            "θ ~ Normal(μ, τ)\n"
                            "y ~ Normal(θ[site], 30)\n"
                            "visits ~ Poisson(exp(0.01 * θ[site] + 1))\n"
                            "cured ~ Bernoulli(logistic(0.01 * θ[site]))\n";

static void write_model_report(void)
{
    static const char *const sites[] = {"</script><script>alert(1)</script>", "<img src=x onerror=alert(2)>",
                                        "\"\"q\"\" 'r' &amp; <!--", "a\xe2\x80\xa8z"};
    Text table = {0};
    text_add(&table, "site,y,visits,cured\n");
    for (int i = 0; i < 40; i++)
        text_format(&table, "\"%s\",%d.5,%d,%d\n", sites[i % 4], i * 37 % 91 - 45, i * 3 % 7, i % 3 == 0);
    write_file("sites.csv", table.bytes);
    text_discard(&table);
    write_file("model.pmj", MODEL);
    Run run = run_shell(
        "build/pmjit sample model.pmj --data sites.csv --seed 1 --target-acceptance 0.6 --out fit && "
        "build/pmjit report fit --out report.html --title '<b>\xff'");
    ASSERT_STATUS(run, 0);
}

/* Columns that are constant, not finite, discrete, huge, tiny, nearly constant, or stuck in each chain. */
static double awkward(Cell cell)
{
    double z = normal(cell);
    const double values[] = {3,
                             NAN,
                             z > 1 ? INFINITY : z,
                             z > 0,
                             round(9 * z),
                             DBL_MAX * tanh(z),
                             1e-300 * z,
                             1 + DBL_EPSILON * (z > 0),
                             cell.draw == 1 ? 0.5 : 0,
                             exp(9 * z),
                             0.5 + (double)cell.chain};
    return values[cell.column % (size_t)COUNT(values)];
}

static void write_bare_report(const char *path, size_t chains, size_t length, size_t size, CellMaker make)
{
    pmjit_draws *draws = make_draws(chains, length, NULL, size, make);
    pmjit_report *report = pmjit_report_new(draws, 1, NULL);
    if (make == awkward && length > 0) {
        double observed[11] = {3, NAN, NAN, 1, 0, NAN, 0, 1, 0, 1, 1};
        ck_assert(pmjit_report_add_check(report, draws, "x", observed, NULL, 0, NULL));
    }
    ck_assert(pmjit_report_write(report, path, NULL));
    pmjit_report_free(report);
    pmjit_draws_free(draws);
}

static const char HELPERS[] =
    "var all = selector => [...document.querySelectorAll(selector)];"
    "var texts = selector => all(selector).map(node => node.firstChild.textContent).join('|');"
    "var press = (scope, label) => all(`${scope} button`).find(node => node.textContent === label).click();"
    "var type = (scope, text, event) => { const [input] = all(`${scope} input`); input.value = text;"
    "  input.dispatchEvent(new Event(event)); };"
    "'ready'";

/* Names whatever is wrong with the page as it stands: a plot that is empty or has marks off its edge, a
 * number gone astray, a page wider than its window, or an element that text has smuggled in. */
static const char FLAWS[] =
    "[...all('svg').filter(svg => svg.getBoundingClientRect().width < 200 || "
    "svg.querySelectorAll('path').length < 3"
    "   || /NaN|Infinity|undefined/.test(svg.innerHTML) || [...svg.querySelectorAll('path')].map(p => "
    "p.getBBox())"
    "   .some(box => box.x < 0 || box.y < 0 || box.x + box.width > 340)).map(svg => svg.ariaLabel),"
    " ...(/undefined|null|could not be drawn/.exec(document.body.innerText) ?? []),"
    " document.documentElement.scrollWidth > innerWidth ? 'too wide' : '',"
    " all('img, h1 b').length + all('script').length === 2 ? '' : 'markup'].join('')";

static void open_and_inspect(Browser *browser, const char *name, int width)
{
    browser_open(browser, name, width);
    browser_expect(browser, HELPERS, "ready");
    browser_expect(browser, FLAWS, "");
}

static void read_model_report(Browser *browser)
{
    open_and_inspect(browser, "report.html", 1200);
    browser_expect(browser, "texts('h1, #verdict h2')", "<b>\\xff|Do not rely on these draws yet.");
    browser_expect(browser, "getComputedStyle(all('nav')[0]).position", "sticky");
    browser_expect(browser, "all('#model code')[0].textContent", MODEL);
    browser_expect(browser, "all('section').map(s => `${s.id} ${s.querySelectorAll('svg').length}`).join()",
                   "verdict 0,model 0,summary 0,parameters 21,intervals 1,divergences 3,energy 4,checks 16");
    browser_expect(
        browser, "texts('#checks h4')",
        "Distribution|Binned residuals|Single observations|Mean|Standard deviation|Minimum|Maximum|"
        "Frequencies|Binned residuals|Single observations|Mean|Standard deviation|Maximum|"
        "Number of zeros|Calibration|Number of ones");
    browser_expect(browser, "all('#summary td a').map(a => a.textContent).sort().join('|')",
                   "lp__|θ[\"q\" 'r' &amp; <!--]|θ[</script><script>alert(1)</script>]|"
                   "θ[<img src=x onerror=alert(2)>]|θ[a\\u2028z]|μ|τ");
    browser_expect(browser, "all('#divergences svg')[0].ariaLabel.split(' ')[0]", "τ");
    browser_expect(browser,
                   "String(all('#divergences path.divergent')[0].getAttribute('d').split('M').length - 1"
                   "  === Math.min(parseInt(texts('#verdict li')), 400))",
                   "true");
    open_and_inspect(browser, "report.html", 360);
}

static double numbered(Cell cell)
{
    return (double)cell.column + 0.1 * normal(cell) + (cell.column == 776 ? (double)cell.chain : 0);
}

static void read_wide_report(Browser *browser)
{
    open_and_inspect(browser, "wide.html", 1200);
    browser_expect(browser, "`${all('tbody')[0].rows.length} ${texts('#parameters article:first-child h3')}`",
                   "25 x[777]");
    browser_expect(browser,
                   "press('#summary', 'Mean'); press('#summary', 'Mean'); press('#summary', 'Next');"
                   "texts('#summary tr:first-child td a')",
                   "x[1975]");
    browser_expect(browser, "type('#summary', 'X[1234', 'input'); texts('#summary td a')", "x[1234]");
    browser_expect(browser, "all('#summary td a')[0].click(); texts('#parameters article:first-child h3')",
                   "x[1234]");
    browser_expect(browser,
                   "type('#parameters', 'x[12]', 'change'); texts('#parameters article:first-child h3')",
                   "x[12]");
    browser_expect(browser, "press('#intervals', 'Next'); all('#intervals text title')[0].textContent",
                   "x[1980]");
    browser_expect(browser, FLAWS, "");
}

static void read_awkward_reports(Browser *browser)
{
    static const size_t shapes[][2] = {{4, 100}, {1, 100}, {10, 3}, {2, 1}, {2, 0}};
    for (int i = 0; i < COUNT(shapes); i++) {
        write_bare_report("awkward.html", shapes[i][0], shapes[i][1], 11, awkward);
        open_and_inspect(browser, "awkward.html", 1200);
        if (shapes[i][1] == 0)
            continue;
        browser_expect(browser,
                       "press('#parameters', 'Show the next six'); `${all('#parameters article').length}`",
                       "11");
        browser_expect(browser, FLAWS, "");
    }
}

START_TEST(reports_open_with_their_plots_and_no_complaint)
{
    write_model_report();
    write_bare_report("wide.html", 2, 100, 2000, numbered);
    Browser browser = browser_start();
    read_model_report(&browser);
    read_wide_report(&browser);
    read_awkward_reports(&browser);

    /* The policy stops a script that is not the page's own, and this test hears of it. */
    json_decref(
        call(&browser, "Runtime.evaluate",
             json_pack("{s:s,s:b}", "expression",
                       "document.body.append(Object.assign(document.createElement('script'), {text: '1'}));"
                       "new Promise(done => setTimeout(done, 100))",
                       "awaitPromise", 1)));
    ck_assert_uint_gt(browser.complaints.length, 0);
    ASSERT_CONTAINS(browser.complaints.bytes, "Content Security Policy");
    browser_stop(&browser);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("report in a browser");
    TCase *browser = tcase_create("browser");
    tcase_add_checked_fixture(browser, scratch_enter, scratch_leave);
    tcase_add_test(browser, reports_open_with_their_plots_and_no_complaint);
    suite_add_tcase(suite, browser);
    return suite;
}
