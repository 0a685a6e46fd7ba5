/* The verdict: a few gauges, the worst of which decides it, and then every warning with its advice.
 * What could not be checked never counts as passed. */
#include <math.h>
#include <string.h>

#include "sampler/report/report.h"

/* Above the first, chains plainly disagree. Below the second, R-hat itself cannot be trusted. */
static const double FAILING_RHAT = 1.05, FAILING_ESS_SHARE = 0.25;

enum { MOST_FINDINGS = 20, LONGEST_FINDING = 4000 };

typedef enum { STATE_ABSENT, STATE_PASSED, STATE_DOUBTFUL, STATE_FAILED } State;

/* ---- Figures ---- */

double least_ess_wanted(const pmjit_summary *summary)
{
    return MIN_ESS_PER_CHAIN * (double)summary->used_chains;
}

double row_badness(const pmjit_summary *summary, size_t row)
{
    const double *figures = summary->rows[row].figures;
    if (summary->rows[row].kind != COLUMN_VARIES)
        return summary->rows[row].kind == COLUMN_CONSTANT ? -1 : INFINITY;
    double ess = fmin(figures[PMJIT_FIGURE_ESS_BULK], figures[PMJIT_FIGURE_ESS_TAIL]);
    return fmax(fmax((figures[PMJIT_FIGURE_RHAT] - 1) / (MAX_RHAT - 1), least_ess_wanted(summary) / ess), 0);
}

double chain_total(const pmjit_summary *summary, pmjit_chain_figure figure)
{
    double total = NAN;
    for (size_t i = 0; i < summary->chain_count; i++)
        if (!isnan(summary->chains[i].figures[figure]))
            total = fmax(total, 0) + summary->chains[i].figures[figure];
    return total;
}

double thinned_divergences(const pmjit_draws *draws)
{
    double total = 0;
    for (size_t i = 0; i < draws->chain_count; i++)
        total += (double)draws->chains[i].thinned_divergences;
    return total;
}

/* Laplace, variational and Pathfinder draws are independent, so they pass every check however wrong. */
static bool is_approximation(const pmjit_draws *draws)
{
    static const char *const marks[] = {"log_q__", "log_g__", "lp_approx__"};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
        if (columns_find_statistic(&draws->columns, marks[i]) != SIZE_MAX)
            return true;
    return false;
}

static size_t count_variables(const pmjit_summary *summary, ColumnKind kind)
{
    size_t count = 0;
    for (size_t row = summary->first_variable; row < summary->judged_count; row++)
        count += summary->rows[row].kind == kind;
    return count;
}

/* ---- Gauges ---- */

typedef struct {
    const char *name, *anchor;
    State state;
    double value;
    int decimals;
    const char *wanted; /* "above" or "below" the limit, or NULL if the value should be 0 */
    double limit;
} Gauge;

enum { GAUGE_RHAT, GAUGE_ESS, GAUGE_DIVERGENCES, GAUGE_EBFMI, GAUGE_DEPTH, GAUGE_CHECKS, GAUGE_COUNT };

static State state_of(double value, bool is_doubtful, bool has_failed)
{
    return isnan(value)  ? STATE_ABSENT
           : has_failed  ? STATE_FAILED
           : is_doubtful ? STATE_DOUBTFUL
                         : STATE_PASSED;
}

