#include "sampler/nuts/state.h"

#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

/* Loose enough for numbers that were written with six digits. */
static const double TOLERANCE = 1e-4;

pmjit_nuts_state *pmjit_nuts_state_new(size_t dimension, pmjit_error **error)
{
    if (dimension == 0 || dimension > INT32_MAX) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "a state cannot have dimension %zu", dimension);
        return NULL;
    }
    pmjit_nuts_state *state = mem_alloc(1, sizeof *state);
    if (state)
        state->dimension = dimension;
    else
        error_out_of_memory(error);
    return state;
}

void pmjit_nuts_state_free(pmjit_nuts_state *state)
{
    if (!state)
        return;
    mem_free(state->position);
    mem_free(state->numbers);
    mem_free(state);
}

/* ---- Checks ---- */

static bool check_numbers(const char *what, const double *values, size_t count, bool must_be_positive,
                          pmjit_error **error)
{
    if (!values && count > 0)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the %s is NULL", what);
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i]) || (must_be_positive && values[i] <= 0))
            return error_set(error, PMJIT_ERROR_ARGUMENT, "element %zu of the %s is %s, but must be %s",
                             i + 1, what, number_text(values[i]).text,
                             must_be_positive ? "positive and finite" : "finite");
    }
    return true;
}

bool step_size_check(double step_size, pmjit_error **error)
{
    return (step_size > 0 && isfinite(step_size)) ||
           error_set(error, PMJIT_ERROR_ARGUMENT, "the step size must be positive and finite, not %s",
                     number_text(step_size).text);
}

static bool check_symmetric(const double *matrix, size_t n, pmjit_error **error)
{
    for (size_t j = 0; j < n; j++) {
        for (size_t i = j + 1; i < n; i++) {
            double scale = sqrt(fabs(matrix[i + i * n])) * sqrt(fabs(matrix[j + j * n]));
            if (fabs(matrix[i + j * n] - matrix[j + i * n]) > TOLERANCE * scale)
                return error_set(error, PMJIT_ERROR_ARGUMENT,
                                 "the inverse mass is not symmetric: [%zu,%zu] and [%zu,%zu] differ", i + 1,
                                 j + 1, j + 1, i + 1);
        }
    }
    return true;
}

static bool check_definite(MetricParts parts, size_t n, pmjit_error **error)
{
    Metric trial;
    bool ok = metric_init(&trial, n, metric_room_for(parts)) || error_out_of_memory(error);
    if (ok && !metric_set(&trial, parts))
        ok = error_set(error, PMJIT_ERROR_ARGUMENT, "the inverse mass is not positive definite");
    metric_release(&trial);
    return ok;
}

static bool check_orthonormal(const double *vectors, size_t n, size_t rank, pmjit_error **error)
{
    for (size_t a = 0; a < rank; a++) {
        for (size_t b = 0; b <= a; b++) {
            double product = 0;
            for (size_t i = 0; i < n; i++)
                product += vectors[i + a * n] * vectors[i + b * n];
            if (!(fabs(product - (a == b)) <= TOLERANCE))
                return error_set(error, PMJIT_ERROR_ARGUMENT,
                                 "the eigenvectors are not orthonormal: the product of %zu and %zu is %s",
                                 b + 1, a + 1, number_text(product).text);
        }
    }
    return true;
}

/* ---- Setting ---- */

static double *copy_into(double *place, const double *values, size_t count)
{
    return values && count > 0 ? memcpy(place, values, count * sizeof *values) : NULL;
}

static bool store_metric(pmjit_nuts_state *state, MetricParts parts, pmjit_error **error)
{
    size_t n = state->dimension, size = metric_size(parts.kind, n), rank = parts.rank;
    double *numbers = mem_alloc(size + rank + rank * n, sizeof *numbers);
    if (!numbers)
        return error_out_of_memory(error);
    state->metric =
        (MetricParts){.kind = parts.kind,
                      .inverse_mass = copy_into(numbers, parts.inverse_mass, size),
                      .rank = rank,
                      .eigenvalues = copy_into(numbers + size, parts.eigenvalues, rank),
                      .eigenvectors = copy_into(numbers + size + rank, parts.eigenvectors, rank * n)};
    mem_free(state->numbers);
    state->numbers = numbers;
    return true;
}

static bool store_position(pmjit_nuts_state *state, const double *u, pmjit_error **error)
{
    double *position = u ? mem_alloc(state->dimension, sizeof *u) : NULL;
    if (u && !position)
        return error_out_of_memory(error);
    copy_into(position, u, state->dimension);
    mem_free(state->position);
    state->position = position;
    return true;
}

bool pmjit_nuts_state_set_position(pmjit_nuts_state *state, const double *u, pmjit_error **error)
{
    return (!u || check_numbers("position", u, state->dimension, false, error)) &&
           store_position(state, u, error);
}

