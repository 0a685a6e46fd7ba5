/* Part of pmjit.h: reading and revising the text of a model, without its data. */
#ifndef PMJIT_TEXT_H
#define PMJIT_TEXT_H

/* ---- Outlines ---- */

typedef struct pmjit_outline pmjit_outline;

/* Parses a model, or any statements and functions, and lists their names. Messages call the text
 * `source_name`, which may be NULL. */
PMJIT_API pmjit_outline *pmjit_outline_new(const char *text, const char *source_name, pmjit_error **error);
PMJIT_API void pmjit_outline_free(pmjit_outline *outline);

/* Later releases may add kinds. */
typedef enum {
    PMJIT_TEXT_DEFINITIONS = 1, /* functions and constants, or nothing at all */
    PMJIT_TEXT_CALCULATION = 2, /* what pmjit_evaluate takes */
    PMJIT_TEXT_STATEMENTS = 3,  /* with a `~`, `::`, `:=` or `target +=`, but no `@model` */
    PMJIT_TEXT_MODEL = 4        /* with `@model` */
} pmjit_text_kind;

PMJIT_API pmjit_text_kind pmjit_outline_kind(const pmjit_outline *outline);

/* The name after `@model`, or "model". */
PMJIT_API const char *pmjit_outline_model_name(const pmjit_outline *outline);

/* What the text makes of a name. The first two are its unknowns. Later releases may add uses. */
typedef enum {
    PMJIT_USE_NEEDED = 1,   /* only data can give it a value */
    PMJIT_USE_MODELLED = 2, /* it has a type or a prior: a parameter, unless the data gives it a value */
    PMJIT_USE_ASSIGNED = 3,
    PMJIT_USE_CONSTANT = 4,
    PMJIT_USE_FUNCTION = 5 /* one entry for each definition */
} pmjit_use;

/* The names, normalised, with the unknowns in the order of their first mention. An index past the end gives
 * NULL, or the use 0. */
PMJIT_API size_t pmjit_outline_count(const pmjit_outline *outline);
PMJIT_API const char *pmjit_outline_name(const pmjit_outline *outline, size_t index);
PMJIT_API pmjit_use pmjit_outline_use(const pmjit_outline *outline, size_t index);

/* The text that defines a function, or a constant (as "const K = 3"). NULL for any other name. */
PMJIT_API const char *pmjit_outline_definition(const pmjit_outline *outline, size_t index);

/* ---- Revisions ----
 * Both return a new text, for pmjit_text_free, with the comments and the layout of the old. */

/* Puts each statement, function or constant of `change` in the model. It takes the place of the `~` with the
 * same left side, or of the type, assignment or definition of the same name; so does a call of the model, of
 * its instance. A new one goes before the first statement that needs it, or else last. Where it is not clear
 * which statement is meant, that is a PMJIT_ERROR_MODEL. Messages call the change `source_name`, or "input".
 */
PMJIT_API char *pmjit_text_revise(const char *text, const char *change, const char *source_name,
                                  pmjit_error **error);

/* Leaves out the statements that only give `name` a type, a prior or a value, and its definitions. It is a
 * PMJIT_ERROR_ARGUMENT if there are none. */
PMJIT_API char *pmjit_text_without(const char *text, const char *name, pmjit_error **error);

#endif
