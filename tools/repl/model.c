#include "tools/repl/model.h"

#include <stdlib.h>
#include <string.h>

#include "tools/cli/input/inputs.h"
#include "tools/cli/output/colour.h"
#include "tools/cli/output/variables.h"
#include "tools/repl/commands/limit.h"

pmjit_outline *model_outline(const Session *session)
{
    return session->store.text ? pmjit_outline_new(session->store.text, NULL, NULL) : NULL;
}

static size_t outline_find(const pmjit_outline *outline, const char *name, bool is_function)
{
    size_t i = 0;
    while (i < pmjit_outline_count(outline) &&
           (strcmp(pmjit_outline_name(outline, i), name) != 0 ||
            (pmjit_outline_use(outline, i) == PMJIT_USE_FUNCTION) != is_function))
        i++;
    return i;
}

pmjit_use outline_use_of(const pmjit_outline *outline, const char *name)
{
    return pmjit_outline_use(outline, outline_find(outline, name, false));
}

/* ---- Definitions from elsewhere ---- */

static bool lacks(const pmjit_outline *own, const pmjit_outline *source, size_t index, const pmjit_data *data)
{
    const char *name = pmjit_outline_name(source, index);
    if (pmjit_outline_use(source, index) == PMJIT_USE_FUNCTION)
        return !pmjit_outline_name(own, outline_find(own, name, true));
    pmjit_use use = outline_use_of(own, name);
    return pmjit_outline_use(source, index) == PMJIT_USE_CONSTANT && (!use || use == PMJIT_USE_NEEDED) &&
           !pmjit_data_find(data, name);
}

char *with_definitions(const char *text, const char *source, const pmjit_data *data, bool go_last)
{
    char *whole = format_text("%s", text);
    pmjit_outline *own = pmjit_outline_new(text, NULL, NULL);
    pmjit_outline *offered = own && source ? pmjit_outline_new(source, NULL, NULL) : NULL;
    size_t count = offered ? pmjit_outline_count(offered) : 0;
    bool *is_taken = allocate(count, sizeof *is_taken);
    for (size_t i = 0; i < count;) {
        if (is_taken[i] || !lacks(own, offered, i, data) ||
            !mentions(whole, pmjit_outline_name(offered, i))) {
            i++;
            continue;
        }
        const char *definition = pmjit_outline_definition(offered, i);
        char *longer = format_text("%s\n%s", go_last ? whole : definition, go_last ? definition : whole);
        free(whole);
        whole = longer;
        is_taken[i] = true;
        i = 0; /* it may call others */
    }
    free(is_taken);
    pmjit_outline_free(offered);
    pmjit_outline_free(own);
    return whole;
}

/* ---- How it stands ---- */

static pmjit_layout *bind(const Session *session, const char *text, const char *path, pmjit_error **error)
{
    pmjit_options *options = limited_options(session, error);
    pmjit_layout *layout = NULL;
    if (options && (!path || pmjit_options_set(options, "source-name", path, error)))
        layout = pmjit_check(text, session->store.data, options, error);
    pmjit_options_free(options);
    return layout;
}

/* Whether more data, or a statement yet to come, would mend it. The binder says so in these words. */
static bool is_want_of_value(const pmjit_error *error)
{
    const char *message = pmjit_error_message(error), *found = strstr(message, " no value");
    return found && found < strchrnul(message, '\n');
}

static bool is_sound(const Session *session, const char *text, pmjit_error **fault)
{
    pmjit_error *error = NULL;
    pmjit_layout_free(bind(session, text, NULL, &error));
    bool is_fine = !error || is_want_of_value(error);
    if (is_fine || !fault)
        pmjit_error_free(error);
    else
        *fault = error;
    return is_fine;
}

static size_t print_names(Strings *names, const char *lead)
{
    size_t count = names->count;
    if (count)
        strings_print_wrapped(names, lead, ",");
    strings_free(names);
    return count;
}

static size_t print_role(const pmjit_layout *layout, pmjit_role role, const char *lead)
{
    Strings names = {0};
    for (size_t i = 0; i < pmjit_layout_variable_count(layout); i++) {
        const pmjit_variable *variable = pmjit_layout_variable(layout, i);
        if (pmjit_variable_role(variable) != role)
            continue;
        char *shape = variable_shape_text(variable);
        strings_add(&names, pmjit_variable_rank(variable) ? "%s (%s)" : "%s", pmjit_variable_name(variable),
                    shape);
        free(shape);
    }
    if (role == PMJIT_ROLE_MISSING && names.count) {
        size_t count = names.count;
        strings_free(&names);
        strings_add(&names, "%zu cell%s, estimated too", count, count == 1 ? "" : "s");
    }
    return print_names(&names, lead);
}

