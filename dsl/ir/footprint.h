/* What a finished program will ask of the code generator and of memory. */
#ifndef DSL_IR_FOOTPRINT_H
#define DSL_IR_FOOTPRINT_H

#include "dsl/ir/program.h"

/* Raises if that is past the limits of the program's trap. `is_compiled` is false for the interpreter. */
void program_check_footprint(Program *program, bool is_compiled);

#endif
