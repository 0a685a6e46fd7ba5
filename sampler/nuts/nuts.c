/* The No-U-Turn sampler's settings, and its parts put together as a pmjit_sampler. This folder reaches
 * chains and densities only through the public interface, as a host's own sampler would. */
#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "sampler/nuts/warmup.h"

enum { WINDOWED_WARMUP = 900, FISHER_WARMUP = 400, MAX_WARMUP = 1000000000 };

/*    id          name */
#define STATISTICS(X)              \
    X(ACCEPTANCE, "accept_stat__") \
    X(STEP_SIZE, "stepsize__")     \
    X(DEPTH, "treedepth__")        \
    X(STEPS, "n_leapfrog__")       \
    X(DIVERGENT, "divergent__")    \
    X(ENERGY, "energy__")          \
    X(ENDING, "ending")

#define AS_ENUM(id, name) STATISTIC_##id,
#define AS_NAME(id, name) name,
enum { STATISTIC_LOG_DENSITY, STATISTICS(AS_ENUM) };

struct pmjit_nuts {
    bool has_warmup;
    size_t warmup;
    pmjit_adaptation adaptation; /* 0 if it was not chosen */
    pmjit_metric metric;
    double target_acceptance;
    int max_depth;
    double step_size; /* 0 to search for one */
};

static const pmjit_nuts defaults = {
    .metric = PMJIT_METRIC_DIAGONAL, .target_acceptance = 0.8, .max_depth = 10};

/* What a sampler's chains share. */
typedef struct {
    Stages stages;
    size_t warmup; /* their draws */
    int max_depth;
    double first_step_size;
    double jitter; /* each draw's step size is up to this share above or below the tuned one */
} Plan;

typedef struct {
    double jitter;
    Warmup warmup;
    Integrator integrator;
} State;

/* ---- Settings ---- */

pmjit_nuts *pmjit_nuts_new(pmjit_error **error)
{
    pmjit_nuts *nuts = mem_alloc(1, sizeof *nuts);
    if (nuts)
        *nuts = defaults;
    else
        error_out_of_memory(error);
    return nuts;
}

void pmjit_nuts_free(pmjit_nuts *nuts)
{
    mem_free(nuts);
}

bool pmjit_nuts_set_warmup(pmjit_nuts *nuts, size_t draws, pmjit_error **error)
{
    if (draws > MAX_WARMUP)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "warm-up can have at most %d draws, not %zu",
                         MAX_WARMUP, draws);
    nuts->has_warmup = true;
    nuts->warmup = draws;
    return true;
}

bool pmjit_nuts_set_metric(pmjit_nuts *nuts, pmjit_metric metric, pmjit_error **error)
{
    if (metric != PMJIT_METRIC_DIAGONAL && metric != PMJIT_METRIC_DENSE)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "%d is not a kind of metric", (int)metric);
    nuts->metric = metric;
    return true;
}

bool pmjit_nuts_set_adaptation(pmjit_nuts *nuts, pmjit_adaptation adaptation, pmjit_error **error)
{
    if (adaptation != PMJIT_ADAPTATION_WINDOWED && adaptation != PMJIT_ADAPTATION_FISHER)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "%d is not a kind of adaptation", (int)adaptation);
    nuts->adaptation = adaptation;
    return true;
}

bool pmjit_nuts_set_target_acceptance(pmjit_nuts *nuts, double acceptance, pmjit_error **error)
{
    if (!(acceptance > 0 && acceptance < 1))
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "the target acceptance must lie between 0 and 1, not %s",
                         number_text(acceptance).text);
    nuts->target_acceptance = acceptance;
    return true;
}

bool pmjit_nuts_set_max_depth(pmjit_nuts *nuts, size_t depth, pmjit_error **error)
{
    if (depth < 1 || depth > TREE_DEPTH_LIMIT)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the maximum depth must be from 1 to %d, not %zu",
                         TREE_DEPTH_LIMIT, depth);
    nuts->max_depth = (int)depth;
    return true;
}

bool pmjit_nuts_set_step_size(pmjit_nuts *nuts, double step_size, pmjit_error **error)
{
    if (!(step_size > 0 && isfinite(step_size)))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the step size must be positive and finite, not %s",
                         number_text(step_size).text);
    nuts->step_size = step_size;
    return true;
}

/* ---- A chain's state ---- */

static void release_state(void *object)
{
    State *state = object;
    integrator_release(&state->integrator);
    warmup_release(&state->warmup);
    mem_free(state);
}

