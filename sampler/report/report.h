/* What lies behind a pmjit_report, and the parts that write its page. The verdict and the model are plain
 * HTML. All else is JSON that the scripts in web/ draw. A part that runs out of memory marks its Text as
 * failed. */
#ifndef SAMPLER_REPORT_REPORT_H
#define SAMPLER_REPORT_REPORT_H

#include "sampler/report/web/markup.h"
#include "sampler/summary/summary.h"

/* Every page starts so, which is how an earlier report is known. The format's version follows. */
#define REPORT_SIGNATURE "<!doctype html>\n<!-- pmjit report, format "

enum { MOST_PLOTTED_CHAINS = 8 }; /* as many as there are colours that all can tell apart */

struct pmjit_report {
    const pmjit_draws *draws;
    pmjit_summary *summary;
    char *title, *model_text; /* either may be NULL */
    TextList fact_names, fact_values, warnings;
    bool *is_requested; /* for each row of the summary */

    TextList checks;         /* each a JSON object */
    TextList misfits;        /* a sentence for each check that failed */
    TextList missing_checks; /* the reasons */
};

/* ---- verdict.c ---- */

void verdict_write(Text *html, const pmjit_report *report);

/* How far a row is from passing R-hat and ESS, which it fails above 1. */
double row_badness(const pmjit_summary *summary, size_t row);

/* Over all chains. NaN if the sampler does not report it. */
double chain_total(const pmjit_summary *summary, pmjit_chain_figure figure);
double thinned_divergences(const pmjit_draws *draws);
double least_ess_wanted(const pmjit_summary *summary);

/* ---- rows.c ---- */

typedef enum { ROW_LEFT_OUT, ROW_KEPT, ROW_FEATURED } RowStanding;

/* The rows of the summary that a page has room for. Featured ones are plotted at once, and in full detail. */
typedef struct {
    RowStanding *standings; /* for each row of the summary */
    size_t kept_count;      /* with the featured */
    size_t chains;          /* that are plotted */
} Rows;

/* Returns false if memory ran out. Release `standings` with mem_free. */
bool rows_choose(Rows *rows, const pmjit_report *report);

/* ---- parameters.c and chains.c: each adds members to an open JSON object ---- */

void parameters_write(Text *json, const pmjit_report *report, const Rows *rows);
void chains_write(Text *json, const pmjit_report *report, const Rows *rows);

#endif
