#include "tools/repl/language.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "tools/repl/draws.h"
#include "tools/repl/model.h"
#include "tools/repl/values.h"

static bool is_unknown_with_no_data(const Session *session, pmjit_use use, const char *name)
{
    return use == PMJIT_USE_MODELLED && !pmjit_data_find(session->store.data, name);
}

/* An assignment does if it sets one of the model's own names, or uses one that has no value outside it, or
 * gives a name that the model needs a value that cannot be had yet. So does a call of the model, which is its
 * instance. */
static bool belongs_to_model(const Session *session, const pmjit_outline *typed, const char *text)
{
    pmjit_outline *model = model_outline(session);
    if (!model)
        return false;
    bool assigns = false, involves = false, supplies = false, waits = false;
    const char *name;
    for (size_t i = 0; (name = pmjit_outline_name(typed, i)); i++) {
        pmjit_use there = outline_use_of(model, name), here = pmjit_outline_use(typed, i);
        bool is_set = here == PMJIT_USE_ASSIGNED || here == PMJIT_USE_CONSTANT;
        assigns |= is_set;
        supplies |= is_set && there == PMJIT_USE_NEEDED;
        waits |= here == PMJIT_USE_NEEDED && !pmjit_data_find(session->store.data, name);
        involves |= there == PMJIT_USE_ASSIGNED ||
                    (is_set ? there == PMJIT_USE_CONSTANT : is_unknown_with_no_data(session, there, name));
    }
    char *call = format_text("%s(", pmjit_outline_model_name(model));
    bool is_instance = pmjit_outline_kind(model) == PMJIT_TEXT_MODEL && strstr(text, call) &&
                       mentions(text, pmjit_outline_model_name(model));
    free(call);
    pmjit_outline_free(model);
    return (assigns && involves) || (supplies && waits) || is_instance;
}

/* The model gets a function that it calls, and a constant that it has, so that its text stays whole. */
static Status define(Session *session, const pmjit_outline *typed, const char *text)
{
    pmjit_error *error = NULL;
    char *definitions = pmjit_text_revise(session->definitions, text, NULL, &error);
    if (!definitions)
        return report_error(error);
    replace_text(&session->definitions, definitions);
    pmjit_text_free(definitions);
    bool is_used = false;
    const char *name;
    for (size_t i = 0; (name = pmjit_outline_name(typed, i)); i++) {
        printf("defined %s\n", name);
        is_used |= session->store.text && mentions(session->store.text, name);
    }
    return is_used ? model_revise(session, text) : STATUS_OK;
}

static Status run_outlined(Session *session, const pmjit_outline *typed, const char *text)
{
    switch (pmjit_outline_kind(typed)) {
    case PMJIT_TEXT_MODEL: return model_adopt(session, text, NULL);
    case PMJIT_TEXT_STATEMENTS: return model_revise(session, text);
    case PMJIT_TEXT_DEFINITIONS: return pmjit_outline_count(typed) ? define(session, typed, text) : STATUS_OK;
    default:
        return belongs_to_model(session, typed, text) ? model_revise(session, text)
                                                      : values_calculate(session, typed, text);
    }
}

/* Text that does not parse may only name a cell by a label that is no name, as `a[New York]` does. */
static Status run_with_labels(Session *session, const char *text, pmjit_error *fault)
{
    const StoredFit *fit = store_latest_fit(&session->store);
    char *spelled = fit ? draws_spell_cells(fit->draws, session->store.data, text) : NULL;
    pmjit_outline *typed = spelled ? pmjit_outline_new(spelled, NULL, NULL) : NULL;
    bool is_calculation = typed && pmjit_outline_kind(typed) == PMJIT_TEXT_CALCULATION;
    Status status = is_calculation ? values_calculate(session, typed, spelled) : report_error(fault);
    if (is_calculation)
        pmjit_error_free(fault);
    pmjit_outline_free(typed);
    free(spelled);
    return status;
}

