/* The Laplace approximation at a mode: its standard errors, its covariance and its draws. */
#include <float.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/math/matrix/matrix.h"
#include "sampler/optimize/mode.h"
#include "sampler/summary/series.h"

/* ---- Standard errors ---- */

/* In standard errors. A coordinate that is many of them from 0 loses digits, and needs a longer step. */
static double difference_step(const Search *search)
{
    double farthest = 0;
    for (size_t i = 0; i < search->dimension; i++)
        farthest = fmax(farthest, fabs(search->here.u[i]) / search->curvature.scales[i]);
    return fmax(1e-4, cbrt(DBL_EPSILON * farthest));
}

/* Adds up each cell's squared differences, first and second, along the columns of the root. */
static bool add_up_differences(const pmjit_mode *mode, Search *search, double step, double *slopes,
                               double *bends, double *ends, pmjit_error **error)
{
    size_t n = mode->dimension, count = search_value_count(search);
    double *u = search->spare;
    for (size_t j = 0; j < n; j++) {
        for (size_t side = 0; side < 2; side++) {
            for (size_t i = 0; i < n; i++)
                u[i] = mode->position[i] + (side ? step : -step) * mode->root[i + j * n];
            if (!search_values(search, u, ends + side * count, error))
                return false;
        }
        for (size_t cell = 0; cell < count; cell++) {
            double after = ends[count + cell] - mode->values[cell], before = mode->values[cell] - ends[cell];
            slopes[cell] += (after + before) * (after + before);
            bends[cell] += (after - before) * (after - before);
        }
    }
    return true;
}

/* The delta method means nothing for a cell that jumps, or is drawn at random, and such a cell bends as much
 * as it slopes. */
static double standard_error(double value, double slope, double bend, double step)
{
    if (bend > slope / 30 && bend > 1e-12 * (1 + fabs(value)))
        return NAN;
    return slope / (2 * step);
}

bool mode_approximate(pmjit_mode *mode, Search *search, pmjit_error **error)
{
    size_t count = search_value_count(search);
    mode->root = mem_aligned(mode->dimension * mode->dimension, sizeof(double));
    double *slopes = mode->standard_errors = mem_alloc(count, sizeof(double));
    double *bends = mode->root && slopes ? mem_alloc(3 * count, sizeof *bends) : NULL;
    if (!bends)
        return error_out_of_memory(error);
    curvature_inverse_root(search, mode->root);
    double step = difference_step(search);
    bool ok = add_up_differences(mode, search, step, slopes, bends, bends + count, error);
    for (size_t cell = 0; cell < count; cell++)
        mode->standard_errors[cell] =
            standard_error(mode->values[cell], sqrt(slopes[cell]), sqrt(bends[cell]), step);
    mem_free(bends);
    return ok;
}

static bool check_approximated(const pmjit_mode *mode, pmjit_error **error)
{
    return mode->root ||
           error_set(error, PMJIT_ERROR_RUN, "there is no Laplace approximation, since %s",
                     mode->outcome == PMJIT_MODE_CONVERGED      ? "the Hessian was not formed"
                     : mode->outcome == PMJIT_MODE_NOT_DEFINITE ? "the Hessian is not definite"
                                                                : "the search has not converged");
}

bool pmjit_mode_covariance(const pmjit_mode *mode, double *covariance, pmjit_error **error)
{
    if (!check_approximated(mode, error))
        return false;
    int64_t n = (int64_t)mode->dimension;
    memset(covariance, 0, mode->dimension * mode->dimension * sizeof *covariance);
    matrix_product(n, n, n, MATRIX_TRANSPOSE_B, mode->root, mode->root, covariance, NULL);
    return true;
}

/* ---- Draws ---- */

typedef struct {
    const pmjit_mode *mode;
    double log_peak; /* of the approximation */
    double normals[];
} Drawer;

static void *start_drawing(const void *settings, pmjit_chain *chain, const double *position,
                           pmjit_error **error)
{
    (void)position;
    const pmjit_mode *mode = settings;
    size_t n = mode->dimension;
    if (pmjit_chain_dimension(chain) != n) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "the mode has dimension %zu, but the density has %zu", n,
                  pmjit_chain_dimension(chain));
        return NULL;
    }
    Drawer *drawer = mem_alloc(1, sizeof *drawer + n * sizeof(double));
    if (!drawer) {
        error_out_of_memory(error);
        return NULL;
    }
    drawer->mode = mode;
    for (size_t i = 0; i < n; i++)
        drawer->log_peak -= log(sqrt(2 * M_PI) * mode->root[i + i * n]);
    return drawer;
}

static bool draw(void *state, pmjit_chain *chain, double *position, double *statistics, pmjit_error **error)
{
    (void)error;
    Drawer *drawer = state;
    size_t n = drawer->mode->dimension;
    pmjit_random_normals(pmjit_chain_random(chain), drawer->normals, n);
    memcpy(position, drawer->mode->position, n * sizeof *position);
    matrix_product((int64_t)n, 1, (int64_t)n, 0, drawer->mode->root, drawer->normals, position, NULL);
    statistics[0] = pmjit_chain_logdensity(chain, position);
    statistics[1] = drawer->log_peak - sum_of_products(drawer->normals, drawer->normals, n) / 2;
    return true;
}

pmjit_sampler *pmjit_laplace_sampler(const pmjit_mode *mode, pmjit_error **error)
{
    if (!check_approximated(mode, error))
        return NULL;
    pmjit_sampler *sampler = pmjit_sampler_new("laplace", 0, start_drawing, draw, mem_free, error);
    if (!sampler || !pmjit_sampler_add_statistic(sampler, "log_q__", error)) {
        pmjit_sampler_free(sampler);
        return NULL;
    }
    pmjit_sampler_set_settings(sampler, (void *)mode, NULL);
    return sampler;
}
