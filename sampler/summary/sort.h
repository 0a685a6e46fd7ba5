/* Sorting a column of draws. With qsort this would be most of a summary's time. */
#ifndef SAMPLER_SUMMARY_SORT_H
#define SAMPLER_SUMMARY_SORT_H

#include <stddef.h>
#include <stdint.h>

/* Writes the indices of `count` < 2³² finite values, from the least value up. `spare` is as long as `order`.
 */
void sort_indices(const double *values, size_t count, uint64_t *order, uint64_t *spare);

#endif
