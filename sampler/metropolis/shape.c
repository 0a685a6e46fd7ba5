#include "sampler/metropolis/shape.h"

#include <math.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/math/matrix/matrix.h"

/* Past this, a warm-up of usual length has too few independent draws to fit correlations. */
enum { LARGEST_DENSE = 32 };

/* What the former covariance is worth, in independent draws, at the least. */
static const double PRIOR_DRAWS = 5;

static bool is_dense(const Shape *shape)
{
    return shape->size > shape->dimension;
}

bool shape_init(Shape *shape, size_t dimension)
{
    size_t size = dimension <= LARGEST_DENSE ? dimension * dimension : dimension;
    double *cells = mem_aligned(4 * size + 2 * dimension + 1, sizeof *cells);
    if (!cells)
        return false;
    *shape = (Shape){.dimension = dimension,
                     .size = size,
                     .covariance = cells,
                     .factor = cells + size,
                     .scatter = cells + 2 * size,
                     .mean = cells + 3 * size,
                     .deviation = cells + 3 * size + dimension,
                     .trial = cells + 3 * size + 2 * dimension};
    for (size_t i = 0; i < size; i += is_dense(shape) ? dimension + 1 : 1)
        shape->covariance[i] = shape->factor[i] = 1;
    return true;
}

void shape_release(Shape *shape)
{
    mem_free(shape->covariance);
}

void shape_multiply(const Shape *shape, const double *x, double *product)
{
    size_t n = shape->dimension;
    for (size_t i = 0; i < n; i++) {
        double sum = is_dense(shape) ? 0 : shape->factor[i] * x[i];
        for (size_t j = 0; is_dense(shape) && j <= i; j++)
            sum += shape->factor[i + j * n] * x[j];
        product[i] = sum;
    }
}

void shape_multiply_transposed(const Shape *shape, const double *x, double *product)
{
    size_t n = shape->dimension;
    for (size_t j = 0; j < n; j++) {
        double sum = is_dense(shape) ? 0 : shape->factor[j] * x[j];
        for (size_t i = j; is_dense(shape) && i < n; i++)
            sum += shape->factor[i + j * n] * x[i];
        product[j] = sum;
    }
}

/* Welford (1962). */
void shape_add(Shape *shape, const double *position)
{
    size_t n = shape->dimension;
    double share = 1 / (double)++shape->count, *deviation = shape->deviation;
    for (size_t i = 0; i < n; i++) {
        deviation[i] = position[i] - shape->mean[i];
        shape->mean[i] += share * deviation[i];
    }
    for (size_t j = 0; j < n; j++) {
        if (!is_dense(shape))
            shape->scatter[j] += (1 - share) * (deviation[j] * deviation[j]);
        for (size_t i = 0; is_dense(shape) && i < n; i++)
            shape->scatter[i + j * n] += (1 - share) * (deviation[i] * deviation[j]);
    }
}

static bool factorise(const Shape *shape, const double *covariance, double *factor)
{
    if (is_dense(shape)) {
        matrix_cholesky((int64_t)shape->dimension, 0, 0, 0, covariance, NULL, factor, NULL);
        return factor[shape->size] == 1;
    }
    bool is_positive = true;
    for (size_t i = 0; i < shape->size; i++) {
        factor[i] = sqrt(covariance[i]);
        is_positive &= isnormal(factor[i]);
    }
    return is_positive;
}

/* Shrinking toward the former covariance, and not toward a diagonal, lets each window add to the
 * correlations that the last one found. */
bool shape_fit(Shape *shape, double independent, double stretch)
{
    double prior = is_dense(shape) ? fmax(PRIOR_DRAWS, (double)shape->dimension) : PRIOR_DRAWS;
    double weight = independent / (independent + prior), *blend = shape->scatter;
    for (size_t i = 0; i < shape->size; i++)
        blend[i] =
            weight * blend[i] / (double)(shape->count - 1) + (1 - weight) * stretch * shape->covariance[i];
    bool ok = factorise(shape, blend, shape->trial);
    if (ok) {
        memcpy(shape->covariance, blend, shape->size * sizeof *blend);
        memcpy(shape->factor, shape->trial, shape->size * sizeof *blend);
    }
    memset(shape->scatter, 0, shape->size * sizeof *blend);
    memset(shape->mean, 0, shape->dimension * sizeof *blend);
    shape->count = 0;
    return ok;
}