static void read_gauges(const pmjit_report *report, Gauge *gauges)
{
    const pmjit_summary *summary = report->summary;
    double rhat = pmjit_summary_highest_rhat(summary), ess = floor(pmjit_summary_least_ess(summary));
    double wanted = least_ess_wanted(summary), ebfmi = NAN;
    double divergences = chain_total(summary, PMJIT_CHAIN_DIVERGENCES) + thinned_divergences(report->draws);
    double hits = chain_total(summary, PMJIT_CHAIN_MAX_DEPTH_HITS);
    double misfits = report->checks.count ? (double)report->misfits.count : NAN;
    for (size_t i = 0; i < summary->chain_count; i++)
        ebfmi = fmin(ebfmi, summary->chains[i].figures[PMJIT_CHAIN_EBFMI]);

    gauges[GAUGE_RHAT] =
        (Gauge){"Highest R-hat", "summary", state_of(rhat, rhat > MAX_RHAT, rhat > FAILING_RHAT), rhat, 3,
                "below",         MAX_RHAT};
    gauges[GAUGE_ESS] = (Gauge){
        "Lowest ESS", "summary", state_of(ess, ess < wanted, ess < FAILING_ESS_SHARE * wanted), ess, 0,
        "above",      wanted};
    gauges[GAUGE_DIVERGENCES] = (Gauge){"Divergences", "divergences",
                                        state_of(divergences, false, divergences > 0), .value = divergences};
    gauges[GAUGE_EBFMI] = (Gauge){
        "Lowest E-BFMI", "energy", state_of(ebfmi, false, ebfmi <= MIN_EBFMI), ebfmi, 2, "above", MIN_EBFMI};
    gauges[GAUGE_DEPTH] =
        (Gauge){"At maximum depth", "energy", state_of(hits, hits > 0, false), .value = hits};
    gauges[GAUGE_CHECKS] =
        (Gauge){"Outcomes that misfit", "checks", state_of(misfits, misfits > 0, false), .value = misfits};
}

static void write_gauge(Text *html, const Gauge *gauge)
{
    static const char *const classes[] = {"absent", "passed", "doubtful", "failed"};
    static const char *const marks[] = {"", "✓", "!", "✕"};
    text_format(html, "<a class=\"gauge %s\" href=\"#%s\"><span>%s</span><b>", classes[gauge->state],
                gauge->anchor, gauge->name);
    if (gauge->state == STATE_ABSENT) {
        text_add(html, "–</b><small>not checked</small></a>\n");
        return;
    }
    text_format(html, "<i role=\"img\" aria-label=\"%s\">%s</i>", classes[gauge->state], marks[gauge->state]);
    if (gauge->value < 1e9)
        text_format(html, "%.*f", gauge->decimals, gauge->value);
    else
        text_add(html, "∞");
    if (gauge->wanted)
        text_format(html, "</b><small>should be %s %g</small></a>\n", gauge->wanted, gauge->limit);
    else
        text_add(html, "</b><small>should be 0</small></a>\n");
}

/* ---- The verdict ---- */

typedef struct {
    pmjit_verdict verdict;
    const char *headline, *meaning;
} Judgement;

static Judgement judge(const pmjit_report *report)
{
    const pmjit_summary *summary = report->summary;
    Gauge gauges[GAUGE_COUNT];
    read_gauges(report, gauges);
    State worst = STATE_ABSENT;
    for (size_t i = 0; i < GAUGE_CHECKS; i++)
        worst = gauges[i].state > worst ? gauges[i].state : worst;
    size_t varying = count_variables(summary, COLUMN_VARIES);
    bool is_stuck = varying == 0 && summary->used_length >= FEWEST_DRAWS &&
                    summary->judged_count > summary->first_variable;

    if (worst == STATE_FAILED || is_stuck)
        return (Judgement){
            PMJIT_VERDICT_UNRELIABLE, "Do not rely on these draws yet.",
            "The sampler has not explored the posterior well, so the figures below may be wrong."};
    if (gauges[GAUGE_RHAT].state == STATE_ABSENT || varying == 0 || is_approximation(report->draws))
        return (Judgement){PMJIT_VERDICT_UNKNOWN, "Nothing shows that these draws can be trusted.",
                           "The checks that matter most cannot be made on them."};
    if (worst == STATE_DOUBTFUL || summary->warnings.count + report->warnings.count > 0)
        return (Judgement){PMJIT_VERDICT_CAUTION, "Use these draws with care.",
                           "They may do for a first look. Deal with the points below before you quote them."};
    if (report->misfits.count > 0)
        return (Judgement){
            PMJIT_VERDICT_CAUTION, "The sampling went well, but the model misfits the data.",
            "The draws pass every check, but data simulated from them are unlike the real data."};
    if (report->checks.count == 0 || report->missing_checks.count > 0)
        return (Judgement){
            PMJIT_VERDICT_CLEAR, "No check of the sampling found a problem.",
            "The chains agree and are long enough. Whether the model suits the data is a separate "
            "question, which this report could not check in full."};
    return (Judgement){
        PMJIT_VERDICT_CLEAR, "No check found a problem.",
        "The chains agree and are long enough, and simulated data resemble the real data in the "
        "ways that were tested. That does not prove the model right, so look at the plots too."};
}

