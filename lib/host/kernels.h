/* The kernels through which generated code and the interpreter call a host's function. They allocate nothing.
 *
 * What depends on parameters lies in A, the function's inputs first. The rest lies among the program's
 * constants, and so does the call's frame, which says where everything is. The function is not called where
 * the frame's condition is 0, nor its derivatives where nothing would come of them, so a branch that is not
 * taken leaks no NaN. */
#ifndef LIB_HOST_KERNELS_H
#define LIB_HOST_KERNELS_H

#include "lib/host/function.h"

/* The cells of a frame. After these, each argument has its place and then its extents. */
enum { FRAME_A_CELLS, FRAME_INPUT_CELLS, FRAME_RESULT_CELLS, FRAME_CONDITION, FRAME_ARGUMENTS };
enum { FRAME_MOST_CELLS = FRAME_ARGUMENTS + HOST_MOST_ARGUMENTS * (1 + HOST_MAX_RANK) };

/* A place is an offset in A, or else this minus an offset among the constants. */
enum { PLACE_OF_CONSTANTS = -1 };

/* `scratch` has as many cells as A and the result together. */
#define HOST_KERNEL(name)                                                                              \
    void name(const pmjit_function *function, const double *constants, int64_t frame, const double *a, \
              __attribute__((unused)) const double *b, double *c, __attribute__((unused)) double *scratch)

typedef HOST_KERNEL((*HostKernel));

/* C = f(A) */
HOST_KERNEL(host_value);

/* C += f′(A)ᵀ B */
HOST_KERNEL(host_adjoint);

/* C = f′(A) B */
HOST_KERNEL(host_tangent);

/* C += the Hessian of Bᵀ f(A) times a direction, which follows the arguments in A and is as long. */
HOST_KERNEL(host_curvature);

#endif
