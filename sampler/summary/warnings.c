/* The reasons to distrust a run, in plain words: what was seen, which variables show it, and what to try.
 * Each check adds one warning or nothing. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "sampler/summary/summary.h"

enum { MOST_NAMED = 4 };

typedef struct {
    const pmjit_summary *summary;
    const pmjit_draws *draws;
} Evidence;

/* ---- Picking out rows ---- */

/* How bad a row is. NaN is never bad. */
typedef double (*Badness)(const ColumnSummary *row);

typedef struct {
    size_t count;            /* of all that pass the threshold */
    size_t rows[MOST_NAMED]; /* the worst first */
} Culprits;

static size_t named_count(const Culprits *culprits)
{
    return culprits->count < MOST_NAMED ? culprits->count : MOST_NAMED;
}

/* lp__ can show that there is trouble, but not where. */
typedef enum { WITH_LOG_DENSITY, VARIABLES_ONLY } Suspects;

static Culprits find_culprits(const pmjit_summary *summary, Suspects suspects, Badness badness,
                              double threshold)
{
    Culprits culprits = {0};
    for (size_t row = suspects == VARIABLES_ONLY ? summary->first_variable : 0; row < summary->judged_count;
         row++) {
        double score = badness(&summary->rows[row]);
        if (!(score > threshold))
            continue;
        size_t place = named_count(&culprits);
        for (; place > 0 && badness(&summary->rows[culprits.rows[place - 1]]) < score; place--) {
            if (place < MOST_NAMED)
                culprits.rows[place] = culprits.rows[place - 1];
        }
        if (place < MOST_NAMED)
            culprits.rows[place] = row;
        culprits.count++;
    }
    return culprits;
}

/* What follows a row's name in a list. */
typedef void (*Detail)(Text *text, const ColumnSummary *row);

/* "a (…), b (…) and 7 more" */
static void add_culprits(Text *text, const pmjit_summary *summary, const Culprits *culprits, Detail detail)
{
    size_t named = named_count(culprits);
    for (size_t i = 0; i < named; i++) {
        text_add(text, i == 0 ? "" : i + 1 == culprits->count ? " and " : ", ");
        text_add(text, summary->names.items[culprits->rows[i]]);
        if (detail)
            detail(text, &summary->rows[culprits->rows[i]]);
    }
    if (culprits->count > named)
        text_format(text, " and %zu more", culprits->count - named);
}

/* ---- Whether the draws can be judged at all ---- */

static void add_cause_of_ending(Text *text, const pmjit_draws *draws)
{
    size_t made = draws_total_length(draws), planned = draws->chain_count * draws->planned_length;
    if (draws->outcome == PMJIT_OUTCOME_UNFINISHED)
        text_format(text, "the run is still going, or its files were cut short: they hold %zu", made);
    else
        text_format(text, "the run %s after %zu",
                    draws->outcome == PMJIT_OUTCOME_TIME_LIMIT ? "reached its time limit" : "was stopped",
                    made);
    if (draws->target_ess == 0 && planned > made)
        text_format(text, " of %zu", planned);
    text_add(text, " draws.");

    uint64_t steps = 0;
    for (size_t i = 0; i < draws->chain_count; i++)
        steps += draws->chains[i].steps;
    if (made == 0 && steps > 0 && steps < draws->chain_count * draws->warmup_steps)
        text_format(text, "\n  Warm-up had taken %" PRIu64 " of its %zu steps, over all chains.", steps,
                    draws->chain_count * draws->warmup_steps);
}

