/* Carries the labels of text columns to the axes that they index. It takes a rehearsal of its own, so that a
 * model without text pays nothing, and so that each parameter and `:=` quantity is a plain array in memory.
 * Axes that an expression walks along in step are joined, so `a[town]` labels `z` in `a = μ + τ * z`. */
#ifndef DSL_BIND_MODEL_LABELS_H
#define DSL_BIND_MODEL_LABELS_H

#include "dsl/bind/arrays/index.h"
#include "lib/data/data.h"

/* NULL if the model mentions no text column. */
Labels *labels_new(Binder *b);

/* The text column that the value's cells are read from, or NULL. */
const DataArray *text_column_of(const Binder *b, Value value);

/* "\nhelp: …" on how to size an array by the labels of a column, or by any if it is NULL; or "". */
const char *advice_on_labels(Binder *b, const char *array, const DataArray *column);

/* These do nothing outside the rehearsal. The first returns a stand-in for a variable of the draws. */
Value labels_note_variable(Binder *b, const char *name, Value value);
void labels_note_result(Binder *b, Ref fetch, const Domain *domain, Ref source);
void labels_note_indices(Binder *b, const Ast *base, Value source, const Value *indices, int count);
void labels_note_categories(Binder *b, Value left, Value distribution);
void labels_note_operator(Binder *b, const char *name, Value left, Value right);

/* Gives a variable of a layout its labels, from the rehearsal or else from the fitted layout. */
void labels_attach(Binder *b, Arena *arena, pmjit_variable *variable);

#endif
