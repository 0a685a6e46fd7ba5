/* The case of passes/linear/compress.c in which there are so many predictors that they stand in a matrix
 * product. */
#ifndef DSL_PASSES_LINEAR_COMPRESS_WIDE_H
#define DSL_PASSES_LINEAR_COMPRESS_WIDE_H

#include "dsl/ir/program.h"

/* Appends operations that add `coefficient × Σ (scale × residual)²` over the map's rows to the target, if it
 * can do so with far fewer rows. */
bool compress_wide(Program *program, const Operation *map, double coefficient, Ref scale, Ref residual,
                   Operations *result);

#endif
