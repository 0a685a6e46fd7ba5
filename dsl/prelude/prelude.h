/* The part of the standard library that is written in the language: every .pmj file under dsl/prelude,
 * which the build embeds. They are sorted by name, which is the path under dsl/. Each text ends in NUL. */
#ifndef DSL_PRELUDE_PRELUDE_H
#define DSL_PRELUDE_PRELUDE_H

#include "lib/base/source.h"

extern const Source prelude_sources[];
extern const size_t prelude_source_count;

#endif
