#include "sampler/nuts/metric.h"

#include <math.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/math/matrix.h"

size_t metric_size(pmjit_metric kind, size_t dimension)
{
    return kind == PMJIT_METRIC_DENSE ? dimension * dimension : dimension;
}

bool metric_init(Metric *metric, size_t dimension, pmjit_metric richest)
{
    size_t length = lanes_for(dimension);
    *metric = (Metric){.kind = PMJIT_METRIC_DIAGONAL,
                       .dimension = dimension,
                       .inverse_mass = mem_alloc(metric_size(richest, dimension), sizeof(double)),
                       .scales = mem_aligned(length, sizeof(Lanes))};
    if (!metric->inverse_mass || !metric->scales)
        return false;
    for (size_t i = 0; i < dimension; i++)
        metric->inverse_mass[i] = ((double *)metric->scales)[i] = 1;
    if (richest == PMJIT_METRIC_DIAGONAL)
        return true;
    metric->factor = mem_aligned(length * length * LANE_COUNT, sizeof(Lanes));
    metric->transpose = mem_aligned(length * length * LANE_COUNT, sizeof(Lanes));
    metric->cholesky = mem_alloc(dimension * dimension + 1, sizeof(double));
    return metric->factor && metric->transpose && metric->cholesky;
}

void metric_release(Metric *metric)
{
    mem_free(metric->inverse_mass);
    mem_free(metric->scales);
    mem_free(metric->factor);
    mem_free(metric->transpose);
    mem_free(metric->cholesky);
}

static bool factor_diagonal(Metric *metric, const double *variances)
{
    for (size_t i = 0; i < metric->dimension; i++) {
        if (!(variances[i] > 0 && isfinite(variances[i])))
            return false;
    }
    for (size_t i = 0; i < metric->dimension; i++)
        ((double *)metric->scales)[i] = sqrt(variances[i]);
    return true;
}

static bool factor_dense(Metric *metric, const double *covariance)
{
    size_t n = metric->dimension, columns = lanes_for(n) * LANE_COUNT;
    matrix_cholesky((int64_t)n, 0, 0, 0, covariance, NULL, metric->cholesky, NULL);
    if (metric->cholesky[n * n] == 0)
        return false;
    for (size_t j = 0; j < n; j++) {
        for (size_t i = j; i < n; i++) {
            double cell = metric->cholesky[i + j * n];
            metric->factor[i / LANE_COUNT * columns + j][i % LANE_COUNT] = cell;
            metric->transpose[j / LANE_COUNT * columns + i][j % LANE_COUNT] = cell;
        }
    }
    return true;
}

bool metric_set(Metric *metric, pmjit_metric kind, const double *inverse_mass)
{
    if (!(kind == PMJIT_METRIC_DENSE ? factor_dense : factor_diagonal)(metric, inverse_mass))
        return false;
    metric->kind = kind;
    memcpy(metric->inverse_mass, inverse_mass, metric_size(kind, metric->dimension) * sizeof(double));
    return true;
}

/* The call and set-up of a BLAS routine would cost more than the product, at the sizes where a dense metric
 * pays. */
VECTOR_CLONES static void multiply_triangle(const Lanes *rows, size_t length, bool is_lower,
                                            const double *vector, Lanes *product)
{
    size_t columns = length * LANE_COUNT;
    for (size_t block = 0; block < length; block++, rows += columns) {
        size_t first = is_lower ? 0 : block * LANE_COUNT, end = is_lower ? (block + 1) * LANE_COUNT : columns;
        Lanes a = {0}, b = {0}, c = {0}, d = {0};
        for (size_t j = first; j < end; j += 4) {
            a += rows[j] * vector[j];
            b += rows[j + 1] * vector[j + 1];
            c += rows[j + 2] * vector[j + 2];
            d += rows[j + 3] * vector[j + 3];
        }
        product[block] = (a + b) + (c + d);
    }
}

void metric_multiply(const Metric *metric, const Lanes *vector, Lanes *product)
{
    multiply_triangle(metric->factor, lanes_for(metric->dimension), true, (const double *)vector, product);
}

void metric_multiply_transposed(const Metric *metric, const Lanes *vector, Lanes *product)
{
    multiply_triangle(metric->transpose, lanes_for(metric->dimension), false, (const double *)vector,
                      product);
}
