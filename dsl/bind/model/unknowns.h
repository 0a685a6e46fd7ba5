/* The names that a model uses and does not assign, and how each comes by its value. */
#ifndef DSL_BIND_MODEL_UNKNOWNS_H
#define DSL_BIND_MODEL_UNKNOWNS_H

#include "dsl/bind/binder.h"
#include "lib/data/data.h"

typedef struct Missing Missing;

/* Where a value may come from, in order of precedence. */
typedef enum { FROM_INSTANCE, FROM_CONSTANT, FROM_DATA, FROM_NOWHERE } Origin;

struct Unknown {
    /* From the text and the data */
    const Ast *mention; /* the first in the model */
    int order;          /* of that mention */
    const Ast *instance, *constant, *declaration;
    const Ast *assignment; /* the first, if it is no unknown after all */
    const Ast *prior;      /* where it is first the whole left side of a `~` */
    const Ast *plain_left; /* the same, outside all loops and branches */
    const DataArray *data;
    bool is_assigned_in_loop;
    bool starts_with_prior; /* its first mention is the whole left side of a `~` */
    bool is_observed;       /* it stands on the left of a `~`, whole or indexed */
    const char *why_needed; /* if new data lack it, and its fitted value will not do */
    Missing *missing;
    bool has_discrete_cells; /* from the survey */

    /* Found on first use */
    struct {
        Origin next_origin; /* for a mention inside its own definition */
        bool is_resolving, is_resolved, is_parameter;
        Value value, type;           /* the value may have holes; read_around_missing reads it */
        Value filled, type_of_cells; /* once its missing cells are parameters */
    } state;
};

/* Fills in the first part of every Unknown, and fails if some name can get no value. */
void scan_model(Binder *b);

/* The left side that a name such as `Y` stands for, if the instance says `Y = (Y₁, Y₂)` or `Y = y`. */
const Ast *through_alias(const Binder *b, const Ast *ast);

/* Whether the model observes the given value, if it has one, under this name. */
bool is_outcome(const Binder *b, const Unknown *unknown);

bool is_transposition(const Ast *ast);

/* Steps out of all loops and branches, for work that is done once whatever is around its first use. Returns
 * the context to put back. */
Context step_outside(Binder *b, bool sees_locals);

/* The unknown that an AST_NAME of the user's means here, or NULL. */
Unknown *unknown_at(Binder *b, const Ast *ast);

/* The value of a name that is no variable in sight. */
Value nonlocal_value(Binder *b, const Ast *name);
bool has_given_value(Binder *b, const Ast *name);

/* Makes a parameter of an unknown that only its prior gives a type. */
void resolve_by_prior(Binder *b, Unknown *unknown, Value type);

void bind_declaration(Binder *b, const Ast *ast);

/* Resolves the typed unknowns that only untaken branches mention, and warns of likely slips. */
void finish_unknowns(Binder *b);

bool is_builtin_value(const Binder *b, const Symbol *name);
const char *nearest_given_name(const Binder *b, const char *name);
Shape data_shape(const DataArray *data);
Value data_value(Binder *b, const DataArray *data);

#endif