static void print_title(const char *name)
{
    printf("%s%s%s: ", colour_code(stdout, COLOUR_BOLD), name, colour_code(stdout, COLOUR_PLAIN));
}

static void describe_bound(const Session *session, const pmjit_layout *layout)
{
    print_title(pmjit_layout_name(layout));
    printf("dimension %zu\n", pmjit_layout_dimension(layout));
    print_role(layout, PMJIT_ROLE_PARAMETER, "  parameters  ");
    print_role(layout, PMJIT_ROLE_MISSING, "  missing     ");
    print_role(layout, PMJIT_ROLE_RECORDED, "  recorded    ");
    bool has_data = print_role(layout, PMJIT_ROLE_DATA, "  data        ") > 0;
    fflush(stdout);
    print_binding_warnings(layout);
    print_data_warnings(layout, session->store.data);
    session_hint(session,
                 has_data ? "`sample` fits it. To change a prior, type its new `~` line."
                 : pmjit_data_count(session->store.data)
                     ? "It uses no data yet. Add a line with a column on the left of `~`."
                     : "It uses no data yet. Add more lines, `load` some data, or `sample` the prior.");
}

static void describe_unbound(const Session *session, const char *state)
{
    pmjit_outline *outline = model_outline(session);
    if (!outline)
        return;
    Strings unknowns = {0}, needed = {0};
    const char *name;
    for (size_t i = 0; (name = pmjit_outline_name(outline, i)); i++) {
        pmjit_use use = pmjit_outline_use(outline, i);
        if (use == PMJIT_USE_NEEDED || use == PMJIT_USE_MODELLED)
            strings_add(&unknowns, "%s", name);
        if (use == PMJIT_USE_NEEDED && !pmjit_data_find(session->store.data, name))
            strings_add(&needed, "%s", name);
    }
    print_title(pmjit_outline_model_name(outline));
    puts(state);
    print_names(&unknowns, "  unknowns    ");
    print_names(&needed, "  no value    ");
    pmjit_outline_free(outline);
}

static Status describe(const Session *session, const char *path, bool is_fault_new)
{
    pmjit_error *error = NULL;
    pmjit_layout *layout = bind(session, session->store.text, path, &error);
    if (layout) {
        describe_bound(session, layout);
        pmjit_layout_free(layout);
        return STATUS_OK;
    }
    bool waits = is_want_of_value(error);
    describe_unbound(session, waits ? "waiting for values" : "at fault");
    if (waits && pmjit_data_count(session->store.data) == 0)
        pmjit_error_free(error);
    else if (waits || !is_fault_new)
        report_error_as_warning(error);
    else
        report_error(error);
    session_hint(session, waits ? "`load` its data, set a value as in `N = 10`, or type a prior."
                                : "Type the line as it should be, or `edit` the model, or `undo`.");
    return waits ? STATUS_OK : STATUS_FAULT;
}

Status model_describe(const Session *session)
{
    return describe(session, NULL, true);
}

void model_describe_again(const Session *session)
{
    if (session->store.text)
        describe(session, NULL, false);
}

/* ---- Changing it ---- */

void model_set(Session *session, const char *text)
{
    const char *old = session->store.text ? session->store.text : "";
    if (strcmp(old, text ? text : "") != 0)
        strings_add(&session->earlier, "%s", old);
    replace_text(&session->store.text, text);
    replace_text(&session->refused, NULL);
}

static Status refuse(Session *session, const char *text, pmjit_error *error)
{
    report_error(error);
    replace_text(&session->refused, text);
    session_hint(session, "%s`edit` opens this text to mend it.",
                 session->store.text ? "The model is unchanged. " : "");
    return STATUS_FAULT;
}

Status model_adopt(Session *session, const char *text, const char *path)
{
    pmjit_error *error = NULL;
    pmjit_outline *outline = pmjit_outline_new(text, path, &error);
    bool is_model = outline && pmjit_outline_kind(outline) != PMJIT_TEXT_DEFINITIONS;
    pmjit_outline_free(outline);
    if (!is_model) {
        if (!error)
            pmjit_fail(&error, PMJIT_ERROR_MODEL, "the text holds no model");
        return refuse(session, text, error);
    }
    char *whole = with_definitions(text, session->definitions, session->store.data, false);
    bool is_as_in_file = strcmp(whole, text) == 0;
    model_set(session, whole);
    free(whole);
    replace_text(&session->model_path, path);
    return describe(session, is_as_in_file ? path : NULL, true);
}

