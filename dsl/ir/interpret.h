/* Runs a program as it stands, with the C library's mathematics. It is the second opinion on the passes
 * and the JIT, and runs the programs that are too seldom called to be worth compiling. */
#ifndef DSL_IR_INTERPRET_H
#define DSL_IR_INTERPRET_H

#include "dsl/ir/program.h"

/* It lives in its program's arena, and never changes, so threads may share it. */
typedef struct Interpreter Interpreter;

const Interpreter *interpreter_new(Program *program);

/* How many doubles of scratch space a run needs. */
size_t interpreter_cells(const Interpreter *interpreter);

/* Where a run first wrote a value that is not finite. */
typedef struct {
    const Operation *operation; /* NULL if it never did */
    int32_t row;
    double value;
} NonFinite;

typedef struct {
    const double *input, *direction;
    double *output;
    double *scratch;
    NonFinite *watch;  /* may be NULL */
    int first_watched; /* the first operation to watch */
} Run;

/* Returns the target, which may be NaN. */
double interpret(const Interpreter *interpreter, const Run *run);

#endif
