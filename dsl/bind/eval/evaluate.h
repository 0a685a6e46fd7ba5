/* Binding the syntax tree, a file for each family of nodes. */
#ifndef DSL_BIND_EVAL_EVALUATE_H
#define DSL_BIND_EVAL_EVALUATE_H

#include "dsl/bind/arrays/index.h"

/* evaluate.c. A statement's value is VALUE_NONE, or what it assigns. `run` is for where none is wanted. */
Value evaluate(Binder *b, const Ast *ast);
void run(Binder *b, const Ast *ast);
Value *evaluate_all(Binder *b, const Ast *const *items, int count);

/* Its shape and traits; it may have no element. It is quick for a variable in a store. */
Value evaluate_outline(Binder *b, const Ast *ast);

/* The indices of an AST_INDEX into `base`. Those along `pinned` axes are 1. */
Value *evaluate_indices(Binder *b, const Ast *ast, Value base, unsigned pinned);

/* What a loop or a comprehension runs over, as a vector, a list or a tuple; and one of its items. */
Value evaluate_iterable(Binder *b, const Ast *ast);
int64_t iterable_length(Value iterable);
Value iterable_item(Binder *b, Value iterable, Ref position);

/* flow.c */
Value bind_block(Binder *b, const Ast *ast, bool wants_value);
Value bind_branch(Binder *b, Ref condition, const Ast *then, const Ast *otherwise, bool wants_value);
Value bind_logic(Binder *b, const Ast *ast); /* && and || */
void bind_return(Binder *b, const Ast *ast);

/* Runs a function's body, in a frame that holds its arguments. */
Value bind_body(Binder *b, const Ast *body);

/* Whether the function at hand has returned on every row. */
bool has_returned(Binder *b);
void compute_return(Binder *b); /* applies `computed` to what has been returned so far */

/* assign.c */
Value bind_assignment(Binder *b, const Ast *ast); /* = and += */
void assign_name(Binder *b, const Symbol *name, Value value);

/* The variable that an update of `name` changes: a copy is made of data, or of one that is out of reach. */
int variable_to_update(Binder *b, const Ast *name);

/* loop.c */
void bind_loop(Binder *b, const Ast *ast);

/* operators.c */
Value apply_operator(Binder *b, const char *name, bool is_dotted, const Value *operands, int count);

/* call.c */
Value bind_call(Binder *b, const Ast *ast);
Value call_prelude(Binder *b, const char *name, const Value *arguments, int count);
bool prelude_defines(const Binder *b, const char *name);

/* Calls a function. For a distribution's method, `owner` is the distribution, whose arguments it sees. */
Value invoke(Binder *b, const Ast *function, const Value *arguments, const Value *owner);

#endif
