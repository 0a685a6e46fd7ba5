#include "sampler/nuts/dynamics/metric.h"

#include <math.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/math/matrix/matrix.h"

const char *pmjit_metric_name(pmjit_metric metric)
{
    static const char *const names[] = {"auto", "diagonal", "dense", "low-rank"};
    return (size_t)metric < sizeof names / sizeof *names ? names[metric] : NULL;
}

size_t metric_size(pmjit_metric kind, size_t dimension)
{
    return kind == PMJIT_METRIC_DENSE ? dimension * dimension : dimension;
}

MetricRoom metric_room_for(MetricParts parts)
{
    return (MetricRoom){parts.kind == PMJIT_METRIC_DENSE, parts.rank};
}

/* ---- Memory ---- */

static bool make_dense_room(Metric *metric)
{
    size_t n = metric->dimension, padded = padded_to(n, BLOCK);
    return (metric->factor = mem_aligned(padded * padded, sizeof(double))) &&
           (metric->transpose = mem_aligned(padded * padded, sizeof(double))) &&
           (metric->cholesky = mem_alloc(2 * n * n + 1, sizeof(double)));
}

static bool make_low_rank_room(Metric *metric, size_t rank)
{
    size_t rows = padded_to(metric->dimension, FLOAT_BLOCK), columns = padded_to(rank, RANK_BLOCK);
    return (metric->eigenvalues = mem_alloc(rank, sizeof(double))) &&
           (metric->directions = mem_aligned(rows * columns, sizeof(float))) &&
           (metric->stretches = mem_alloc(columns, sizeof(float))) &&
           (metric->scratch = mem_aligned(rows + columns, sizeof(float)));
}

bool metric_init(Metric *metric, size_t dimension, MetricRoom room)
{
    *metric = (Metric){.kind = PMJIT_METRIC_DIAGONAL,
                       .dimension = dimension,
                       .room = room,
                       .inverse_mass = mem_alloc(dimension * (room.is_dense ? dimension : 1), sizeof(double)),
                       .scales = mem_aligned(padded_to(dimension, BLOCK), sizeof(double))};
    if (!metric->inverse_mass || !metric->scales)
        return false;
    for (size_t i = 0; i < dimension; i++)
        metric->inverse_mass[i] = metric->scales[i] = 1;
    return (!room.is_dense || make_dense_room(metric)) &&
           (!room.rank || make_low_rank_room(metric, room.rank));
}

void metric_release(Metric *metric)
{
    void *blocks[] = {metric->inverse_mass, metric->scales,    metric->factor,
                      metric->transpose,    metric->cholesky,  metric->eigenvalues,
                      metric->directions,   metric->stretches, metric->scratch};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        mem_free(blocks[i]);
}

/* ---- Taking on a new one ---- */

static bool are_positive(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!(values[i] > 0 && isfinite(values[i])))
            return false;
    }
    return true;
}

static bool set_diagonal(Metric *metric, const double *variances)
{
    if (!are_positive(variances, metric->dimension))
        return false;
    for (size_t i = 0; i < metric->dimension; i++) {
        metric->inverse_mass[i] = variances[i];
        metric->scales[i] = sqrt(variances[i]);
    }
    return true;
}

static bool set_dense(Metric *metric, const double *covariance)
{
    size_t n = metric->dimension, padded = padded_to(n, BLOCK);
    double *trial = metric->cholesky + n * n;
    matrix_cholesky((int64_t)n, 0, 0, 0, covariance, NULL, trial, NULL);
    if (trial[n * n] == 0)
        return false;
    memcpy(metric->cholesky, trial, n * n * sizeof(double));
    memcpy(metric->inverse_mass, covariance, n * n * sizeof(double));
    for (size_t j = 0; j < n; j++) {
        for (size_t i = j; i < n; i++) {
            metric->factor[(i / BLOCK * padded + j) * BLOCK + i % BLOCK] = trial[i + j * n];
            metric->transpose[(j / BLOCK * padded + i) * BLOCK + j % BLOCK] = trial[i + j * n];
        }
    }
    return true;
}

static bool set_low_rank(Metric *metric, MetricParts parts)
{
    if (!are_positive(parts.eigenvalues, parts.rank) || !set_diagonal(metric, parts.inverse_mass))
        return false;
    size_t n = metric->dimension;
    for (size_t k = 0; k < padded_to(parts.rank, RANK_BLOCK); k++)
        metric->stretches[k] = k < parts.rank ? (float)(sqrt(parts.eigenvalues[k]) - 1) : 0;
    for (size_t k = 0; k < parts.rank; k++) {
        float *direction = metric->directions + k * padded_to(n, FLOAT_BLOCK);
        const double *vector = parts.eigenvectors + k * n;
        double excess = (metric->eigenvalues[k] = parts.eigenvalues[k]) - 1;
        for (size_t i = 0; i < n; i++) {
            /* What is too small to matter would only make products subnormal, and slow. */
            direction[i] = fabs(vector[i]) < 1e-15 ? 0 : (float)vector[i];
            metric->inverse_mass[i] += parts.inverse_mass[i] * excess * vector[i] * vector[i];
        }
    }
    return true;
}

bool metric_set(Metric *metric, MetricParts parts)
{
    if (parts.kind == PMJIT_METRIC_LOW_RANK && parts.rank == 0)
        parts.kind = PMJIT_METRIC_DIAGONAL;
    bool is_set = parts.kind == PMJIT_METRIC_LOW_RANK ? set_low_rank(metric, parts)
                  : parts.kind == PMJIT_METRIC_DENSE  ? set_dense(metric, parts.inverse_mass)
                                                      : set_diagonal(metric, parts.inverse_mass);
    if (is_set) {
        metric->kind = parts.kind;
        metric->rank = parts.rank;
    }
    return is_set;
}

/* ---- Momenta ---- */

void metric_plain_momentum(const Metric *metric, const double *standardised, double *momentum)
{
    size_t n = metric->dimension;
    if (metric->kind == PMJIT_METRIC_DENSE) {
        matrix_solve_lower((int64_t)n, 1, 0, MATRIX_TRANSPOSE_A, metric->cholesky, standardised, momentum,
                           NULL);
        return;
    }
    memcpy(momentum, standardised, n * sizeof *momentum);
    for (size_t k = 0; k < metric->rank; k++) {
        const float *direction = metric_direction(metric, k);
        double along = 0;
        for (size_t i = 0; i < n; i++)
            along += direction[i] * standardised[i];
        along *= 1 / sqrt(metric->eigenvalues[k]) - 1;
        for (size_t i = 0; i < n; i++)
            momentum[i] += along * direction[i];
    }
    for (size_t i = 0; i < n; i++)
        momentum[i] /= metric->scales[i];
}
