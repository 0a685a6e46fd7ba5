/* Some kernels read only the lower triangle of an operand, so nothing need fill in the rest. */
#ifndef DSL_IR_TRIANGLES_H
#define DSL_IR_TRIANGLES_H

#include "dsl/ir/program.h"

/* By buffer, in the scratch arena: which of its cells are read, or NULL unless only such kernels read it. */
bool **cells_read_as_triangles(Program *program);

#endif
