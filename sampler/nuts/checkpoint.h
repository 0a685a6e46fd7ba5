/* NUTS in a checkpoint. Each function both writes and reads, as its archive does. */
#ifndef SAMPLER_NUTS_CHECKPOINT_H
#define SAMPLER_NUTS_CHECKPOINT_H

#include "lib/base/archive.h"
#include "sampler/nuts/settings.h"
#include "sampler/nuts/warmup/warmup.h"

/* Reading fills in new settings, whose states go to `folder` if the saved ones had one. */
void archive_nuts(pmjit_archive *archive, pmjit_nuts *nuts, const char *folder);

/* Between two draws. Reading takes a warm-up that has just been made with the same settings. */
void archive_warmup(pmjit_archive *archive, Warmup *warmup);

#endif
