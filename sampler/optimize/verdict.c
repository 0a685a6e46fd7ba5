/* What kind of place a search has ended in, and which coordinates make it so. */
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "sampler/optimize/search.h"

/* A point is stationary if rounding leaves it within a thousandth of a standard error of the top. */
static const double MOST_GAIN = 1e-6;

/* The Hessian says nothing of a direction if the heights along it differ from it by this factor. */
static const double MOST_MISMATCH = 1000;

/* On the scale of a logarithm, this slope is no rounding error. */
static const double LEAST_SLOPE = 0.1;

enum { MOST_PROBED = 1000, LONG_SEARCH = 5000 };

static double scale_of(const Search *search, size_t i)
{
    return search->curvature.is_known ? search->curvature.scales[i] : sqrt(search->memory.diagonal[i]);
}

static void blame_gradient(Search *search)
{
    for (size_t i = 0; i < search->dimension; i++)
        search->blame[i] = fabs(search->here.gradient[i]) * scale_of(search, i);
}

/* ---- Coordinates that are far out ---- */

/* Sets `suspects` to 1 for those that have no slope even a step further out, and to 0 for the rest. */
static void find_suspects(Search *search, double *suspects)
{
    const double *u = search->here.u;
    for (size_t i = 0; i < search->dimension; i++)
        suspects[i] = fabs(u[i]) > FAR ? copysign(1, u[i]) : 0;
    const Point *further = isfinite(search_try(search, suspects, 1)) ? &search->trial : &search->here;
    for (size_t i = 0; i < search->dimension; i++)
        suspects[i] = suspects[i] != 0 && fabs(further->gradient[i]) < 1e-3;
}

/* Blames those that are on a shelf. Returns SHAPE_PEAK if none is, and none leads higher. */
static Shape probe_far_coordinates(Search *search)
{
    double *axis = memset(search->other_spare, 0, search->dimension * sizeof(double));
    find_suspects(search, search->blame);
    Shape found = SHAPE_PEAK;
    for (size_t i = 0, probed = 0; i < search->dimension; i++) {
        Shape shape = SHAPE_PEAK;
        if (search->blame[i] != 0 && probed++ < MOST_PROBED) {
            axis[i] = 1;
            shape = probe_line(search, axis, 1, 2 * fabs(search->here.u[i])).shape;
            axis[i] = 0;
        }
        search->blame[i] = shape == SHAPE_SHELF;
        if (shape == SHAPE_CLIMBED || (shape == SHAPE_SHELF && found == SHAPE_PEAK))
            found = shape;
    }
    return found;
}

/* A search that still has slope, with a constrained parameter that has gone to its limit since `earlier` and
 * is on no shelf, is following a density that rises for as long as rounding lets it. If so, this sets the
 * outcome and the blame. */
static bool check_limits(Search *search, const double *earlier, double least_slope, pmjit_error **error)
{
    size_t n = search->dimension, count = search_value_count(search), found = 0;
    double *values = mem_alloc(3 * count, sizeof *values), *blame = search->other_spare;
    if (!values)
        return error_out_of_memory(error);
    bool ok = search_values(search, search->here.u, values, error);
    for (size_t i = 0, probed = 0; ok && i < n; i++) {
        double u = search->here.u[i];
        bool is_suspect = fabs(u) > VERY_FAR && fabs(u) > fabs(earlier[i]) + 1 && search->blame[i] == 0 &&
                          fabs(search->here.gradient[i]) >= least_slope;
        size_t cell =
            is_suspect && probed++ < MOST_PROBED ? search_cell_of(search, i, values + count) : SIZE_MAX;
        blame[i] = cell != SIZE_MAX && values[cell] != u;
        found += blame[i] != 0;
    }
    if (ok && found) {
        memcpy(search->blame, blame, n * sizeof *blame);
        search->outcome = PMJIT_MODE_UNBOUNDED;
    }
    mem_free(values);
    return ok;
}

/* ---- Directions ---- */

/* Where the heights belie a definite Hessian, a coordinate's blame is its share of their fall. */
static void blame_direction(Search *search, const double *direction, Probe probe)
{
    bool is_belied = probe.shape == SHAPE_PEAK && search->curvature.shift == 0;
    if (is_belied)
        search_try(search, direction, probe.multiple);
    for (size_t i = 0; i < search->dimension; i++) {
        double unit = probe.shape == SHAPE_SHELF ? 1 + fabs(search->here.u[i]) : scale_of(search, i);
        search->blame[i] = fabs(is_belied ? direction[i] * search->trial.gradient[i] : direction[i] / unit);
    }
}

