#include "sampler/summary/series.h"

#include <math.h>
#include <string.h>

#include "lib/base/memory.h"
#include "sampler/lanes.h"

/* Most sums of autocorrelations end within ten lags, and those are cheapest one by one. Past this lag, a
 * Fourier transform makes all the rest at once. */
enum { DIRECT_LAGS = 512 };

VECTOR_CLONES static double add_up(const double *values, size_t count)
{
    const Lanes *lanes = (const Lanes *)values;
    Lanes even = {0}, odd = {0};
    size_t i = 0;
    for (; i + 2 <= count / LANE_COUNT; i += 2) {
        even += lanes[i];
        odd += lanes[i + 1];
    }
    double sum = LANES_SUM(even + odd);
    for (i *= LANE_COUNT; i < count; i++)
        sum += values[i];
    return sum;
}

VECTOR_CLONES static double add_up_products(const double *a, const double *b, size_t count)
{
    const Lanes *x = (const Lanes *)a, *y = (const Lanes *)b;
    Lanes first = {0}, second = {0}, third = {0}, fourth = {0};
    size_t i = 0;
    for (; i + 4 <= count / LANE_COUNT; i += 4) {
        first += x[i] * y[i];
        second += x[i + 1] * y[i + 1];
        third += x[i + 2] * y[i + 2];
        fourth += x[i + 3] * y[i + 3];
    }
    double sum = LANES_SUM((first + second) + (third + fourth));
    for (i *= LANE_COUNT; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

VECTOR_CLONES static void subtract(double *differences, const double *values, double amount, size_t count)
{
    size_t i = 0;
    for (; i + LANE_COUNT <= count; i += LANE_COUNT)
        *(Lanes *)&differences[i] = *(const Lanes *)&values[i] - amount;
    for (; i < count; i++)
        differences[i] = values[i] - amount;
}

double sum_of(const double *values, size_t count)
{
    return add_up(values, count);
}

double sum_of_products(const double *a, const double *b, size_t count)
{
    return add_up_products(a, b, count);
}

bool series_init(Series *series, size_t count, size_t length)
{
    *series = (Series){.count = count, .length = length, .stride = lanes_for(length) * LANE_COUNT};
    series->centred = mem_aligned(count * series->stride, sizeof(double));
    if (length <= DIRECT_LAGS)
        return series->centred != NULL;

    size_t size = DIRECT_LAGS;
    while (size < 2 * length)
        size *= 2;
    series->transform_size = size;
    series->transform = mem_alloc(size, sizeof *series->transform);
    series->roots = mem_alloc(size / 2, sizeof *series->roots);
    series->lagged = mem_alloc(size, sizeof *series->lagged);
    if (!series->centred || !series->transform || !series->roots || !series->lagged)
        return false;
    for (size_t k = 0; k < size / 2; k++)
        series->roots[k] = cexp(-2 * M_PI * I * (double)k / (double)size);
    return true;
}

void series_release(Series *series)
{
    mem_free(series->centred);
    mem_free(series->transform);
    mem_free(series->roots);
    mem_free(series->lagged);
}

void series_load(Series *series, const double *values)
{
    double length = (double)series->length, count = (double)series->count;
    double squares = 0, mean_of_means = 0, scatter_of_means = 0;
    for (size_t i = 0; i < series->count; i++, values += series->length) {
        double *centred = series->centred + i * series->stride;
        double mean = add_up(values, series->length) / length;
        subtract(centred, values, mean, series->length);
        squares += add_up_products(centred, centred, series->length);

        double deviation = mean - mean_of_means;
        mean_of_means += deviation / (double)(i + 1);
        scatter_of_means += deviation * (mean - mean_of_means);
    }
    series->within = squares / (count * (length - 1));
    series->between = scatter_of_means / (count - 1);
}

/* An estimate of the target's variance that is too high until the series have mixed. */
static double pooled_variance(const Series *series)
{
    return series->within * (1 - 1 / (double)series->length) + series->between;
}

double series_rhat(const Series *series)
{
    return sqrt(pooled_variance(series) / series->within);
}

/* Radix 2, in place. */
static void fourier_transform(Series *series)
{
    double complex *cells = series->transform;
    size_t size = series->transform_size;
    for (size_t i = 1, mirror = 0; i < size; i++) {
        mirror ^= size - (size >> (__builtin_ctzll(i) + 1)); /* i with its bits reversed */
        if (i < mirror) {
            double complex cell = cells[i];
            cells[i] = cells[mirror];
            cells[mirror] = cell;
        }
    }
    for (size_t half = 1, step = size / 2; half < size; half *= 2, step /= 2) {
        for (double complex *block = cells; block < cells + size; block += 2 * half) {
            for (size_t k = 0; k < half; k++) {
                double complex turned = series->roots[k * step] * block[half + k];
                block[half + k] = block[k] - turned;
                block[k] += turned;
            }
        }
    }
}

/* The sums of lagged products are the transform of the power spectrum. */
static void make_all_lags(Series *series)
{
    size_t size = series->transform_size;
    double complex *cells = series->transform;
    double *power = memset(series->lagged, 0, size * sizeof *power);
    for (size_t i = 0; i < series->count; i++) {
        for (size_t k = 0; k < size; k++)
            cells[k] = k < series->length ? series->centred[i * series->stride + k] : 0;
        fourier_transform(series);
        for (size_t k = 0; k < size; k++)
            power[k] += creal(cells[k]) * creal(cells[k]) + cimag(cells[k]) * cimag(cells[k]);
    }
    for (size_t k = 0; k < size; k++)
        cells[k] = power[k];
    fourier_transform(series);
    for (size_t k = 0; k < size; k++)
        series->lagged[k] = creal(cells[k]) / (double)size;
}

/* Lags must be asked for in order. */
static double autocorrelation(Series *series, size_t lag)
{
    if (lag == DIRECT_LAGS)
        make_all_lags(series);
    double products = lag < DIRECT_LAGS ? 0 : series->lagged[lag];
    for (size_t i = 0; lag < DIRECT_LAGS && i < series->count; i++) {
        const double *centred = series->centred + i * series->stride;
        products += add_up_products(centred, centred + lag, series->length - lag);
    }
    return 1 -
           (series->within - products / (double)(series->count * series->length)) / pooled_variance(series);
}

/* Geyer's initial monotone sequence: pairs of autocorrelations count while they are positive, and none for
 * more than the one before. Half of the pair that ends it counts too, as in Stan and ArviZ. */
double series_ess(Series *series)
{
    double total = (double)(series->count * series->length);
    if (pooled_variance(series) == 0)
        return total;
    double even = 1, odd = autocorrelation(series, 1), sum = 0, ceiling = INFINITY;
    for (size_t lag = 2; lag + 2 < series->length && even + odd > 0; lag += 2) {
        ceiling = fmin(ceiling, even + odd);
        sum += ceiling;
        even = autocorrelation(series, lag);
        odd = autocorrelation(series, lag + 1);
    }
    double time = 2 * sum - 1 + (even > 0 || even + odd >= 0 ? even : 0);
    return total / fmax(time, 1 / log10(total));
}
