/* Where a gradient's time goes, by line of the model, and what the compiler did with each line. */
#ifndef JIT_COSTS_H
#define JIT_COSTS_H

#include "jit/model.h"

/* Takes a model from model_begin, compiles it, and runs it for about a tenth of a second. */
bool report_costs(pmjit_model *model, Text *out, pmjit_error **error);

#endif