static void check_completeness(Text *text, const Evidence *evidence)
{
    const pmjit_draws *draws = evidence->draws;
    const pmjit_summary *summary = evidence->summary;
    bool is_uneven = summary->used_chains * summary->used_length < draws_total_length(draws) ||
                     (summary->used_chains > 0 && summary->used_chains < draws->chain_count);
    if (draws->outcome != PMJIT_OUTCOME_COMPLETE && draws->outcome != PMJIT_OUTCOME_GAVE_UP)
        add_cause_of_ending(text, draws);
    else if (is_uneven)
        text_add(text, "the chains differ in length.");
    if (is_uneven)
        text_format(text, "\n  The summary takes the first %zu draws from %zu of the %zu chains.",
                    summary->used_length, summary->used_chains, draws->chain_count);
}

static double variation(const ColumnSummary *row)
{
    return row->kind != COLUMN_CONSTANT;
}

static void check_sufficiency(Text *text, const Evidence *evidence)
{
    const pmjit_summary *summary = evidence->summary;
    if (summary->used_length == 0)
        text_add(text, "there are no draws to summarise.");
    else if (summary->used_length < FEWEST_DRAWS)
        text_format(
            text,
            "R-hat and effective sample sizes are not available with fewer than %d draws in a chain.\n"
            "  Nothing shows that these draws can be trusted. Try more draws.",
            FEWEST_DRAWS);
    else if (summary->judged_count == summary->first_variable)
        text_add(text, "the draws have no variables.");
    else if (find_culprits(summary, VARIABLES_ONLY, variation, 0).count == 0)
        text_add(text, "every draw is the same, so the chains are stuck and say nothing of the posterior.\n"
                       "  Try a longer warm-up or other initial values.");
    else if (summary->used_chains < 2)
        text_add(text, "R-hat is not available with one chain, so nothing shows that it has converged.\n"
                       "  Try 4 chains.");
}

/* Copies agree perfectly, and so would fool R-hat. */
static void check_twins(Text *text, const Evidence *evidence)
{
    enum { MOST_COMPARED = 256 };
    const pmjit_draws *draws = evidence->draws;
    size_t length = evidence->summary->used_length,
           size = length * draws->columns.names.count * sizeof(double);
    if (length < FEWEST_DRAWS || find_culprits(evidence->summary, VARIABLES_ONLY, variation, 0).count == 0)
        return;
    for (size_t i = 0; i < draws->chain_count && i < MOST_COMPARED; i++) {
        for (size_t j = 0; j < i && draws->chains[i].rows.length >= length; j++) {
            if (draws->chains[j].rows.length >= length &&
                memcmp(draws_row(draws, i, 0), draws_row(draws, j, 0), size) == 0) {
                text_format(text,
                            "chains %zu and %zu hold the same draws, so R-hat and ESS flatter them.\n"
                            "  Give each chain a seed or a number of its own.",
                            draws->chains[j].number, draws->chains[i].number);
                return;
            }
        }
    }
}

static double infinitude(const ColumnSummary *row)
{
    return row->kind == COLUMN_NOT_FINITE;
}

static void check_finiteness(Text *text, const Evidence *evidence)
{
    Culprits culprits = find_culprits(evidence->summary, WITH_LOG_DENSITY, infinitude, 0);
    if (culprits.count == 0)
        return;
    text_add(text, "there is no summary of ");
    add_culprits(text, evidence->summary, &culprits, NULL);
    text_add(text, ", as some draws are NaN or infinite.\n"
                   "  Look in the definition for an overflow, a division by 0 or an argument out of range.");
}

/* ---- The sampler's own signs ---- */

/* Writes "3 of 4000 draws (0.075%)" and returns true, unless the count over all chains is 0. */
static bool add_share(Text *text, const Evidence *evidence, pmjit_chain_figure figure)
{
    double count = 0;
    for (size_t i = 0; i < evidence->summary->chain_count; i++)
        count += fmax(evidence->summary->chains[i].figures[figure], 0);
    size_t total = draws_total_length(evidence->draws);
    double percent = 100 * count / (double)total;
    if (count > 0)
        text_format(text, "%.0f of %zu draws (%.*g%%)", count, total, percent < 10 ? 2 : 3, percent);
    return count > 0;
}