static void *start(const void *settings, pmjit_chain *chain, const double *position, pmjit_error **error)
{
    const Plan *plan = settings;
    State *state = mem_aligned(1, sizeof *state);
    if (state &&
        warmup_init(&state->warmup, &plan->stages, pmjit_chain_dimension(chain), plan->first_step_size) &&
        integrator_init(&state->integrator, chain, &state->warmup.metric, plan->max_depth, position)) {
        state->jitter = plan->jitter;
        return state;
    }
    if (state)
        release_state(state);
    error_out_of_memory(error);
    return NULL;
}

static bool step(void *object, pmjit_chain *chain, double *position, double *statistics, pmjit_error **error)
{
    State *state = object;
    if (!warmup_prepare(&state->warmup, &state->integrator, error))
        return false;
    integrator_draw_momentum(&state->integrator);
    double step_size = state->warmup.step_size;
    if (state->jitter > 0)
        step_size *= 1 + state->jitter * (2 * pmjit_random_uniform(pmjit_chain_random(chain)) - 1);
    TreeResult tree = integrator_move(&state->integrator, step_size);
    const Point *draw = integrator_point(&state->integrator);

    memcpy(position, draw->position, pmjit_chain_dimension(chain) * sizeof *position);
    statistics[STATISTIC_LOG_DENSITY] = draw->log_density;
    statistics[STATISTIC_ACCEPTANCE] = tree.acceptance;
    statistics[STATISTIC_STEP_SIZE] = step_size;
    statistics[STATISTIC_DEPTH] = tree.depth;
    statistics[STATISTIC_STEPS] = tree.steps;
    statistics[STATISTIC_DIVERGENT] = tree.ending == PMJIT_ENDING_DIVERGED;
    statistics[STATISTIC_ENERGY] = draw->energy;
    statistics[STATISTIC_ENDING] = tree.ending;
    warmup_learn(&state->warmup, draw, &tree);
    return true;
}

static size_t tuning(const void *object, double *step_size, const double **inverse_metric)
{
    const Warmup *warmup = &((const State *)object)->warmup;
    *step_size = warmup->step_size;
    *inverse_metric = warmup->metric.inverse_mass;
    return metric_size(warmup->metric.kind, warmup->metric.dimension);
}

/* ---- The sampler ---- */

static void plan_windowed(Plan *plan, const pmjit_nuts *nuts)
{
    plan->warmup = nuts->has_warmup ? nuts->warmup : WINDOWED_WARMUP;
    if (nuts->step_size > 0)
        plan->first_step_size = nuts->step_size;
    else
        stages_add_search(&plan->stages, plan->warmup);
    stages_add_windowed(&plan->stages, plan->warmup, nuts->metric, nuts->target_acceptance);
}

static void plan_fisher(Plan *plan, const pmjit_nuts *nuts)
{
    plan->warmup = nuts->has_warmup ? nuts->warmup : FISHER_WARMUP;
    plan->jitter = 0.1;
    stages_add_fisher(&plan->stages, plan->warmup, nuts->target_acceptance);
}

static bool add_plan(pmjit_sampler *sampler, const pmjit_nuts *nuts, pmjit_error **error)
{
    bool suits_fisher = nuts->metric == PMJIT_METRIC_DIAGONAL && nuts->step_size == 0;
    if (nuts->adaptation == PMJIT_ADAPTATION_FISHER && !suits_fisher)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "%s needs the windowed adaptation, not fisher",
                         nuts->step_size > 0 ? "a given step size" : "the dense metric");
    Plan *plan = mem_alloc(1, sizeof *plan);
    if (!plan)
        return error_out_of_memory(error);
    plan->max_depth = nuts->max_depth;
    plan->first_step_size = 1;
    if (nuts->adaptation == PMJIT_ADAPTATION_FISHER)
        plan_fisher(plan, nuts);
    else
        plan_windowed(plan, nuts);
    pmjit_sampler_set_settings(sampler, plan, mem_free);
    pmjit_sampler_set_warmup(sampler, plan->warmup);
    return true;
}

static bool describe(pmjit_sampler *sampler, const pmjit_nuts *nuts, pmjit_error **error)
{
    static const char *const names[] = {STATISTICS(AS_NAME)};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (!pmjit_sampler_add_statistic(sampler, names[i], error))
            return false;
    }
    pmjit_sampler_set_tuning(sampler, tuning);
    return pmjit_sampler_add_comment(sampler, "delta", nuts->target_acceptance, error) &&
           pmjit_sampler_add_comment(sampler, "max_depth", nuts->max_depth, error);
}

pmjit_sampler *pmjit_nuts_sampler(const pmjit_nuts *nuts, pmjit_error **error)
{
    if (!nuts)
        nuts = &defaults;
    pmjit_sampler *sampler = pmjit_sampler_new("nuts", 1, start, step, release_state, error);
    if (sampler && add_plan(sampler, nuts, error) && describe(sampler, nuts, error))
        return sampler;
    pmjit_sampler_free(sampler);
    return NULL;
}
