/* Making one of the library's own samplers again, from the settings that it saved. Each returns NULL, and
 * may leave no error, if the archive is spoilt. */
#ifndef SAMPLER_CHECKPOINT_SAMPLERS_H
#define SAMPLER_CHECKPOINT_SAMPLERS_H

#include "lib/base/archive.h"

pmjit_sampler *nuts_sampler_from(pmjit_archive *archive, const char *folder, pmjit_error **error);
pmjit_sampler *metropolis_sampler_from(pmjit_archive *archive, const char *folder, pmjit_error **error);

#endif
