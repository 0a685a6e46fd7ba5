/* Studying a hard posterior: the state in which warm-up ends, and leapfrog steps from a state. */
#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "sampler/nuts/dynamics/integrator.h"
#include "sampler/nuts/settings.h"

/* ---- The state after warm-up ---- */

static bool keep_latest(void *context, size_t chain_number, size_t stage, const char *name, size_t draws,
                        const pmjit_nuts_state *state, pmjit_error **error)
{
    (void)chain_number, (void)stage, (void)name, (void)draws;
    pmjit_nuts_state **latest = context;
    pmjit_nuts_state_free(*latest);
    *latest = pmjit_nuts_state_copy(state, error);
    return *latest != NULL;
}

pmjit_nuts_state *pmjit_nuts_warm_up(const pmjit_nuts *nuts, const pmjit_density *density, uint64_t seed,
                                     const double *start, pmjit_error **error)
{
    pmjit_nuts_state *state = NULL;
    pmjit_nuts *watched = nuts_copy(nuts, error);
    if (!watched)
        return NULL;
    pmjit_nuts_set_observer(watched, keep_latest, &state);
    pmjit_sampler *sampler = pmjit_nuts_sampler(watched, error);
    pmjit_chain *chain = sampler ? pmjit_chain_new(sampler, density, seed, 1, start, error) : NULL;
    bool ok = chain != NULL;
    for (size_t i = 0; ok && i < pmjit_sampler_warmup(sampler); i++)
        ok = pmjit_chain_step(chain, error);
    pmjit_chain_free(chain);
    pmjit_sampler_free(sampler);
    pmjit_nuts_free(watched);
    if (ok)
        return state;
    pmjit_nuts_state_free(state);
    return NULL;
}

/* ---- An integrator at a state ---- */

typedef struct {
    pmjit_sampler *sampler; /* which never steps: a chain is the way to a density's gradient */
    pmjit_chain *chain;
    Metric metric;
    Integrator integrator;
} Probe;

static pmjit_sampler *idle_sampler(pmjit_error **error)
{
    pmjit_nuts *nuts = pmjit_nuts_new(error);
    bool ok = nuts && pmjit_nuts_set_warmup(nuts, 0, error) && pmjit_nuts_set_step_size(nuts, 1, error) &&
              pmjit_nuts_set_max_depth(nuts, 1, error);
    pmjit_sampler *sampler = ok ? pmjit_nuts_sampler(nuts, error) : NULL;
    pmjit_nuts_free(nuts);
    return sampler;
}

/* Close it even if this fails. */
static bool probe_open(Probe *probe, const pmjit_density *density, const pmjit_nuts_state *state,
                       uint64_t seed, pmjit_error **error)
{
    *probe = (Probe){0};
    if (state->dimension != pmjit_density_dimension(density))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the state has dimension %zu, but the density has %zu",
                         state->dimension, pmjit_density_dimension(density));
    if (!state->position)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the state has no position to take steps from");
    if (!(probe->sampler = idle_sampler(error)) ||
        !(probe->chain = pmjit_chain_new(probe->sampler, density, seed, 1, state->position, error)))
        return false;
    if (!metric_init(&probe->metric, state->dimension, metric_room_for(state->metric)) ||
        !integrator_init(&probe->integrator, probe->chain, &probe->metric, 1, state->position))
        return error_out_of_memory(error);
    if (state->metric.kind != PMJIT_METRIC_AUTOMATIC)
        metric_set(&probe->metric, state->metric);
    return true;
}

static void probe_close(Probe *probe)
{
    integrator_release(&probe->integrator);
    metric_release(&probe->metric);
    pmjit_chain_free(probe->chain);
    pmjit_sampler_free(probe->sampler);
}

/* ---- The grid and the trajectory ---- */

bool pmjit_nuts_step_grid(const pmjit_density *density, const pmjit_nuts_state *state, uint64_t seed,
                          const double *log2_sizes, size_t size_count, size_t momentum_count,
                          double *log_ratios, pmjit_error **error)
{
    Probe probe;
    bool ok = probe_open(&probe, density, state, seed, error);
    for (size_t j = 0; ok && j < momentum_count; j++) {
        integrator_draw_momentum(&probe.integrator);
        for (size_t i = 0; i < size_count; i++)
            log_ratios[i + j * size_count] = integrator_try_step(&probe.integrator, exp2(log2_sizes[i]));
    }
    probe_close(&probe);
    return ok;
}

typedef struct {
    double *positions, *momenta, *energy_errors;
} Path;

static void record(const Probe *probe, const Path *path, size_t index, int slot, double energy_error)
{
    size_t n = probe->metric.dimension;
    const Point *point = &probe->integrator.points[slot];
    memcpy(path->positions + index * n, point->position, n * sizeof(double));
    metric_plain_momentum(&probe->metric, point->momentum, path->momenta + index * n);
    path->energy_errors[index] = energy_error;
}

/* The start stays in slot 0, and the steps take turns in 1 and 2. */
static void follow(Probe *probe, const Path *path, size_t origin, size_t steps, double step_size)
{
    int from = 0;
    for (size_t i = 1; i <= steps; i++) {
        int to = from == 1 ? 2 : 1;
        double energy_error = -integrator_step(&probe->integrator, from, to, step_size);
        record(probe, path, step_size > 0 ? origin + i : origin - i, to, energy_error);
        if (isinf(energy_error))
            return;
        from = to;
    }
}

bool pmjit_nuts_trajectory(const pmjit_density *density, const pmjit_nuts_state *state, uint64_t seed,
                           const double *momentum, size_t back, size_t ahead, double *positions,
                           double *momenta, double *energy_errors, pmjit_error **error)
{
    if (state->step_size == 0)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the state has no step size to take steps of");
    Probe probe;
    bool ok = probe_open(&probe, density, state, seed, error);
    if (ok) {
        for (size_t i = 0; i < (back + 1 + ahead) * state->dimension; i++)
            positions[i] = momenta[i] = energy_errors[i / state->dimension] = NAN;
        if (momentum)
            integrator_set_momentum(&probe.integrator, momentum);
        else
            integrator_draw_momentum(&probe.integrator);
        Path path = {positions, momenta, energy_errors};
        record(&probe, &path, back, 0, 0);
        follow(&probe, &path, back, back, -state->step_size);
        follow(&probe, &path, back, ahead, state->step_size);
    }
    probe_close(&probe);
    return ok;
}
