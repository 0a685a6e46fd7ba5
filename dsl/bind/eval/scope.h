/* Local variables. Every change is noted on a trail, so that a branch or an abandoned loop can be undone. */
#ifndef DSL_BIND_EVAL_SCOPE_H
#define DSL_BIND_EVAL_SCOPE_H

#include "dsl/bind/binder.h"

/* The variable in sight with that name, or -1. */
int find_variable(const Binder *b, const Symbol *name);
int add_variable(Binder *b, Variable variable);
void change_variable(Binder *b, int index, Variable variable);

/* Gives a variable a new value, through its store if it has one. */
void set_variable(Binder *b, int index, Value value);
Value read_variable(Binder *b, int index);

/* Fails unless the variable has been assigned on every path to here. */
void check_defined(Binder *b, int index);

typedef struct {
    int variables, changes;
} Scope;

Scope scope_begin(const Binder *b);

/* Drops the scope's own variables. Returns whether it changed any other. */
bool scope_end(Binder *b, Scope scope);

/* Drops them, and undoes the changes to the others. */
void scope_undo(Binder *b, Scope scope);

#endif
