/* The file checkpoint/run: the settings of a run, and what it samples. It is all that a chain needs to start.
 */
#ifndef SAMPLER_CHECKPOINT_MANIFEST_H
#define SAMPLER_CHECKPOINT_MANIFEST_H

#include "lib/base/archive.h"
#include "sampler/run/settings.h"

/* Release it even if this fails. `columns` counts those of the draws. */
bool subject_describe(Subject *subject, const pmjit_sampler *sampler, const pmjit_density *density,
                      size_t columns, pmjit_error **error);

/* Fails, with the reason, if a run of the second would not make the same draws as one of the first, leaving
 * aside their number and their rounding. `whose` names the first. */
bool manifest_check_same(const pmjit_run *first, const pmjit_run *run, const Subject *subject,
                         const char *whose, pmjit_error **error);

/* Reading fills in a new run, and its `saved`. */
void manifest_archive(pmjit_archive *archive, pmjit_run *run, Subject *subject);

bool manifest_write(const pmjit_run *run, const Subject *subject, pmjit_error **error);

#endif
