#include "sampler/report/misfit.h"

#include <math.h>

#include "sampler/summary/series.h"

void misfit_moments(const double *values, size_t count, double *mean, double *sd)
{
    double scatter = 0;
    *mean = sum_of(values, count) / (double)count;
    for (size_t i = 0; i < count; i++)
        scatter += (values[i] - *mean) * (values[i] - *mean);
    *sd = count > 1 ? sqrt(scatter / (double)(count - 1)) : 0;
}

double misfit_tail_share(const double *values, size_t count)
{
    size_t below = 0, above = 0;
    for (size_t i = 1; i < count; i++) {
        below += values[i] <= values[0];
        above += values[i] >= values[0];
    }
    return (double)(below < above ? below : above) / (double)(count - 1);
}

/* A tail share alone would often be 0 by chance among a few dozen, whose SD is also rough, so that the bar is
 * higher for them. */
int misfit_side(const double *values, size_t count, double sds)
{
    double mean, sd;
    misfit_moments(values + 1, count - 1, &mean, &sd);
    double gap = fabs(values[0] - mean);
    bool is_far = gap > sds * sd * (1 + 12 / (double)(count - 1)) &&
                  gap > 1e-9 * fabs(mean); /* rounding is no misfit */
    return is_far && misfit_tail_share(values, count) < 0.005 ? values[0] > mean ? 1 : -1 : 0;
}

bool misfit_strays(Arena *arena, const double *table, size_t rows, size_t width)
{
    double *sums = ARENA_NEW(arena, double, rows), *distances = ARENA_NEW(arena, double, rows);
    for (size_t column = 0; column < width; column++) {
        for (size_t row = 0; row < rows; row++)
            sums[row] += table[row * width + column];
        double mean = sum_of(sums, rows) / (double)rows;
        for (size_t row = 0; row < rows; row++)
            if (fabs(sums[row] - mean) > 1e-9 * fabs(mean))
                distances[row] = fmax(distances[row], fabs(sums[row] - mean));
    }
    return misfit_side(distances, rows, 4) > 0;
}

bool misfit_falls(Arena *arena, const double *table, size_t rows, size_t width)
{
    double *means = ARENA_NEW(arena, double, width), *sds = ARENA_NEW(arena, double, width);
    double *values = ARENA_NEW(arena, double, rows), *drops = ARENA_NEW(arena, double, rows);
    for (size_t column = 0; column < width; column++) {
        for (size_t row = 0; row < rows; row++)
            values[row] = table[row * width + column];
        misfit_moments(values + 1, rows - 1, &means[column], &sds[column]);
    }
    for (size_t later = 1; later < width; later++) {
        for (size_t earlier = 0; earlier < later; earlier++) {
            double usual = means[earlier] - means[later], sd = hypot(sds[earlier], sds[later]);
            for (size_t row = 0; sd > 1e-9 * fabs(means[later]) && row < rows; row++)
                drops[row] = fmax(drops[row],
                                  (table[row * width + earlier] - table[row * width + later] - usual) / sd);
        }
    }
    return misfit_side(drops, rows, 4) > 0;
}
