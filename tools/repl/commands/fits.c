#include "tools/repl/commands/fits.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/commands.h"
#include "tools/cli/output/table.h"
#include "tools/cli/output/variables.h"

void fits_announce(const Session *session)
{
    const char *name = store_latest_fit(&session->store)->name;
    fflush(stdout);
    fprintf(stderr, "kept as %s\n", name); /* not among the results, which may be JSON */
    if (session->store.fit_count == 1)
        session_hint(session, "`plot` shows whether to trust it. See also hist, trace, intervals, scatter.");
    else
        session_hint(session, "`plot` shows whether to trust it, and `compare` which fit predicts best.");
}

bool fits_allow_name(const char *name)
{
    bool is_name = *name && !isdigit((unsigned char)*name);
    for (const char *at = name; *at; at++)
        is_name &= is_name_byte(*at);
    return is_name && !session_find_command(name);
}

bool fits_check_name(const char *name)
{
    if (fits_allow_name(name))
        return true;
    report_fault("a fit cannot be called `%s`: it needs a name as a variable would, and not a command's",
                 name);
    return false;
}

static void add_figure(Table *table, double value, int decimals)
{
    if (isfinite(value))
        table_add(table, "%.*f", decimals, value);
    else
        table_add(table, "n/a");
}

static Status add_row(Table *table, const StoredFit *fit)
{
    pmjit_error *error = NULL;
    pmjit_summary *summary = pmjit_summarise(fit->draws, 0, &error);
    if (!summary)
        return report_error(error);
    table_add(table, "%s", fit->name);
    table_add(table, "%s", pmjit_draws_name(fit->draws));
    table_add(table, "%s", pmjit_draws_sampler(fit->draws));
    table_add(table, "%zu", total_length(fit->draws));
    add_figure(table, floor(pmjit_summary_least_ess(summary)), 0);
    add_figure(table, pmjit_summary_highest_rhat(summary), 3);
    table_add(table, "%zu", pmjit_summary_warning_count(summary));
    table_add(table, "%s", pmjit_outcome_name(pmjit_draws_outcome(fit->draws)));
    pmjit_summary_free(summary);
    return STATUS_OK;
}

static Status list(const Arguments *arguments)
{
    static const char *const headings[] = {"fit",       "model",         "sampler",  "draws",
                                           "least ESS", "highest R-hat", "warnings", "run"};
    const Store *store = arguments->store;
    if (store->fit_count == 0) {
        puts("there is no fit yet; `sample` makes one");
        return STATUS_OK;
    }
    Table table = {.alignments = "lllrrrrl"};
    for (size_t i = 0; i < sizeof headings / sizeof *headings; i++)
        table_add(&table, "%s", headings[i]);
    Status status = STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && i < store->fit_count; i++)
        status = add_row(&table, &store->fits[i]);
    table_finish(&table, stdout);
    return status;
}

const Command fits_command = {
    .name = "fits",
    .summary = "list the fits so far",
    .details =
        "Lists the fits, the latest last. Each `sample` keeps one, as fit1, fit2 and so on, or under your\n"
        "own name with `NAME = sample`. A command that takes a fit uses the latest unless you name one.",
    .takes_no_model = true,
    .is_repl_only = true,
    .run = list,
};

static Status rename_fit(const Arguments *arguments)
{
    const Store *store = arguments->store;
    size_t count = arguments->operand_count;
    if (count > 2)
        return report_fault("`rename` takes a fit and its new name");
    const char *name = arguments->operands[count - 1];
    StoredFit *fit = count == 2 ? store_fit(store, arguments->operands[0]) : store_latest_fit(store);
    if (!fit)
        return count == 2 ? report_fault("there is no fit `%s`; `fits` lists them", arguments->operands[0])
                          : report_fault(NO_FIT_YET);
    if (store_fit(store, name))
        return report_fault("there is a fit `%s` already", name);
    if (!fits_check_name(name))
        return STATUS_FAULT;
    printf("%s is now %s\n", fit->name, name);
    replace_text(&fit->name, name);
    return STATUS_OK;
}

const Command rename_command = {
    .name = "rename",
    .summary = "give a fit another name",
    .details = "Renames a fit, by default the latest.",
    .example = "fit1 pooled",
    .operands = "FIT NAME",
    .is_repl_only = true,
    .run = rename_fit,
};

static Status compare(const Arguments *arguments)
{
    Store *store = arguments->store;
    Strings names = {0};
    for (size_t i = 0; i < arguments->operand_count; i++)
        strings_add(&names, "%s", arguments->operands[i]);
    for (size_t i = 0; arguments->operand_count == 0 && i < store->fit_count; i++)
        strings_add(&names, "%s", store->fits[i].name);
    Status status =
        names.count < 2
            ? report_fault("it takes two fits to compare\nhelp: change the model and `sample` again")
            : commands_run(&loo_command, store, (int)names.count, names.items);
    strings_free(&names);
    return status;
}

const Command compare_command = {
    .name = "compare",
    .summary = "say which fit predicts best",
    .details = "Runs `loo` on these fits, or on all of them. They must be fits to the same observations.",
    .example = "fit1 fit2",
    .operands = "[FIT...]",
    .is_repl_only = true,
    .run = compare,
};
