#include "sampler/nuts/warmup/costs.h"

#include <math.h>

#include "sampler/nuts/dynamics/metric.h"

double step_cost(size_t dimension, double gradient_cost)
{
    /* A gradient that was not counted is taken to be a light one. */
    double n = (double)dimension;
    return (gradient_cost > 0 ? gradient_cost : 50 * n) + 30 * n + 2000;
}

/* Two triangles, and a load beside each multiplication. */
static double dense_cost(size_t dimension)
{
    return 2 * (double)dimension * (double)dimension;
}

/* Each direction is passed over four times, in single precision, and its products are added up twice. */
static double direction_cost(size_t dimension)
{
    return 4 * (double)dimension + 100;
}

bool dense_is_cheaper(size_t dimension, size_t rank)
{
    double conversions = 10 * (double)dimension + 400;
    return rank > 0 && dense_cost(dimension) <=
                           conversions + (double)padded_to(rank, RANK_BLOCK) * direction_cost(dimension);
}

size_t affordable_rank(size_t dimension, double step_cost)
{
    if (dense_cost(dimension) <= step_cost)
        return dimension;
    return (size_t)fmin(step_cost / direction_cost(dimension), (double)dimension) / RANK_BLOCK * RANK_BLOCK;
}

double fit_cost(size_t dimension, size_t draws, size_t basis)
{
    double n = (double)dimension, m = (double)draws, b = (double)basis;
    double products = basis < dimension ? 12 * n * m * b + 20 * n * b * b : 4 * n * m * b;
    return 100 * n * m + products + 100 * b * b * b + 4000 * b * b + 20000;
}
