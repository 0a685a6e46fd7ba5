/* From a parsed model to one of its programs. */
#ifndef JIT_BUILD_H
#define JIT_BUILD_H

#include "dsl/bind/bind.h"
#include "jit/options.h"

typedef enum {
    STAGE_BOUND,
    STAGE_SIMPLIFIED,
    STAGE_VALUE, /* ready to compile, as are those after it */
    STAGE_GRADIENT,
    STAGE_HESSIAN
} Stage;

/* Release the result with program_free. */
Program *build_program(const BindRequest *request, PassSettings settings, Stage stage, pmjit_error **error);

#endif
