/* The small models on which a machine is measured. Each computes its own data. */
#ifndef JIT_TUNE_PROBES_H
#define JIT_TUNE_PROBES_H

#include "jit/tune/referee.h"

enum { PROBE_COUNT = 9 };
extern const Subject probes[PROBE_COUNT];

#endif
