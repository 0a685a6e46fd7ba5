/* Putting the page together. */
#include <inttypes.h>
#include <string.h>

#include "lib/base/error.h"
#include "sampler/report/report.h"
#include "sampler/report/web/assets.h"

enum { FORMAT = 1, LONGEST_MODEL = 100000, LONGEST_REASON = 4000, LONGEST_PHRASE = 300, MOST_LISTED = 60 };

static const struct {
    const char *id, *heading;
} sections[] = {{"model", "Model"},
                {"summary", "Summary"},
                {"parameters", "Densities, traces and ranks"},
                {"intervals", "Intervals"},
                {"divergences", "Divergences"},
                {"energy", "Chains and energy"},
                {"checks", "Predictive checks"}};
enum { SECTION_COUNT = sizeof sections / sizeof *sections };

static void add_at_most(Text *html, const char *text, size_t most)
{
    size_t length = strnlen(text, most);
    while (length > 0 && (text[length] & 0xc0) == 0x80)
        length--;
    html_add_bytes(html, text, length);
    if (text[length])
        text_add(html, " …");
}

static void write_title(Text *html, const pmjit_report *report)
{
    const char *title = report->title ? report->title : report->draws->name;
    add_at_most(html, *title ? title : "Draws", LONGEST_PHRASE);
}

static void write_head(Text *html, const pmjit_report *report)
{
    text_format(html,
                REPORT_SIGNATURE
                "%d -->\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; base-uri 'none'; "
                "form-action 'none'; img-src data:; style-src 'sha256-%s'; script-src 'sha256-%s'\">\n"
                "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                "<link rel=\"icon\" href=\"data:,\">\n<title>",
                FORMAT, report_style_hash, report_script_hash);
    write_title(html, report);
    text_format(html, " – pmjit report</title>\n<style>%s</style>\n</head>\n", report_style);
}

static void write_run(Text *html, const pmjit_draws *draws)
{
    size_t shortest = draws->chain_count ? SIZE_MAX : 0, longest = 0;
    bool has_one_seed = draws->chain_count > 0;
    for (size_t i = 0; i < draws->chain_count; i++) {
        size_t length = draws->chains[i].rows.length;
        shortest = length < shortest ? length : shortest;
        longest = length > longest ? length : longest;
        has_one_seed &= draws->chains[i].seed == draws->chains[0].seed;
    }
    text_format(html, "%zu chain%s of ", draws->chain_count, draws->chain_count == 1 ? "" : "s");
    if (shortest < longest)
        text_format(html, "%zu to ", shortest);
    text_format(html, "%zu draw%s", longest, longest == 1 ? "" : "s");
    if (draws->warmup_steps > 0)
        text_format(html, " after %zu of warm-up", draws->warmup_steps);
    if (draws->thin > 1)
        text_format(html, ", thinned by %zu", draws->thin);
    const char *sampler = pmjit_draws_sampler(draws);
    if (!*sampler)
        return;
    text_add(html, " · sampler ");
    add_at_most(html, sampler, LONGEST_PHRASE);
    if (has_one_seed)
        text_format(html, " · seed %" PRIu64, draws->chains[0].seed);
}

static void write_model(Text *html, const pmjit_report *report)
{
    text_add(html, "<div class=\"source\">\n");
    if (report->model_text) {
        text_add(html, "<pre><code>");
        add_at_most(html, report->model_text, LONGEST_MODEL);
        text_add(html, "</code></pre>\n");
    } else {
        text_add(html, "<p class=\"note\">These draws came without their model.</p>\n");
    }
    text_add(html, "<dl>");
    for (size_t i = 0; i < report->fact_names.count && i < MOST_LISTED; i++) {
        text_add(html, "<dt>");
        add_at_most(html, report->fact_names.items[i], LONGEST_PHRASE);
        text_add(html, "</dt><dd>");
        add_at_most(html, report->fact_values.items[i], LONGEST_PHRASE);
        text_add(html, "</dd>\n");
    }
    if (report->fact_names.count > MOST_LISTED)
        text_format(html, "<dt>…</dt><dd>and %zu more</dd>\n", report->fact_names.count - MOST_LISTED);
    text_add(html, "</dl>\n</div>\n");
}

static void write_missing_checks(Text *html, const pmjit_report *report)
{
    if (report->checks.count + report->missing_checks.count == 0)
        text_add(html, "<p class=\"note\">Predictive checks need the model and its data.</p>\n");
    for (size_t i = 0; i < report->missing_checks.count && i < MOST_LISTED; i++) {
        text_add(html, "<pre class=\"reason\">");
        add_at_most(html, report->missing_checks.items[i], LONGEST_REASON);
        text_add(html, "</pre>\n");
    }
}

static void write_body(Text *html, const pmjit_report *report)
{
    text_add(html, "<body>\n<header>\n<h1>");
    write_title(html, report);
    text_add(html, "</h1>\n<p>");
    write_run(html, report->draws);
    text_add(html, "</p>\n</header>\n<main>\n");
    verdict_write(html, report);
    text_add(html, "<nav>");
    for (size_t i = 0; i < SECTION_COUNT; i++)
        text_format(html, "<a href=\"#%s\">%s</a>", sections[i].id, sections[i].heading);
    text_add(html,
             "</nav>\n<noscript><p>The tables and plots need JavaScript, but no network.</p></noscript>\n");
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        text_format(html, "<section id=\"%s\">\n<h2>%s</h2>\n", sections[i].id, sections[i].heading);
        if (i == 0)
            write_model(html, report);
        if (i == SECTION_COUNT - 1)
            write_missing_checks(html, report);
        text_add(html, "</section>\n");
    }
    text_add(html, "</main>\n<footer>Made by pmjit " PMJIT_VERSION
                   ". This file holds all that it shows, and loads nothing.</footer>\n");
}

static void write_data(Text *html, const pmjit_report *report)
{
    Rows rows;
    if (rows_choose(&rows, report)) {
        text_add(html, "<script id=\"data\" type=\"application/json\">{");
        parameters_write(html, report, &rows);
        chains_write(html, report, &rows);
        json_open(html, "checks", "[");
        for (size_t i = 0; i < report->checks.count; i++)
            json_open(html, NULL, report->checks.items[i]);
        text_add(html, "]}</script>\n");
    } else {
        html->failed = true;
    }
    mem_free(rows.standings);
}

char *pmjit_report_html(const pmjit_report *report, pmjit_error **error)
{
    Text html = {0};
    write_head(&html, report);
    write_body(&html, report);
    write_data(&html, report);
    text_format(&html, "<script>%s</script>\n</body>\n</html>\n", report_script);
    char *page = text_finish(&html);
    if (!page)
        error_out_of_memory(error);
    return page;
}
