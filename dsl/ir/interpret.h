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

/* Where a watched run first wrote a value that is not finite, and stopped. */
typedef struct {
    const Operation *operation; /* NULL if it never did */
    int32_t row;
    /* For a map: its graph, the position of that value, and each node's value at `values[position * pitch]`
     */
    const Walk *walk;
    int position, pitch;
    const double *values;
} NonFinite;

typedef struct {
    const double *input, *direction;
    double *output;
    double *scratch;
    NonFinite *watch; /* if not NULL, the derivatives are watched */
} Run;

/* Returns the target, which may be NaN. */
double interpret(const Interpreter *interpreter, const Run *run);

#endif
