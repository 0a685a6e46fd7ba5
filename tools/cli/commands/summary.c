/* `pmjit summary`, and all that is printed around a summary's table. */
#include "tools/cli/commands/summary.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/input/store.h"

enum { MOST_THREADS = 4096 };

/* ---- The selection ---- */

/* Commas within brackets belong to a name. */
static size_t name_length(const char *list)
{
    size_t length = 0;
    for (bool in_brackets = false; list[length] && (in_brackets || list[length] != ','); length++)
        in_brackets = list[length] == '[' || (in_brackets && list[length] != ']');
    return length;
}

static Status add_names(pmjit_selection *selection, const char *list)
{
    for (;; list += name_length(list) + 1) {
        list += strspn(list, " ");
        size_t length = name_length(list);
        while (length > 0 && list[length - 1] == ' ')
            length--;
        char *name = format_text("%.*s", (int)length, list);
        pmjit_error *error = NULL;
        bool ok = pmjit_selection_add_name(selection, name, &error);
        free(name);
        if (!ok)
            return report_setting_error(error);
        if (!list[name_length(list)])
            return STATUS_OK;
    }
}

/* Returns the rest of the list, which is "" at its end, or NULL if this is no number. */
static const char *take_level(const char *list, double *level, bool *is_percent)
{
    char *end;
    *level = strtod(list, &end);
    if (end == list || !(*level >= 0 && *level <= 100))
        return NULL;
    *is_percent |= *level > 1 || *end == '%';
    end += *end == '%';
    return !*end ? end : *end == ',' && end[1] ? end + 1 : NULL;
}

/* If any level is a percentage, all are. */
static Status add_levels(pmjit_selection *selection, const char *list, const Arguments *arguments)
{
    double level;
    bool is_percent = false;
    for (const char *rest = list; *rest;) {
        rest = take_level(rest, &level, &is_percent);
        if (!rest) {
            arguments_refuse(arguments, "`--quantiles` takes levels such as 0.05,0.95 or 5%%,95%%, not `%s`",
                             list);
            return STATUS_USAGE;
        }
    }
    for (const char *rest = list; rest && *rest;) {
        rest = take_level(rest, &level, &is_percent);
        pmjit_error *error = NULL;
        if (!pmjit_selection_add_quantile(selection, is_percent ? level / 100 : level, &error))
            return report_setting_error(error);
    }
    return STATUS_OK;
}

static Status fill_selection(pmjit_selection *selection, const Arguments *arguments)
{
    const char *list = arguments_text(arguments, "quantiles");
    Status status = list ? add_levels(selection, list, arguments) : STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && (list = arguments_text_at(arguments, "variables", i)); i++)
        status = add_names(selection, list);
    return status;
}

Status summary_make(pmjit_summary **summary, const pmjit_draws *draws, const Arguments *arguments)
{
    *summary = NULL;
    uint64_t threads = 0;
    if (!arguments_count(arguments, "threads", 1, MOST_THREADS, &threads))
        return STATUS_USAGE;
    pmjit_error *error = NULL;
    pmjit_selection *selection = pmjit_selection_new(&error);
    Status status = selection ? fill_selection(selection, arguments) : report_error(error);
    if (status == STATUS_OK) {
        *summary = pmjit_summarise_selection(draws, selection, threads, &error);
        status = *summary ? STATUS_OK : report_setting_error(error);
    }
    pmjit_selection_free(selection);
    return status;
}

/* ---- Printing ---- */

typedef struct {
    size_t shortest, longest;
    uint64_t gradients, seed;
    bool has_one_seed;
} Totals;

/* The file of a chain that is still in warm-up is empty, and does not tell its seed. */
static Totals totals_of(const pmjit_draws *draws)
{
    Totals totals = {.shortest = SIZE_MAX, .seed = pmjit_draws_seed(draws, 0), .has_one_seed = true};
    for (size_t chain = 0; chain < pmjit_draws_chain_count(draws); chain++) {
        size_t length = pmjit_draws_length(draws, chain);
        if (length > 0 && totals.longest == 0)
            totals.seed = pmjit_draws_seed(draws, chain);
        totals.shortest = length < totals.shortest ? length : totals.shortest;
        totals.longest = length > totals.longest ? length : totals.longest;
        totals.gradients += pmjit_draws_gradients(draws, chain);
        totals.has_one_seed &= length == 0 || pmjit_draws_seed(draws, chain) == totals.seed;
    }
    return totals;
}

static void print_run(const pmjit_draws *draws, const Totals *totals)
{
    size_t chains = pmjit_draws_chain_count(draws);
    const char *sampler = pmjit_draws_sampler(draws);
    printf("%s: %zu chain%s of ", pmjit_draws_name(draws), chains, chains == 1 ? "" : "s");
    if (totals->shortest < totals->longest)
        printf("%zu to ", totals->shortest);
    printf("%zu draw%s", totals->longest, totals->longest == 1 ? "" : "s");
    if (*sampler)
        printf(" after %zu of warm-up", pmjit_draws_warmup_steps(draws));
    if (pmjit_draws_thin(draws) > 1)
        printf(", thinned by %zu", pmjit_draws_thin(draws));
    if (*sampler && strcmp(sampler, "nuts") != 0)
        printf(", sampler %s", sampler);
    if (*sampler && totals->has_one_seed)
        printf(", seed %" PRIu64, totals->seed);
    putchar('\n');
}