pmjit_verdict pmjit_report_verdict(const pmjit_report *report)
{
    return judge(report).verdict;
}

const char *pmjit_report_headline(const pmjit_report *report)
{
    return judge(report).headline;
}

const char *pmjit_verdict_name(pmjit_verdict verdict)
{
    switch (verdict) {
    case PMJIT_VERDICT_CLEAR: return "clear";
    case PMJIT_VERDICT_CAUTION: return "caution";
    case PMJIT_VERDICT_UNKNOWN: return "unknown";
    case PMJIT_VERDICT_UNRELIABLE: return "unreliable";
    }
    return NULL;
}

/* ---- Findings ---- */

/* A warning as summaries word it: what was seen, ".\n", and then the advice. */
static void write_finding(Text *html, const char *warning)
{
    static const char prefix[] = "warning: ";
    text_add(html, "<li><b>");
    if (strncmp(warning, prefix, sizeof prefix - 1) == 0)
        warning += sizeof prefix - 1;
    if (*warning >= 'a' && *warning <= 'z')
        text_format(html, "%c", *warning++ - 'a' + 'A');
    size_t length = strnlen(warning, LONGEST_FINDING);
    const char *end = memmem(warning, length, ".\n", 2);
    size_t lead = end ? (size_t)(end + 1 - warning) : length;
    html_add_bytes(html, warning, lead);
    text_add(html, "</b>");
    html_add_bytes(html, warning + lead, length - lead);
    text_add(html, "</li>\n");
}

/* A host's warning may quote a line with a caret under it, so it keeps its layout. */
static void write_quotation(Text *html, const char *warning)
{
    text_add(html, "<li><pre>");
    html_add_bytes(html, warning, strnlen(warning, LONGEST_FINDING));
    text_add(html, "</pre></li>\n");
}

static void write_list(Text *html, const TextList *list, void (*write)(Text *, const char *))
{
    for (size_t i = 0; i < list->count && i < MOST_FINDINGS; i++)
        write(html, list->items[i]);
    if (list->count > MOST_FINDINGS)
        text_format(html, "<li>There are %zu more like these.</li>\n", list->count - MOST_FINDINGS);
}

void verdict_write(Text *html, const pmjit_report *report)
{
    Judgement judgement = judge(report);
    text_format(html, "<section id=\"verdict\" class=\"%s\">\n<h2>%s</h2>\n<p>%s</p>\n<ul>",
                pmjit_verdict_name(judgement.verdict), judgement.headline, judgement.meaning);
    if (is_approximation(report->draws))
        write_finding(html,
                      "These are draws of an approximation, and R-hat and ESS cannot tell how close it is "
                      "to the posterior.\nTry NUTS, and compare.");
    write_list(html, &report->summary->warnings, write_finding);
    write_list(html, &report->misfits, write_finding);
    write_list(html, &report->warnings, write_quotation);
    text_add(html, "</ul>\n<div class=\"gauges\">\n");
    Gauge gauges[GAUGE_COUNT];
    read_gauges(report, gauges);
    for (size_t i = 0; i < GAUGE_COUNT; i++)
        write_gauge(html, &gauges[i]);
    text_add(html, "</div>\n</section>\n");
}
