/* Random-walk Metropolis and MALA. With step size ε, shape L Lᵀ and standard normal noise z, both propose
 * x + ε L (z + drift), where MALA's drift is ε Lᵀ g / 2 and the random walk has none. This folder reaches
 * chains and densities only through the public interface, as a host's own sampler would. */
#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "sampler/checkpoint/samplers.h"
#include "sampler/metropolis/tuner.h"

enum { USUAL_WARMUP = 5000, MAX_WARMUP = 1000000000 };
enum { STATISTIC_LOG_DENSITY, STATISTIC_ACCEPTANCE, STATISTIC_STEP_SIZE };

struct pmjit_metropolis {
    bool has_drift;
    size_t warmup;
    double target_acceptance;
    double step_size; /* 0 if it was not given */
};

typedef struct {
    double log_density;
    double *position, *gradient;
} Place;

typedef struct {
    bool has_drift;
    Shape shape;
    Tuner tuner;
    Place here, proposed;
    double *noise, *slope, *jump;
    double cells[]; /* behind the seven vectors above */
} State;

/* ---- Settings ---- */

/* The acceptances are the best in high dimensions (Roberts and Rosenthal 2001). */
pmjit_metropolis *pmjit_metropolis_new(pmjit_proposal proposal, pmjit_error **error)
{
    if (proposal != PMJIT_PROPOSAL_RANDOM_WALK && proposal != PMJIT_PROPOSAL_LANGEVIN) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "%d is not a kind of proposal", (int)proposal);
        return NULL;
    }
    bool has_drift = proposal == PMJIT_PROPOSAL_LANGEVIN;
    pmjit_metropolis *metropolis = mem_alloc(1, sizeof *metropolis);
    if (!metropolis)
        error_out_of_memory(error);
    else
        *metropolis = (pmjit_metropolis){
            .has_drift = has_drift, .warmup = USUAL_WARMUP, .target_acceptance = has_drift ? 0.574 : 0.234};
    return metropolis;
}

void pmjit_metropolis_free(pmjit_metropolis *metropolis)
{
    mem_free(metropolis);
}

bool pmjit_metropolis_set_warmup(pmjit_metropolis *metropolis, size_t steps, pmjit_error **error)
{
    if (steps > MAX_WARMUP)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "warm-up can have at most %d steps, not %zu",
                         MAX_WARMUP, steps);
    metropolis->warmup = steps;
    return true;
}

bool pmjit_metropolis_set_target_acceptance(pmjit_metropolis *metropolis, double acceptance,
                                            pmjit_error **error)
{
    if (!(acceptance > 0 && acceptance < 1))
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "the target acceptance must lie between 0 and 1, not %s",
                         number_text(acceptance).text);
    metropolis->target_acceptance = acceptance;
    return true;
}

bool pmjit_metropolis_set_step_size(pmjit_metropolis *metropolis, double step_size, pmjit_error **error)
{
    if (!(step_size > 0 && isfinite(step_size)))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the step size must be positive and finite, not %s",
                         number_text(step_size).text);
    metropolis->step_size = step_size;
    return true;
}

/* ---- A chain's state ---- */

static void release_state(void *object)
{
    State *state = object;
    shape_release(&state->shape);
    mem_free(state);
}

static void evaluate(const State *state, pmjit_chain *chain, Place *place)
{
    place->log_density = state->has_drift ? pmjit_chain_gradient(chain, place->position, place->gradient)
                                          : pmjit_chain_logdensity(chain, place->position);
}

/* The scalings are those of the same paper. */
static Tuner first_tuner(const pmjit_metropolis *settings, double dimension)
{
    TunerPlan plan = {.steps = settings->warmup,
                      .target_acceptance = settings->target_acceptance,
                      .natural_step_size =
                          settings->has_drift ? 1.65 / pow(dimension, 1.0 / 6) : 2.38 / sqrt(dimension),
                      .moves_per_draw = settings->has_drift ? cbrt(dimension) : dimension};
    return tuner_start(plan, settings->step_size > 0 ? settings->step_size : plan.natural_step_size);
}

static void *start(const void *object, pmjit_chain *chain, const double *position, pmjit_error **error)
{
    const pmjit_metropolis *settings = object;
    size_t dimension = pmjit_chain_dimension(chain);
    State *state = mem_aligned(1, sizeof *state + 7 * dimension * sizeof(double));
    if (!state || !shape_init(&state->shape, dimension)) {
        mem_free(state);
        error_out_of_memory(error);
        return NULL;
    }
    double **vectors[] = {&state->here.position,
                          &state->here.gradient,
                          &state->proposed.position,
                          &state->proposed.gradient,
                          &state->noise,
                          &state->slope,
                          &state->jump};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = state->cells + i * dimension;
    state->has_drift = settings->has_drift;
    state->tuner = first_tuner(settings, (double)dimension);
    memcpy(state->here.position, position, dimension * sizeof *position);
    evaluate(state, chain, &state->here);
    return state;
}

/* ---- A step ---- */

