/* Remembered tunings: one for the machine, and one for each model that has been tuned. Each is kept under
 * the processor and the vector width that were asked for, so it never overrides either. */
#ifndef JIT_TUNE_PROFILE_H
#define JIT_TUNE_PROFILE_H

#include "jit/cache/shelf.h"
#include "jit/model.h"

ShelfName profile_of_machine(const Settings *settings);

/* A model is known by its text and the sizes of its variables, so it must have been bound. */
ShelfName profile_of_model(const pmjit_model *model);

/* Changes the settings' target if they ask for profiles, give no tuning, and this profile is sound. */
void profile_apply(Settings *settings, ShelfName name);

#endif
