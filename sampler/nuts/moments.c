#include "sampler/nuts/moments.h"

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

void moments_add(Moments *moments, const Lanes *position)
{
    moments->count++;
    update(moments, position);
}

void moments_fit(Moments *moments, double shrinkage, Metric *metric)
{
    if (moments->count < 2)
        return;
    size_t n = moments->dimension;
    double *estimate = moments->scatter, factor = 1 / (double)(moments->count - 1);
    for (size_t j = 0; j < n; j++) {
        if (moments->kind == PMJIT_METRIC_DIAGONAL) {
            estimate[j] *= factor;
            continue;
        }
        estimate[j + j * n] *= factor;
        for (size_t i = j + 1; i < n; i++)
            estimate[j + i * n] = estimate[i + j * n] *= factor * (1 - shrinkage);
    }
    metric_set(metric, moments->kind, estimate);
}
