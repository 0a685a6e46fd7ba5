/* Fitting a dense or low-rank metric to draws and their gradients, by minimising a Fisher divergence.
 *
 * After a diagonal rescaling, the best inverse mass is the geometric mean of the draws' scatter and the
 * inverse of the gradients'. For a normal target that is its covariance, as soon as the draws span the
 * space. In many dimensions it is taken within a small basis. A standard normal has gradient −x, so the sum
 * of a draw and its gradient is what the diagonal fails to explain, and the basis is that sum's leading
 * principal directions. */
#ifndef SAMPLER_NUTS_WARMUP_SPECTRUM_H
#define SAMPLER_NUTS_WARMUP_SPECTRUM_H

#include <math.h>

#include "sampler/nuts/warmup/history.h"

typedef struct {
    pmjit_metric kind; /* automatic takes whichever is the cheapest form of the fit */
    size_t most_rank;
    double cutoff; /* eigenvalues within this factor of 1 are left out; 0 to suit the number of draws */
} SpectrumSettings;

/* All scratch: nothing here lasts from one fit to the next. */
typedef struct {
    size_t dimension;
    double *memory;
    double *positions, *gradients, *sums;           /* dimension × draws */
    double *variances, *factors;                    /* dimension */
    double *basis, *directions;                     /* dimension × basis */
    double *projected;                              /* basis × draws */
    double *squares[3], *values, *kept, *workspace; /* basis × basis, and basis */
    double *dense;                                  /* dimension × dimension */
} Spectrum;

/* An estimate of an inverse mass, held within 1e±20. A coordinate that did not move, or whose gradient is 0
 * or constant, has none, and keeps its `present` one. */
static inline double usable_variance(double estimate, double present)
{
    if (!(estimate > 0 && isfinite(estimate)))
        return present;
    return estimate > 1e20 ? 1e20 : estimate < 1e-20 ? 1e-20 : estimate;
}

/* The size of the basis in which that many draws are fitted. */
size_t spectrum_basis_size(const SpectrumSettings *settings, size_t dimension, size_t draws);

/* Release it even if this fails. */
bool spectrum_init(Spectrum *spectrum, size_t dimension, size_t most_draws, size_t most_basis, bool is_dense);
void spectrum_release(Spectrum *spectrum);

/* Fits `metric` to the latest `draws` of the history. If they tell nothing, returns false with no change. */
bool spectrum_fit(const Spectrum *spectrum, const SpectrumSettings *settings, const History *history,
                  size_t draws, Metric *metric);

#endif