/* In a model, a line that starts with a sign is a slip. Here it is a sum to work out. */
static Status run_signed(Session *session, const char *text)
{
    char *enclosed = format_text("(%s\n)", text);
    Status status = language_run(session, enclosed);
    free(enclosed);
    return status;
}

Status language_run(Session *session, const char *text)
{
    const char *start = text + strspn(text, " \t");
    if (*start == '-' || *start == '+')
        return run_signed(session, text);
    if (starts_with(start, "@model"))
        return model_adopt(session, text, NULL);
    pmjit_error *error = NULL;
    pmjit_outline *typed = pmjit_outline_new(text, "input", &error);
    Status status = typed ? run_outlined(session, typed, text) : run_with_labels(session, text, error);
    pmjit_outline_free(typed);
    return status;
}

bool language_is_of_model(const char *text)
{
    pmjit_outline *outline = pmjit_outline_new(text, NULL, NULL);
    bool is_of_model = outline ? pmjit_outline_kind(outline) >= PMJIT_TEXT_STATEMENTS
                               : strchr(text, '~') || strstr(text, "@model");
    pmjit_outline_free(outline);
    return is_of_model;
}

/* Without data there is no telling an outcome from a parameter, so then it must have names of its own. */
static bool stands_alone(const Session *session, const pmjit_outline *pasted, const pmjit_outline *model)
{
    bool observes = false, leans = false, shares = false;
    const char *name;
    for (size_t i = 0; (name = pmjit_outline_name(pasted, i)); i++) {
        pmjit_use here = pmjit_outline_use(pasted, i), there = outline_use_of(model, name);
        bool has_value = pmjit_data_find(session->store.data, name);
        observes |= has_value && here == PMJIT_USE_MODELLED;
        leans |= here == PMJIT_USE_NEEDED && !has_value && there && there != PMJIT_USE_NEEDED;
        shares |= !has_value && there;
    }
    return !leans && (observes || !shares);
}

Status language_run_pasted(Session *session, const char *text)
{
    pmjit_outline *pasted = pmjit_outline_new(text, NULL, NULL), *model = model_outline(session);
    bool is_new = !pasted || !model || pmjit_outline_kind(pasted) == PMJIT_TEXT_MODEL ||
                  stands_alone(session, pasted, model);
    pmjit_outline_free(pasted);
    pmjit_outline_free(model);
    return is_new ? model_adopt(session, text, NULL) : model_revise(session, text);
}

static void list_outline(pmjit_outline *outline, Strings *words)
{
    for (size_t i = 0; outline && i < pmjit_outline_count(outline); i++)
        strings_add(words, "%s", pmjit_outline_name(outline, i));
    pmjit_outline_free(outline);
}

void language_list_words(const Session *session, Strings *words)
{
    static const char *const keywords[] = {"@model", "begin",    "const", "else",   "elseif", "end", "false",
                                           "for",    "function", "if",    "return", "target", "true"};
    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++)
        strings_add(words, "%s", keywords[i]);
    for (size_t i = 0; i < pmjit_vocabulary_count(session->vocabulary); i++)
        strings_add(words, "%s", pmjit_vocabulary_name(session->vocabulary, i));
    for (size_t i = 0; i < pmjit_data_count(session->store.data); i++)
        strings_add(words, "%s", pmjit_array_name(pmjit_data_array(session->store.data, i)));
    const StoredFit *fit = store_latest_fit(&session->store);
    for (size_t i = 0; fit && i < pmjit_draws_variable_count(fit->draws); i++)
        strings_add(words, "%s", pmjit_draws_variable_name(fit->draws, i));
    list_outline(model_outline(session), words);
    list_outline(pmjit_outline_new(session->definitions, NULL, NULL), words);
}

bool language_knows(const Session *session, const char *word)
{
    Strings words = {0};
    language_list_words(session, &words);
    bool is_known = isdigit((unsigned char)*word);
    for (size_t i = 0; i < words.count; i++)
        is_known |= strcmp(words.items[i], word) == 0;
    strings_free(&words);
    return is_known;
}