static double divergence_shift(const ColumnSummary *row)
{
    return fabs(row->divergence_shift);
}

static void add_side(Text *text, const ColumnSummary *row)
{
    text_add(text, row->divergence_shift < 0 ? " is low" : " is high");
}

static void add_place_of_divergences(Text *text, const pmjit_summary *summary)
{
    /* By chance alone, the largest of n standard scores is about √(2 log n). */
    double threshold = 1 + sqrt(2 * log((double)summary->judged_count));
    Culprits culprits = find_culprits(summary, VARIABLES_ONLY, divergence_shift, threshold);
    bool is_clear = culprits.count > 0;
    if (!is_clear)
        culprits = find_culprits(summary, VARIABLES_ONLY, divergence_shift, 0);
    if (culprits.count == 0)
        return;
    culprits.count = is_clear ? named_count(&culprits) : 1;
    text_add(text, is_clear ? "  They gather where "
                            : "  No variable clearly sets them apart, but they lean most to where ");
    add_culprits(text, summary, &culprits, add_side);
    text_add(text, ".\n");
}

static void check_divergences(Text *text, const Evidence *evidence)
{
    uint64_t dropped = 0;
    for (size_t i = 0; i < evidence->draws->chain_count; i++)
        dropped += evidence->draws->chains[i].thinned_divergences;
    bool are_kept = add_share(text, evidence, PMJIT_CHAIN_DIVERGENCES);
    if (!are_kept && dropped == 0)
        return;
    if (dropped > 0)
        text_format(text, "%s%" PRIu64 " of the steps that thinning dropped", are_kept ? " and " : "",
                    dropped);
    text_add(text, " diverged, so the chains may have missed part of the posterior.\n");

    add_place_of_divergences(text, evidence->summary);
    text_add(text,
             "  Try a higher target acceptance, such as 0.99. If they remain, write hierarchical\n"
             "  parameters in non-centred form, and give each bounded parameter a type with that bound.");
}

static double least_ess(const ColumnSummary *row)
{
    return fmin(row->figures[PMJIT_FIGURE_ESS_BULK], row->figures[PMJIT_FIGURE_ESS_TAIL]);
}

static double slowness(const ColumnSummary *row)
{
    return -least_ess(row);
}

static void check_depth(Text *text, const Evidence *evidence)
{
    if (!add_share(text, evidence, PMJIT_CHAIN_MAX_DEPTH_HITS))
        return;
    text_add(text, " stopped at the maximum tree depth, which is slow but does not bias them.\n");
    Culprits culprits = find_culprits(evidence->summary, VARIABLES_ONLY, slowness, -INFINITY);
    culprits.count = named_count(&culprits);
    if (culprits.count > 0) {
        text_add(text, "  Slowest to mix: ");
        add_culprits(text, evidence->summary, &culprits, NULL);
        text_add(text, ".\n");
    }
    text_add(
        text,
        "  Try centring and scaling the predictors, a longer warm-up with the dense metric, or a higher\n"
        "  maximum depth.");
}

static double energy_correlation(const ColumnSummary *row)
{
    return fabs(row->energy_correlation);
}

static void check_energy(Text *text, const Evidence *evidence)
{
    const pmjit_summary *summary = evidence->summary;
    size_t count = 0;
    double lowest = MIN_EBFMI;
    for (size_t i = 0; i < summary->chain_count; i++) {
        count += summary->chains[i].figures[PMJIT_CHAIN_EBFMI] <= MIN_EBFMI;
        lowest = fmin(lowest, summary->chains[i].figures[PMJIT_CHAIN_EBFMI]);
    }
    if (count == 0)
        return;
    text_format(
        text, "E-BFMI is %g or less in %zu of %zu chains (down to %.2g), so the tails are poorly explored.\n",
        MIN_EBFMI, count, summary->chain_count, lowest);
    Culprits culprits = find_culprits(summary, VARIABLES_ONLY, energy_correlation, 0.5);
    if (culprits.count > 0) {
        text_add(text, "  The energy moves with ");
        add_culprits(text, summary, &culprits, NULL);
        text_add(text, ".\n");
    }
    text_add(text, "  Try a non-centred form for hierarchical parameters, or priors with lighter tails.");
}

