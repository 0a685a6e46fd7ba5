/* Histograms: choosing bins that show the body of a sample, and counting into them. */
#ifndef SAMPLER_REPORT_BINS_H
#define SAMPLER_REPORT_BINS_H

#include <stdint.h>

#include "lib/base/text.h"

typedef struct {
    double low, width;
    size_t count;
    bool are_whole; /* each holds `width` whole numbers */
} Bins;

/* From `low` to `high`, in `count` bins, or in at most that many if they are for whole numbers. */
Bins bins_between(double low, double high, size_t count, bool are_whole);

/* Bins for sorted, finite values. They leave out tails so long that they would flatten the rest. */
Bins bins_for(const double *sorted, size_t length, size_t count, bool are_whole);

/* Writes the share of the values that falls in each bin. */
void bins_fill(Bins bins, const double *values, size_t length, double *shares);

/* As [low, width, count, are_whole]. */
void bins_write(Text *json, const char *key, Bins bins);

bool are_whole_numbers(const double *values, size_t count);

/* Writes finite values in order. `order` has room for 2 × `count`, and gets their indices. */
void sort_values(const double *values, size_t count, double *sorted, uint64_t *order);

#endif
