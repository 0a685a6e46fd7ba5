/* R-hat and the effective sample size of a few series of one length, which are the halves of chains
 * (Vehtari, Gelman, Simpson, Carpenter and Bürkner 2021, section 3). */
#ifndef SAMPLER_SUMMARY_SERIES_H
#define SAMPLER_SUMMARY_SERIES_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

/* One thread's scratch, and the series last loaded. */
typedef struct {
    size_t count, length;
    size_t stride;          /* keeps each series aligned */
    double *centred;        /* each less its own mean */
    double within, between; /* the mean of the variances, and the variance of the means */

    size_t transform_size;
    double complex *transform, *roots;
    double *lagged; /* sums of lagged products, where the transform has made them */
} Series;

/* Needs a count and a length of 2 or more. Release it even if this fails. */
bool series_init(Series *series, size_t count, size_t length);
void series_release(Series *series);

/* `values` holds the series one after another. */
void series_load(Series *series, const double *values);

double series_rhat(const Series *series);
double series_ess(Series *series);

double sum_of(const double *values, size_t count);
double sum_of_products(const double *a, const double *b, size_t count);

#endif