/* ---- Convergence ---- */

static double rhat(const ColumnSummary *row)
{
    return row->figures[PMJIT_FIGURE_RHAT];
}

static void add_rhat(Text *text, const ColumnSummary *row)
{
    text_format(text, " (%.4g)", rhat(row));
}

static void check_rhat(Text *text, const Evidence *evidence)
{
    Culprits culprits = find_culprits(evidence->summary, WITH_LOG_DENSITY, rhat, MAX_RHAT);
    if (culprits.count == 0)
        return;
    text_format(text, "the chains disagree: R-hat is above %g for ", MAX_RHAT);
    add_culprits(text, evidence->summary, &culprits, add_rhat);
    text_add(text,
             ".\n  Try more warm-up and more draws. If it stays, look for several modes, or for parameters\n"
             "  that the data and priors do not pin down.");
}

static void add_ess(Text *text, const ColumnSummary *row)
{
    text_format(text, " (%.0f)", floor(least_ess(row)));
}

static void check_ess(Text *text, const Evidence *evidence)
{
    double wanted = MIN_ESS_PER_CHAIN * (double)evidence->summary->used_chains;
    Culprits culprits = find_culprits(evidence->summary, WITH_LOG_DENSITY, slowness, -wanted);
    if (culprits.count == 0)
        return;
    text_format(text, "the effective sample size (ESS) is below %.0f for ", wanted);
    add_culprits(text, evidence->summary, &culprits, add_ess);
    text_add(
        text,
        ".\n  Their means and quantiles are rough. Try more draws, or a form of the model in which they\n"
        "  are less correlated.");
}

static void check_target(Text *text, const Evidence *evidence)
{
    const pmjit_draws *draws = evidence->draws;
    const pmjit_summary *summary = evidence->summary;
    if (draws->target_ess == 0 || draws->outcome == PMJIT_OUTCOME_COMPLETE ||
        draws->outcome == PMJIT_OUTCOME_UNFINISHED)
        return;
    text_format(text, "the target of an ESS of %.0f, with chains that agree, was not reached",
                draws->target_ess);
    if (draws->outcome == PMJIT_OUTCOME_GAVE_UP)
        text_format(text, ": the run gave up at\n  its cap of %zu draws in each chain",
                    draws->planned_length);
    text_add(text, ".");
    Culprits slow = find_culprits(summary, WITH_LOG_DENSITY, slowness, -draws->target_ess);
    Culprits apart = find_culprits(summary, WITH_LOG_DENSITY, rhat, MAX_RHAT);
    if (slow.count + apart.count > 0) {
        text_add(text, slow.count ? "\n  The ESS is lowest for " : "\n  R-hat is highest for ");
        add_culprits(text, summary, slow.count ? &slow : &apart, slow.count ? add_ess : add_rhat);
        text_add(text, ".");
    }
}

bool warnings_write(pmjit_summary *summary, const pmjit_draws *draws)
{
    static void (*const checks[])(Text *, const Evidence *) = {
        check_completeness, check_target, check_sufficiency, check_twins, check_finiteness,
        check_divergences,  check_depth,  check_energy,      check_rhat,  check_ess};
    for (size_t i = 0; i < sizeof checks / sizeof *checks; i++) {
        Text text = {0};
        text_add(&text, "warning: ");
        size_t prefix_length = text.length;
        checks[i](&text, &(Evidence){summary, draws});
        if (!text.failed && text.length == prefix_length)
            text_discard(&text);
        else if (!text_list_take(&summary->warnings, &text))
            return false;
    }
    return true;
}
