/* What a finished program will ask of the code generator and of memory. */
#ifndef DSL_IR_FOOTPRINT_H
#define DSL_IR_FOOTPRINT_H

#include "dsl/ir/program.h"

/* The most cells of scratch space that any call of a kernel needs. */
int64_t program_kernel_scratch(const Program *program);

/* Raises if that is past the limits of the program's trap. `is_compiled` is false for the interpreter. */
void program_check_footprint(Program *program, bool is_compiled);

#endif
