/* Computing with data columns while compiling. */
#ifndef DSL_PASSES_SCALAR_FOLD_H
#define DSL_PASSES_SCALAR_FOLD_H

#include "dsl/ir/program.h"

/* An expression of columns and constants on each row, from the program's pool. */
double *compute_data(Program *program, Ref data, int32_t rows);

#endif
