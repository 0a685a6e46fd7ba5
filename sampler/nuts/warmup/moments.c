#include "sampler/nuts/warmup/moments.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"

bool moments_init(Moments *moments, size_t dimension, pmjit_metric richest)
{
    size_t length = lanes_for(dimension);
    *moments = (Moments){.dimension = dimension,
                         .mean = mem_aligned(length, sizeof(Lanes)),
                         .deviation = mem_aligned(length, sizeof(Lanes)),
                         .scatter = mem_aligned(lanes_for(metric_size(richest, dimension)), sizeof(Lanes))};
    return moments->mean && moments->deviation && moments->scatter;
}

void moments_release(Moments *moments)
{
    mem_free(moments->mean);
    mem_free(moments->deviation);
    mem_free(moments->scatter);
}

void moments_restart(Moments *moments, pmjit_metric kind)
{
    moments->kind = kind;
    moments->count = 0;
    memset(moments->mean, 0, moments->dimension * sizeof(double));
    memset(moments->scatter, 0, lanes_for(metric_size(kind, moments->dimension)) * sizeof(Lanes));
}

VECTOR_CLONES static void update(const Moments *moments, const Lanes *position)
{
    size_t n = moments->dimension, length = lanes_for(n);
    double share = 1 / (double)moments->count;
    Lanes *mean = moments->mean, *deviation = moments->deviation;
    for (size_t i = 0; i < length; i++) {
        deviation[i] = position[i] - mean[i];
        mean[i] += share * deviation[i];
    }
    if (moments->kind == PMJIT_METRIC_DIAGONAL) {
        Lanes *scatter = (Lanes *)moments->scatter;
        for (size_t i = 0; i < length; i++)
            scatter[i] += (1 - share) * deviation[i] * deviation[i];
        return;
    }
    const double *cells = (const double *)deviation;
    for (size_t j = 0; j < n; j++) {
        double factor = (1 - share) * cells[j], *column = moments->scatter + j * n;
        for (size_t i = j; i < n; i++)
            column[i] += factor * cells[i];
    }
}

void moments_add(Moments *moments, const double *position)
{
    moments->count++;
    update(moments, (const Lanes *)position);
}

static int compare_numbers(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static double median_of_diagonal(const Moments *moments, size_t stride)
{
    size_t n = moments->dimension;
    double *sorted = (double *)moments->deviation;
    for (size_t i = 0; i < n; i++)
        sorted[i] = moments->scatter[i * stride];
    qsort(sorted, n, sizeof *sorted, compare_numbers);
    return 0.5 * (sorted[(n - 1) / 2] + sorted[n / 2]);
}

void moments_fit(Moments *moments, Shrinkage shrinkage, Metric *metric)
{
    if (moments->count < 2)
        return;
    bool is_dense = moments->kind == PMJIT_METRIC_DENSE;
    size_t n = moments->dimension, stride = is_dense ? n + 1 : 1;
    double *estimate = moments->scatter, factor = 1 / (double)(moments->count - 1);
    double median = shrinkage.is_toward_median ? median_of_diagonal(moments, stride) : 0;
    for (size_t j = 0; j < n; j++) {
        double *variance = &estimate[j * stride];
        if (shrinkage.is_toward_median)
            *variance += shrinkage.share * (median - *variance);
        *variance *= factor;
        for (size_t i = j + 1; is_dense && i < n; i++)
            estimate[j + i * n] = estimate[i + j * n] *= factor * (1 - shrinkage.share);
    }
    metric_set(metric, (MetricParts){.kind = moments->kind, .inverse_mass = estimate});
}
