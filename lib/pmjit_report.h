/* Part of pmjit.h: reports. */
#ifndef PMJIT_REPORT_H
#define PMJIT_REPORT_H

/* ==== Reports ====
 * A report is one page of HTML that needs no network: a verdict, the model, a summary and plots. Its size is
 * bounded whatever the draws. All text that it is given is copied, and is shown as text. */

typedef struct pmjit_report pmjit_report;

/* A report on any draws, summarised on up to `threads` threads (0: one for each processor). It borrows the
 * draws, which must not change: free it before them. */
PMJIT_API pmjit_report *pmjit_report_new(const pmjit_draws *draws, size_t threads, pmjit_error **error);

/* The same for draws of a model's posterior, with the model's text, data and warnings, and a predictive check
 * of each outcome, which the seed fixes. If the model cannot be simulated, the report says why instead.
 * It outlives the model. */
PMJIT_API pmjit_report *pmjit_model_report(const pmjit_model *model, const pmjit_draws *posterior,
                                           uint64_t seed, size_t threads, pmjit_error **error);
PMJIT_API void pmjit_report_free(pmjit_report *report);

/* The heading (default: the name of the draws), and the text to show as the model. */
PMJIT_API bool pmjit_report_set_title(pmjit_report *report, const char *title, pmjit_error **error);
PMJIT_API bool pmjit_report_set_model_text(pmjit_report *report, const char *text, pmjit_error **error);

/* Adds a line to the list beside the model, such as "y" and "919 numbers". */
PMJIT_API bool pmjit_report_add_fact(pmjit_report *report, const char *name, const char *value,
                                     pmjit_error **error);

/* Adds a reason for doubt to the verdict, which is then never PMJIT_VERDICT_CLEAR. */
PMJIT_API bool pmjit_report_add_warning(pmjit_report *report, const char *warning, pmjit_error **error);

/* Puts a variable, or a column that pmjit_draws_find knows, ahead of the worst parameters, and keeps it in a
 * report that has no room for all. A name that the draws lack is a PMJIT_ERROR_ARGUMENT. */
PMJIT_API bool pmjit_report_show(pmjit_report *report, const char *name, pmjit_error **error);

/* Adds a predictive check of one variable of `replicates`. `observed` has a value for each of its cells, or
 * NaN. If the values are the codes 1, 2, … of categories, `labels` names them; otherwise `label_count` is 0.
 * The work is done at once, so nothing is borrowed. A few hundred draws are enough. */
PMJIT_API bool pmjit_report_add_check(pmjit_report *report, const pmjit_draws *replicates,
                                      const char *variable, const double *observed, const char *const *labels,
                                      size_t label_count, pmjit_error **error);

/* Says, among the predictive checks, why one could not be made. */
PMJIT_API bool pmjit_report_add_missing_check(pmjit_report *report, const char *reason, pmjit_error **error);

/* Later releases may add verdicts. */
typedef enum {
    PMJIT_VERDICT_CLEAR = 1,     /* no check found a problem */
    PMJIT_VERDICT_CAUTION = 2,   /* there are warnings, or the model does not reproduce its data */
    PMJIT_VERDICT_UNKNOWN = 3,   /* too few chains or draws to tell, or draws of an approximation */
    PMJIT_VERDICT_UNRELIABLE = 4 /* the chains diverged, disagree or are stuck */
} pmjit_verdict;

/* "clear", "caution", "unknown" or "unreliable". NULL for any other value. */
PMJIT_API const char *pmjit_verdict_name(pmjit_verdict verdict);

/* The verdict on all that the report holds so far, and the sentence that heads its page. */
PMJIT_API pmjit_verdict pmjit_report_verdict(const pmjit_report *report);
PMJIT_API const char *pmjit_report_headline(const pmjit_report *report);

/* The page, for pmjit_text_free. The same report always gives the same bytes. */
PMJIT_API char *pmjit_report_html(const pmjit_report *report, pmjit_error **error);

/* Writes the page, whole or not at all. It replaces an earlier report or an empty file, and anything else at
 * `path` is a PMJIT_ERROR_FILE. The second function only asks, so that a host can do so before a long run. */
PMJIT_API bool pmjit_report_write(const pmjit_report *report, const char *path, pmjit_error **error);
PMJIT_API bool pmjit_report_check_path(const char *path, pmjit_error **error);

#endif