static void print_text(const pmjit_summary *summary, const pmjit_draws *draws, const Arguments *arguments,
                       const RunTimes *times)
{
    Totals totals = totals_of(draws);
    print_run(draws, &totals);
    if (times) {
        printf("compiled in %.3f s, sampled in %.3f s", times->compile_seconds, times->sample_seconds);
        if (totals.gradients > 0)
            printf(" with %" PRIu64 " gradients", totals.gradients);
        putchar('\n');
    }
    double ess = pmjit_summary_least_ess(summary), rhat = pmjit_summary_highest_rhat(summary);
    bool had_no_fixed_length =
        pmjit_draws_outcome(draws) != PMJIT_OUTCOME_COMPLETE || arguments_has(arguments, "target-ess");
    if (had_no_fixed_length && !isnan(ess))
        printf(isnan(rhat) ? "the lowest ESS is %.0f\n"
                           : "the lowest ESS is %.0f, and the highest R-hat %.3f\n",
               floor(ess), rhat);
    if (totals.longest == 0)
        return;
    putchar('\n');
    if (arguments_has(arguments, "details"))
        summary_print_details(summary, draws, arguments_has(arguments, "all"));
    else
        summary_print(summary, arguments_has(arguments, "all"));
}

static void print_json(const pmjit_summary *summary, const pmjit_draws *draws, const RunTimes *times)
{
    Totals totals = totals_of(draws);
    Writer writer = {0};
    writer_open_object(&writer, NULL);
    writer_text(&writer, "model", pmjit_draws_name(draws));
    writer_text(&writer, "sampler", pmjit_draws_sampler(draws));
    writer_count(&writer, "seed", totals.seed);
    writer_count(&writer, "warmup", pmjit_draws_warmup_steps(draws));
    writer_count(&writer, "draws", totals.shortest);
    writer_count(&writer, "thin", pmjit_draws_thin(draws));
    writer_text(&writer, "outcome", pmjit_outcome_name(pmjit_draws_outcome(draws)));
    writer_count(&writer, "gradients", totals.gradients);
    if (times) {
        writer_number(&writer, "compile_seconds", times->compile_seconds);
        writer_number(&writer, "sample_seconds", times->sample_seconds);
    }
    writer_number(&writer, "least_ess", pmjit_summary_least_ess(summary));
    writer_number(&writer, "highest_rhat", pmjit_summary_highest_rhat(summary));
    summary_write(&writer, summary, draws);
    writer_close_object(&writer);
}

void summary_print_warnings(const pmjit_summary *summary)
{
    for (size_t i = 0; i < pmjit_summary_warning_count(summary); i++)
        report_message(pmjit_summary_warning(summary, i));
}

Status summary_report(const pmjit_summary *summary, const pmjit_draws *draws, const Arguments *arguments,
                      const RunTimes *times)
{
    if (arguments_has(arguments, "json"))
        print_json(summary, draws, times);
    else
        print_text(summary, draws, arguments, times);
    summary_print_warnings(summary);
    return totals_of(draws).longest > 0 ? STATUS_OK : STATUS_FAULT;
}

Status summary_show(const pmjit_draws *draws, const Arguments *arguments)
{
    pmjit_summary *summary;
    Status status = summary_make(&summary, draws, arguments);
    if (status == STATUS_OK)
        status = summary_report(summary, draws, arguments, NULL);
    pmjit_summary_free(summary);
    return status;
}

/* ---- The command ---- */

static Status run(const Arguments *arguments)
{
    const StoredFit *fit = store_fit(arguments->store, arguments->operands[0]);
    if (fit && arguments->operand_count > 1)
        return report_fault(
            "`summary` takes one fit\nhelp: `compare` and `intervals` set several side by side");
    if (fit)
        return summary_show(fit->draws, arguments);
    pmjit_error *error = NULL;
    pmjit_draws *draws = pmjit_draws_read(arguments->operands, arguments->operand_count, &error);
    Status status = draws ? summary_show(draws, arguments) : report_setting_error(error);
    pmjit_draws_free(draws);
    return status;
}

const Command summary_command = {
    .name = "summary",
    .summary = "summarise saved draws, ours or CmdStan's",
    .details =
        "Reads a folder of draws, or one CSV file for each chain, and prints their summary and warnings.\n"
        "It reads CmdStan's files too, and those of a run that is still going or was cut short.",
    .example = "fit --variables mu,sigma --quantiles 0.05,0.95",
    .operands = "DIR-or-FILES",
    .compiles_nothing = true,
    .options =
        (const Option[]){
            SUMMARY_OPTIONS,
            {.name = "threads", .value = "T", .help = "the most threads (default: one for each processor)"},
            {0},
        },
    .run = run,
};
