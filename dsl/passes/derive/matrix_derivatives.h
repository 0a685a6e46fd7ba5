/* The derivatives of matrix operations, as further matrix operations, which can be differentiated again. */
#ifndef DSL_PASSES_DERIVE_MATRIX_DERIVATIVES_H
#define DSL_PASSES_DERIVE_MATRIX_DERIVATIVES_H

#include "dsl/ir/program.h"

/* Both append to `result`. `partners` gives, for A, B and C, the buffer of its adjoint or tangent, or 0. */
void matrix_adjoint(Program *program, const Operation *operation, const int32_t partners[3],
                    Operations *result);
void matrix_tangent(Program *program, const Operation *operation, const int32_t partners[3],
                    Operations *result);

#endif
