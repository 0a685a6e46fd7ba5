/* Stacking (Yao, Vehtari, Simpson and Gelman 2018): the mixture of several fits that gives the left-out
 * observations the highest log density. */
#ifndef SAMPLER_LOO_STACKING_H
#define SAMPLER_LOO_STACKING_H

#include <stdbool.h>
#include <stddef.h>

/* `elpds` has each fit's `observations` numbers together, and is spoilt. Returns false if memory ran out. */
bool stacking_weights(double *elpds, size_t fits, size_t observations, double *weights);

#endif
