/* The covariance of a Metropolis proposal, and its fitting to windows of draws. */
#ifndef SAMPLER_METROPOLIS_SHAPE_H
#define SAMPLER_METROPOLIS_SHAPE_H

#include <stdbool.h>
#include <stddef.h>

/* Each matrix is whole if the dimension is small, and otherwise only its diagonal. */
typedef struct {
    size_t dimension, size;
    double *covariance, *factor; /* the second is the first's lower Cholesky factor, L */

    size_t count; /* of draws in the window */
    double *mean, *deviation, *scatter;
    double *trial; /* room for a factor that may fail */
} Shape;

/* Starts as the identity. Returns false if memory ran out. */
bool shape_init(Shape *shape, size_t dimension);
void shape_release(Shape *shape);

/* L x, and Lᵀ x. */
void shape_multiply(const Shape *shape, const double *x, double *product);
void shape_multiply_transposed(const Shape *shape, const double *x, double *product);

void shape_add(Shape *shape, const double *position);

/* Ends the window, which is worth that many `independent` draws. The covariance becomes a blend of the
 * window's and of `stretch` times the former one. Returns false, and keeps the former, if that is no use. */
bool shape_fit(Shape *shape, double independent, double stretch);

#endif
