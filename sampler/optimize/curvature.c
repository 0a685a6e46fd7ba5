/* The Hessian at the search's point: scaled so that the units of the coordinates do not matter, and shifted
 * until it can be factorised. */
#include <string.h>

#include "lib/base/error.h"
#include "lib/math/matrix/matrix.h"
#include "sampler/optimize/search.h"
#include "sampler/summary/series.h"

/* A squared pivot of the scaled matrix that is below this could be rounding alone. */
static const double LEAST_PIVOT = 1e-13, FIRST_SHIFT = 1e-12;

enum { MOST_BALANCINGS = 20, INVERSE_ITERATIONS = 30 };

/* ---- Forming it ---- */

/* One-sided next to a cliff. */
static void difference_column(Search *search, size_t j, double *column)
{
    size_t n = search->dimension;
    double size = fabs(search->here.u[j]);
    double step = fmax(1e-4 * fmin(search->curvature.scales[j], 1 + size), 1e-10 * size);
    const Point *ends[2];
    for (int side = 0; side < 2; side++) {
        Point *point = side ? &search->best : &search->trial;
        memcpy(point->u, search->here.u, n * sizeof(double));
        point->u[j] += side ? step : -step;
        search_evaluate(search, point);
        ends[side] = isfinite(point->height) ? point : &search->here;
    }
    for (size_t i = 0; i < n; i++)
        column[i] = (ends[1]->gradient[i] - ends[0]->gradient[i]) / (ends[1]->u[j] - ends[0]->u[j]);
}

static void difference_hessian(Search *search, double *hessian)
{
    size_t n = search->dimension;
    for (size_t j = 0; j < n; j++) {
        if (!search->curvature.is_known)
            search->curvature.scales[j] = sqrt(search->memory.diagonal[j]);
        difference_column(search, j, hessian + j * n);
    }
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < j; i++)
            hessian[i + j * n] = hessian[j + i * n] = (hessian[i + j * n] + hessian[j + i * n]) / 2;
}

static bool is_all_finite(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return false;
    return true;
}

/* A model may have a gradient and no Hessian, as when a host's function has one derivative. */
static bool form_hessian(Search *search, double *hessian, pmjit_error **error)
{
    Curvature *curvature = &search->curvature;
    pmjit_error *cause = NULL;
    if (!curvature->needs_differences &&
        !pmjit_chain_hessian(search->chain, search->here.u, hessian, &cause)) {
        if (cause && pmjit_error_kind_of(cause) == PMJIT_ERROR_MEMORY)
            return error_forward(error, cause);
        pmjit_error_free(cause);
        curvature->needs_differences = true;
    }
    if (curvature->needs_differences || !is_all_finite(hessian, search->dimension * search->dimension))
        difference_hessian(search, hessian);
    return true;
}

/* ---- Scaling and factorising it ---- */

static void rescale(Curvature *curvature, const double *factors, size_t n)
{
    for (size_t j = 0; j < n; j++) {
        curvature->scales[j] *= factors[j];
        for (size_t i = 0; i < n; i++)
            curvature->scaled[i + j * n] = curvature->scaled[i + j * n] * factors[i] * factors[j];
    }
}

/* A unit diagonal is enough for a definite matrix. Others then have their large columns shrunk (Ruiz 2001).
 */
static void balance(Search *search)
{
    Curvature *curvature = &search->curvature;
    size_t n = search->dimension;
    double *factors = search->spare;
    for (size_t j = 0; j < n; j++) {
        double size = fabs(curvature->scaled[j + j * n]);
        curvature->scales[j] = 1;
        factors[j] = size > 1 / RUNAWAY ? 1 / sqrt(size) : 1 + fabs(search->here.u[j]);
    }
    bool is_balanced = false;
    for (int sweep = 0; sweep < MOST_BALANCINGS && !is_balanced; sweep++) {
        rescale(curvature, factors, n);
        is_balanced = true;
        for (size_t j = 0; j < n; j++) {
            double largest = 1;
            for (size_t i = 0; i < n; i++)
                largest = fabs(curvature->scaled[i + j * n]) > largest ? fabs(curvature->scaled[i + j * n])
                                                                       : largest;
            factors[j] = 1 / sqrt(largest);
            is_balanced &= largest < 2;
        }
    }
}

