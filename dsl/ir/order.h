/* The order in which a program's rows run. */
#ifndef DSL_IR_ORDER_H
#define DSL_IR_ORDER_H

#include "dsl/ir/program.h"

typedef struct {
    int32_t begin, end;
} RowRange;

/* Calls `visit` on each run of rows in turn, until it returns false. Returns whether it got to the end. */
typedef bool (*RowVisitor)(void *context, int operation, RowRange rows);
bool program_visit_rows(const Program *program, RowVisitor visit, void *context);

#endif
