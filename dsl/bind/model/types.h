/* The types of parameters. A type's transform is in prelude/transforms.pmj, under its family's name. */
#ifndef DSL_BIND_MODEL_TYPES_H
#define DSL_BIND_MODEL_TYPES_H

#include "dsl/bind/binder.h"

struct TypeInfo {
    const char *name, *family;
    int fewest_sizes, most_sizes;
    bool is_square;      /* its one size is that of both axes */
    double lower, upper; /* on each cell */
    unsigned traits;     /* of its values */
};

/* Ends with a NULL name. */
extern const TypeInfo type_infos[];

Value make_type(Binder *b, const Symbol *name, const Value *arguments, int count);
Value bounded_type(Binder *b, Shape shape, Value lower, Value upper);

/* The type of a matrix with one value of `type` in each column, or VALUE_NONE if there is none. */
Value type_of_columns(Binder *b, Value type, Shape batch);

/* A type, or a tuple that holds one. */
bool is_type(Value value);

/* Whether its only constraints are bounds on each cell. */
bool is_bounded_type(Value type);
void type_bounds(Binder *b, Value type, Value *lower, Value *upper);
const char *type_text(Binder *b, Value type);

/* Calls the prelude's `_VERB_FAMILY(value, …)` with the type's own arguments after the value. */
Value call_transform(Binder *b, const char *verb, Value type, Value value);
bool has_transform(Binder *b, const char *verb, Value type);
Shape unconstrained_shape(Binder *b, Value type);

/* Fails if data breaks its type; returns it with what the type says of its structure. */
Value checked_against_type(Binder *b, const char *name, Value value, Value type);

#endif
