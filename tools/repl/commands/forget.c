/* `forget`: takes things out of the session. */
#include <string.h>

#include "tools/repl/model.h"

static Status forget_all_data(Session *session)
{
    pmjit_error *error = NULL;
    pmjit_data *empty = pmjit_data_new(&error);
    if (!empty)
        return report_error(error);
    pmjit_data_free(session->store.data);
    session->store.data = empty;
    return STATUS_OK;
}

/* Returns whether the model or the definitions had any. */
static bool forget_statements(Session *session, const char *name)
{
    char *definitions = pmjit_text_without(session->definitions, name, NULL);
    char *text = session->store.text ? pmjit_text_without(session->store.text, name, NULL) : NULL;
    if (definitions)
        replace_text(&session->definitions, definitions);
    if (text) {
        pmjit_outline *outline = pmjit_outline_new(text, NULL, NULL);
        model_set(session, outline && pmjit_outline_kind(outline) != PMJIT_TEXT_DEFINITIONS ? text : NULL);
        pmjit_outline_free(outline);
    }
    bool had_any = definitions || text;
    pmjit_text_free(definitions);
    pmjit_text_free(text);
    return had_any;
}

static Status forget(Session *session, const char *name)
{
    Store *store = &session->store;
    const char *what;
    if (pmjit_data_find(store->data, name)) {
        pmjit_error *error = NULL;
        if (!pmjit_data_remove(store->data, name, &error))
            return report_error(error);
        what = "the value of";
    } else if (store_fit(store, name)) {
        store_remove_fit(store, store_fit(store, name));
        what = "the fit";
    } else if (forget_statements(session, name)) {
        what = "the lines about";
    } else if (strcmp(name, "model") == 0) {
        model_set(session, NULL);
        replace_text(&session->model_path, NULL);
        what = "the";
    } else if (strcmp(name, "data") == 0) {
        if (forget_all_data(session) != STATUS_OK)
            return STATUS_FAULT;
        what = "all the";
    } else {
        return report_fault("there is no value or fit `%s`, and no line of the model is about it alone",
                            name);
    }
    printf("forgot %s %s\n", what, name);
    return STATUS_OK;
}

static Status run(const Arguments *arguments)
{
    Session *session = session_of(arguments);
    Status status = STATUS_OK;
    bool touches_model = false;
    for (size_t i = 0; status == STATUS_OK && i < arguments->operand_count; i++) {
        bool is_fit = store_fit(&session->store, arguments->operands[i]);
        status = forget(session, arguments->operands[i]);
        touches_model |= status == STATUS_OK && !is_fit;
    }
    if (touches_model)
        model_describe_again(session);
    return status;
}

const Command forget_command = {
    .name = "forget",
    .summary = "drop a value, a fit, or a name's lines of the model",
    .details =
        "Drops the value of each NAME, or else the fit, or else the lines of the model that are about it\n"
        "alone. `forget model` and `forget data` start afresh. `undo` brings the model back.",
    .example = "γ fit1",
    .operands = "NAME...",
    .is_repl_only = true,
    .run = run,
};