static bool factorise(Search *search, double shift)
{
    Curvature *curvature = &search->curvature;
    size_t n = search->dimension;
    double *diagonal = search->spare;
    for (size_t j = 0; j < n; j++) {
        diagonal[j] = curvature->scaled[j + j * n];
        curvature->scaled[j + j * n] += shift;
    }
    matrix_cholesky((int64_t)n, 0, 0, 0, curvature->scaled, NULL, curvature->factor, NULL);
    bool is_definite = curvature->factor[n * n] != 0;
    for (size_t j = 0; j < n; j++) {
        curvature->scaled[j + j * n] = diagonal[j];
        is_definite &= curvature->factor[j + j * n] > sqrt(LEAST_PIVOT);
    }
    curvature->shift = shift;
    return is_definite;
}

bool curvature_update(Search *search, pmjit_error **error)
{
    Curvature *curvature = &search->curvature;
    size_t n = search->dimension;
    if (!form_hessian(search, curvature->scaled, error))
        return false;
    curvature->is_known = false;
    if (!is_all_finite(curvature->scaled, n * n))
        return true;
    for (size_t i = 0; i < n * n; i++)
        curvature->scaled[i] = -curvature->scaled[i];
    balance(search);

    /* No eigenvalue is below -2n. Small shifts hardly change a step, so they are tried more sparsely. */
    curvature->is_known = factorise(search, 0);
    for (double shift = FIRST_SHIFT; !curvature->is_known && shift < 20 * (double)n;
         shift *= shift < 1e-4 ? 1000 : 10)
        curvature->is_known = factorise(search, shift);
    return true;
}

/* ---- Using it ---- */

static void solve_scaled(Search *search, double *vector)
{
    int64_t n = (int64_t)search->dimension;
    matrix_solve_lower(n, 1, 0, 0, search->curvature.factor, vector, search->spare, NULL);
    matrix_solve_lower(n, 1, 0, MATRIX_TRANSPOSE_A, search->curvature.factor, search->spare, vector, NULL);
}

static void multiply_by_scales(const Search *search, double *vector)
{
    for (size_t i = 0; i < search->dimension; i++)
        vector[i] *= search->curvature.scales[i];
}

void curvature_solve(Search *search, double *vector)
{
    multiply_by_scales(search, vector);
    solve_scaled(search, vector);
    multiply_by_scales(search, vector);
}

double curvature_along(Search *search, const double *direction)
{
    size_t n = search->dimension;
    double *scaled_direction = search->spare, sum = 0;
    for (size_t i = 0; i < n; i++)
        scaled_direction[i] = direction[i] / search->curvature.scales[i];
    for (size_t j = 0; j < n; j++)
        sum += scaled_direction[j] * sum_of_products(search->curvature.scaled + j * n, scaled_direction, n);
    return sum;
}

/* Inverse iteration. From a random vector, it ends in a mixture of all the directions that are flat. */
void curvature_weakest(Search *search, double *direction)
{
    size_t n = search->dimension;
    pmjit_random_normals(pmjit_chain_random(search->chain), direction, n);
    for (int i = 0; i < INVERSE_ITERATIONS; i++) {
        solve_scaled(search, direction);
        double length = sqrt(sum_of_products(direction, direction, n));
        for (size_t j = 0; j < n; j++)
            direction[j] /= length;
    }
    multiply_by_scales(search, direction);
}

void curvature_inverse_root(Search *search, double *root)
{
    Curvature *curvature = &search->curvature;
    size_t n = search->dimension;
    double *identity = memset(curvature->scaled, 0, n * n * sizeof(double));
    for (size_t j = 0; j < n; j++)
        identity[j + j * n] = 1;
    matrix_solve_lower((int64_t)n, (int64_t)n, 0, MATRIX_TRANSPOSE_A, curvature->factor, identity, root,
                       NULL);
    for (size_t j = 0; j < n; j++)
        multiply_by_scales(search, root + j * n);
}