bool pmjit_nuts_state_set_step_size(pmjit_nuts_state *state, double step_size, pmjit_error **error)
{
    if (!step_size_check(step_size, error))
        return false;
    state->step_size = step_size;
    return true;
}

bool pmjit_nuts_state_set_diagonal(pmjit_nuts_state *state, const double *variances, pmjit_error **error)
{
    return check_numbers("inverse mass", variances, state->dimension, true, error) &&
           store_metric(state, (MetricParts){.kind = PMJIT_METRIC_DIAGONAL, .inverse_mass = variances},
                        error);
}

bool pmjit_nuts_state_set_dense(pmjit_nuts_state *state, const double *covariance, pmjit_error **error)
{
    size_t n = state->dimension;
    MetricParts parts = {.kind = PMJIT_METRIC_DENSE, .inverse_mass = covariance};
    return check_numbers("inverse mass", covariance, n * n, false, error) &&
           check_symmetric(covariance, n, error) && check_definite(parts, n, error) &&
           store_metric(state, parts, error);
}

bool pmjit_nuts_state_set_low_rank(pmjit_nuts_state *state, const double *variances, size_t rank,
                                   const double *eigenvalues, const double *eigenvectors, pmjit_error **error)
{
    size_t n = state->dimension;
    if (rank > n)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the rank, %zu, is above the dimension, %zu", rank, n);
    return check_numbers("inverse mass", variances, n, true, error) &&
           check_numbers("list of eigenvalues", eigenvalues, rank, true, error) &&
           check_numbers("matrix of eigenvectors", eigenvectors, n * rank, false, error) &&
           check_orthonormal(eigenvectors, n, rank, error) &&
           store_metric(state,
                        (MetricParts){PMJIT_METRIC_LOW_RANK, variances, rank, eigenvalues, eigenvectors},
                        error);
}

/* ---- Copies ---- */

static pmjit_nuts_state *assemble(size_t dimension, const double *position, double step_size,
                                  MetricParts parts, pmjit_error **error)
{
    pmjit_nuts_state *state = pmjit_nuts_state_new(dimension, error);
    if (state && store_position(state, position, error) &&
        (parts.kind == PMJIT_METRIC_AUTOMATIC || store_metric(state, parts, error))) {
        state->step_size = step_size;
        return state;
    }
    pmjit_nuts_state_free(state);
    return NULL;
}

pmjit_nuts_state *pmjit_nuts_state_copy(const pmjit_nuts_state *state, pmjit_error **error)
{
    return assemble(state->dimension, state->position, state->step_size, state->metric, error);
}

pmjit_nuts_state *state_capture(const double *position, double step_size, const Metric *metric,
                                pmjit_error **error)
{
    size_t n = metric->dimension;
    MetricParts parts = {.kind = metric->kind, .inverse_mass = metric->inverse_mass};
    if (metric->kind != PMJIT_METRIC_LOW_RANK)
        return assemble(n, position, step_size, parts, error);

    double *variances = mem_alloc(1 + metric->rank, n * sizeof *variances);
    if (!variances) {
        error_out_of_memory(error);
        return NULL;
    }
    double *vectors = variances + n;
    for (size_t i = 0; i < n; i++) {
        variances[i] = metric->scales[i] * metric->scales[i];
        for (size_t k = 0; k < metric->rank; k++)
            vectors[i + k * n] = metric_direction(metric, k)[i];
    }
    parts = (MetricParts){metric->kind, variances, metric->rank, metric->eigenvalues, vectors};
    pmjit_nuts_state *state = assemble(n, position, step_size, parts, error);
    mem_free(variances);
    return state;
}

/* ---- Reading ---- */

size_t pmjit_nuts_state_dimension(const pmjit_nuts_state *state)
{
    return state->dimension;
}

const double *pmjit_nuts_state_position(const pmjit_nuts_state *state)
{
    return state->position;
}

double pmjit_nuts_state_step_size(const pmjit_nuts_state *state)
{
    return state->step_size;
}

pmjit_metric pmjit_nuts_state_metric(const pmjit_nuts_state *state)
{
    return state->metric.kind;
}

const double *pmjit_nuts_state_inverse_mass(const pmjit_nuts_state *state)
{
    return state->metric.inverse_mass;
}

size_t pmjit_nuts_state_rank(const pmjit_nuts_state *state)
{
    return state->metric.rank;
}

const double *pmjit_nuts_state_eigenvalues(const pmjit_nuts_state *state)
{
    return state->metric.eigenvalues;
}

const double *pmjit_nuts_state_eigenvectors(const pmjit_nuts_state *state)
{
    return state->metric.eigenvectors;
}