/* Returns false if the density has a peak along `direction`, as the Hessian says. */
static bool finds_fault_along(Search *search, const double *direction)
{
    double in_scales = 0, in_units = 0;
    for (size_t i = 0; i < search->dimension; i++) {
        in_scales = fmax(in_scales, fabs(direction[i]) / scale_of(search, i));
        in_units = fmax(in_units, fabs(direction[i]));
    }
    if (!isnormal(in_scales) || !isnormal(1 / in_units))
        return false;
    Probe probe = probe_line(search, direction, 1e-3 / fmax(in_scales, in_units), 1e7 / in_scales);
    if (probe.shape == SHAPE_PEAK) {
        double ratio = search->curvature.is_known ? curvature_along(search, direction) / probe.curvature : 1;
        if (ratio > 1 / MOST_MISMATCH && ratio < MOST_MISMATCH)
            return false;
    }
    blame_direction(search, direction, probe);
    if (probe.shape != SHAPE_CLIMBED)
        search->outcome = probe.shape == SHAPE_SHELF ? PMJIT_MODE_BOUNDARY : PMJIT_MODE_NOT_DEFINITE;
    return true;
}

/* The step that is left points along any shelf, and the weakest direction along any ridge. */
static void judge_stationary(Search *search)
{
    const Curvature *curvature = &search->curvature;
    double *weakest = search->other_spare;
    if (curvature->is_known)
        curvature_weakest(search, weakest);
    if ((curvature->is_known && finds_fault_along(search, weakest)) ||
        finds_fault_along(search, search->direction))
        return;
    search->outcome = curvature->shift == 0 ? PMJIT_MODE_CONVERGED : PMJIT_MODE_NOT_DEFINITE;
    for (size_t i = 0; curvature->is_known && i < search->dimension; i++)
        search->blame[i] = fabs(weakest[i]) / curvature->scales[i];
}

bool search_judge(Search *search, double gain, bool may_move, pmjit_error **error)
{
    Shape far = probe_far_coordinates(search);
    if (far == SHAPE_CLIMBED && may_move)
        return true;
    bool is_smooth = search->curvature.is_known || !search->curvature.scaled;
    bool is_stationary =
        is_smooth && far != SHAPE_CLIMBED && fabs(gain) <= MOST_GAIN + 10 * search_noise(search);

    /* Without a Hessian, the floor that rounding gives a funnel can pass for a top. */
    if (!search->curvature.is_known && !check_limits(search, search->start, LEAST_SLOPE, error))
        return false;
    if (search->outcome)
        return true;
    if (is_stationary && far != SHAPE_SHELF) {
        judge_stationary(search);
        if (search->outcome || may_move)
            return true;
        memset(search->blame, 0, search->dimension * sizeof(double));
    }
    if (!(is_stationary && far == SHAPE_SHELF) && !check_limits(search, search->start, 0, error))
        return false;
    if (!search->outcome)
        search->outcome = far == SHAPE_SHELF ? PMJIT_MODE_BOUNDARY : PMJIT_MODE_STALLED;
    if (search->outcome == PMJIT_MODE_STALLED)
        blame_gradient(search);
    return true;
}

bool search_check_runaway(Search *search, pmjit_error **error)
{
    return probe_far_coordinates(search) == SHAPE_CLIMBED || check_limits(search, search->landmark, 0, error);
}

bool search_judge_cut_short(Search *search, pmjit_error **error)
{
    bool is_unbounded = search->outcome == PMJIT_MODE_UNBOUNDED;
    memset(search->blame, 0, search->dimension * sizeof(double));
    if ((is_unbounded || search->iterations >= LONG_SEARCH) &&
        !check_limits(search, search->start, is_unbounded ? 0 : LEAST_SLOPE, error))
        return false;
    if (search->outcome != PMJIT_MODE_UNBOUNDED) {
        blame_gradient(search);
        return true;
    }
    double farthest = 0, at_limit = 0;
    for (size_t i = 0; i < search->dimension; i++) {
        farthest = fmax(farthest, fabs(search->here.u[i] - search->start[i]));
        at_limit += search->blame[i];
    }
    for (size_t i = 0; (at_limit == 0 || farthest > sqrt(RUNAWAY)) && i < search->dimension; i++)
        search->blame[i] = fabs(search->here.u[i] - search->start[i]);
    return true;
}