/* Adds the drift at `place` to the noise, and returns how much that raises half its squared length. */
static double add_drift(State *state, const Place *place)
{
    if (!state->has_drift)
        return 0;
    shape_multiply_transposed(&state->shape, place->gradient, state->slope);
    double rise = 0;
    for (size_t i = 0; i < state->shape.dimension; i++) {
        double drift = 0.5 * state->tuner.step_size * state->slope[i];
        rise += drift * (state->noise[i] + 0.5 * drift);
        state->noise[i] += drift;
    }
    return rise;
}

/* Returns the chance of accepting. The noise that would propose the way back is minus the sum of this noise
 * and both drifts, so the two rises are the log of the ratio of the proposal's densities in each direction.
 */
static double propose(State *state, pmjit_chain *chain)
{
    size_t dimension = state->shape.dimension;
    pmjit_random_normals(pmjit_chain_random(chain), state->noise, dimension);
    double rise = add_drift(state, &state->here);
    shape_multiply(&state->shape, state->noise, state->jump);
    bool is_finite = true;
    for (size_t i = 0; i < dimension; i++) {
        state->proposed.position[i] = state->here.position[i] + state->tuner.step_size * state->jump[i];
        is_finite &= isfinite(state->proposed.position[i]);
    }
    evaluate(state, chain, &state->proposed);
    rise += add_drift(state, &state->proposed);
    double log_ratio = state->proposed.log_density - state->here.log_density - rise;
    return is_finite && isfinite(log_ratio) ? exp(fmin(log_ratio, 0)) : 0;
}

static bool step(void *object, pmjit_chain *chain, double *position, double *statistics, pmjit_error **error)
{
    (void)error;
    State *state = object;
    double acceptance = propose(state, chain);
    if (pmjit_random_uniform(pmjit_chain_random(chain)) < acceptance) {
        Place former = state->here;
        state->here = state->proposed;
        state->proposed = former;
    }
    memcpy(position, state->here.position, state->shape.dimension * sizeof *position);
    statistics[STATISTIC_LOG_DENSITY] = state->here.log_density;
    statistics[STATISTIC_ACCEPTANCE] = acceptance;
    statistics[STATISTIC_STEP_SIZE] = state->tuner.step_size;
    tuner_learn(&state->tuner, &state->shape, position, acceptance);
    return true;
}

static size_t tuning(const void *object, double *step_size, const double **inverse_metric)
{
    const State *state = object;
    *step_size = state->tuner.step_size;
    *inverse_metric = state->shape.covariance;
    return state->shape.size;
}

/* ---- Checkpoints ---- */

static void archive_settings(pmjit_archive *archive, pmjit_metropolis *settings)
{
    ARCHIVE_FLAG(archive, settings->has_drift);
    ARCHIVE_COUNT(archive, settings->warmup, MAX_WARMUP);
    ARCHIVE_NUMBER(archive, settings->target_acceptance);
    ARCHIVE_NUMBER(archive, settings->step_size);
}

static void save_settings(const void *settings, pmjit_archive *archive)
{
    archive_settings(archive, (pmjit_metropolis *)settings);
}

static void save(const void *state, pmjit_archive *archive)
{
    tuner_archive(archive, &((State *)state)->tuner, &((State *)state)->shape);
}

static void *restore(const void *settings, pmjit_chain *chain, const double *position, pmjit_archive *archive,
                     pmjit_error **error)
{
    State *state = start(settings, chain, position, error);
    if (state)
        tuner_archive(archive, &state->tuner, &state->shape);
    return state;
}

/* ---- The sampler ---- */

static bool describe(pmjit_sampler *sampler, const pmjit_metropolis *metropolis, pmjit_error **error)
{
    pmjit_metropolis *copy = mem_alloc(1, sizeof *copy);
    if (!copy)
        return error_out_of_memory(error);
    *copy = *metropolis;
    pmjit_sampler_set_settings(sampler, copy, mem_free);
    pmjit_sampler_set_warmup(sampler, copy->warmup);
    pmjit_sampler_set_tuning(sampler, tuning);
    pmjit_sampler_set_checkpoints(sampler, save_settings, save, restore);
    return pmjit_sampler_add_statistic(sampler, "accept_stat__", error) &&
           pmjit_sampler_add_statistic(sampler, "stepsize__", error) &&
           pmjit_sampler_add_comment(sampler, "delta", copy->target_acceptance, error);
}

pmjit_sampler *pmjit_metropolis_sampler(const pmjit_metropolis *metropolis, pmjit_error **error)
{
    pmjit_sampler *sampler = pmjit_sampler_new(metropolis->has_drift ? "mala" : "metropolis",
                                               metropolis->has_drift, start, step, release_state, error);
    if (sampler && describe(sampler, metropolis, error))
        return sampler;
    pmjit_sampler_free(sampler);
    return NULL;
}

pmjit_sampler *metropolis_sampler_from(pmjit_archive *archive, const char *folder, pmjit_error **error)
{
    (void)folder;
    pmjit_metropolis settings = {0};
    archive_settings(archive, &settings);
    return archive_is_sound(archive) ? pmjit_metropolis_sampler(&settings, error) : NULL;
}