Status model_load(Session *session, const char *path)
{
    pmjit_error *error = NULL;
    char *text = pmjit_text_from_file(path, &error);
    Status status = text ? model_adopt(session, text, path) : report_error(error);
    pmjit_text_free(text);
    return status;
}

/* Values that the session has stay as they are. */
static bool fill_gaps_in_data(Session *session, const pmjit_data *fitted, pmjit_error **error)
{
    pmjit_data *data = pmjit_data_copy(fitted, error);
    bool is_filled = data && pmjit_data_override(data, session->store.data, error) &&
                     pmjit_data_override(session->store.data, data, error);
    pmjit_data_free(data);
    return is_filled;
}

static Status adopt_from_fit(Session *session, const StoredFit *fit)
{
    if (!fit->model)
        return report_fault("`%s` has draws, but no model", fit->name);
    pmjit_error *error = NULL;
    pmjit_record *record = pmjit_record_new(fit->model, &error);
    Status status = record && fill_gaps_in_data(session, pmjit_record_data(record), &error)
                        ? model_adopt(session, pmjit_record_text(record), NULL)
                        : report_error(error);
    pmjit_record_free(record);
    return status;
}

static void print_lost_lines(const char *old, const char *text)
{
    for (; *(old += strspn(old, " \t\n")); old += strcspn(old, "\n")) {
        char *line = format_text("%.*s", (int)strcspn(old, "\n"), old);
        if (!strstr(text, line))
            printf("replaced: %s\n", line);
        free(line);
    }
}

Status model_revise(Session *session, const char *change)
{
    const char *old = session->store.text;
    pmjit_error *error = NULL;
    char *revised = pmjit_text_revise(old ? old : "", change, NULL, &error);
    if (!revised)
        return report_error(error);
    char *text = with_definitions(revised, session->definitions, session->store.data, false);
    pmjit_text_free(revised);
    Status status;
    if (!is_sound(session, text, &error) && (!old || is_sound(session, old, NULL))) {
        status = refuse(session, text, error);
    } else {
        pmjit_error_free(error);
        print_lost_lines(old ? old : "", text);
        model_set(session, text);
        status = model_describe(session);
    }
    free(text);
    return status;
}

/* ---- The commands ---- */

static Status show(const Arguments *arguments)
{
    Session *session = session_of(arguments);
    const char *text = session->store.text;
    if (arguments->operand_count > 1)
        return report_fault("`model` takes one fit or file");
    if (arguments->operand_count == 1) {
        const StoredFit *fit = store_fit(&session->store, arguments->operands[0]);
        return fit ? adopt_from_fit(session, fit) : model_load(session, arguments->operands[0]);
    }
    if (!text)
        return report_fault(NO_MODEL_YET);
    printf("%s%s", text, text[strlen(text) - 1] == '\n' ? "" : "\n");
    return STATUS_OK;
}

const Command model_command = {
    .name = "model",
    .summary = "show the model, or go back to that of a fit",
    .details = "Prints the model's text as it now stands. With a fit or a file, takes that model instead,\n"
               "and any of the fit's data that the session lacks.",
    .example = "fit1",
    .operands = "[FIT-or-FILE]",
    .is_repl_only = true,
    .run = show,
};

static Status undo(const Arguments *arguments)
{
    Session *session = session_of(arguments);
    Strings *earlier = &session->earlier;
    if (earlier->count == 0)
        return report_fault("the model has had no change to undo");
    char *text = earlier->items[--earlier->count];
    replace_text(&session->store.text, *text ? text : NULL);
    replace_text(&session->refused, NULL);
    replace_text(&session->model_path, NULL); /* which may be that of another model */
    free(text);
    if (!session->store.text)
        puts("there is now no model");
    model_describe_again(session);
    return STATUS_OK;
}

const Command undo_command = {
    .name = "undo",
    .summary = "take back the last change to the model",
    .details = "Goes back to the model as it was before the last change. It may be repeated.",
    .takes_no_model = true,
    .is_repl_only = true,
    .run = undo,
};
