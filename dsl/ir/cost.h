/* What a program costs to run, from counts of its operations. It needs no clock and no knowledge of the
 * processor, so choices that rest on it can be repeated. */
#ifndef DSL_IR_COST_H
#define DSL_IR_COST_H

#include "dsl/ir/program.h"

/* The unit is one addition or multiplication of one number, within a vector loop. */
bool program_cost(Program *program, double *cost, pmjit_error **error);

#endif
