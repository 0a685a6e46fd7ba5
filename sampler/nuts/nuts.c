/* The parts of the No-U-Turn sampler put together as a pmjit_sampler. This folder reaches chains and
 * densities only through the public interface, as a host's own sampler would. */
#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "sampler/checkpoint/samplers.h"
#include "sampler/nuts/checkpoint.h"

static const double FISHER_JITTER = 0.1;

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

/* What a sampler's chains share. */
typedef struct {
    pmjit_nuts *nuts;
    Stages stages;
    double jitter;
} Plan;

typedef struct {
    const Plan *plan;
    double gradient_cost; /* as it was when the chain began */
    Warmup warmup;
    Integrator integrator;
} Chain;

/* ---- Between stages ---- */

static bool hand_over(const Chain *self, const pmjit_nuts_state *state, pmjit_error **error)
{
    const pmjit_nuts *nuts = self->plan->nuts;
    const Warmup *warmup = &self->warmup;
    StatePlace place = {.chain = pmjit_chain_number(self->integrator.chain),
                        .stage = warmup->stage,
                        .draws = warmup->draws,
                        .name = warmup->stage ? stage_name(warmup->stages->items[warmup->stage - 1].kind)
                                              : "start"};
    if (nuts->folder && nuts->writes_every_stage && !state_write(state, nuts->folder, place, false, error))
        return false;
    if (nuts->folder && warmup_is_over(warmup) && !state_write(state, nuts->folder, place, true, error))
        return false;
    return !nuts->observe ||
           nuts->observe(nuts->observer, place.chain, place.stage, place.name, place.draws, state, error);
}

static bool report_state(const Chain *self, pmjit_error **error)
{
    const pmjit_nuts *nuts = self->plan->nuts;
    const Warmup *warmup = &self->warmup;
    if (!nuts->observe && !(nuts->folder && (nuts->writes_every_stage || warmup_is_over(warmup))))
        return true;
    pmjit_nuts_state *state = state_capture(integrator_point(&self->integrator)->position, warmup->step_size,
                                            &warmup->metric, error);
    bool ok = state && hand_over(self, state, error);
    pmjit_nuts_state_free(state);
    return ok;
}

static bool end_due_stages(Chain *self, pmjit_error **error)
{
    while (warmup_stage_is_due(&self->warmup)) {
        if (!warmup_end_stage(&self->warmup, &self->integrator, error) || !report_state(self, error))
            return false;
    }
    return true;
}

/* ---- Starting a chain ---- */

static void release_chain(void *object)
{
    Chain *self = object;
    integrator_release(&self->integrator);
    warmup_release(&self->warmup);
    mem_free(self);
}

/* A chain that `has_begun` keeps the position that it is given. */
static bool equip(Chain *self, pmjit_chain *chain, const double *position, bool has_begun,
                  pmjit_error **error)
{
    const pmjit_nuts *nuts = self->plan->nuts;
    size_t n = pmjit_chain_dimension(chain), number = pmjit_chain_number(chain), count = nuts->start_count;
    const pmjit_nuts_state none = {.dimension = n};
    const pmjit_nuts_state *start = count ? nuts->starts[(number + count - 1) % count] : &none;
    if (start->dimension != n)
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "the state that chain %zu starts from has dimension %zu, but the density has %zu",
                         number, start->dimension, n);
    double step_size = nuts->step_size > 0 ? nuts->step_size : start->step_size > 0 ? start->step_size : 1;
    if (!warmup_init(&self->warmup, &self->plan->stages, n, self->gradient_cost, step_size, start->metric) ||
        !integrator_init(&self->integrator, chain, &self->warmup.metric, nuts->max_depth,
                         start->position && !has_begun ? start->position : position))
        return error_out_of_memory(error);
    if (start->position && !has_begun && !point_is_finite(integrator_point(&self->integrator), n))
        return error_set(error, PMJIT_ERROR_RUN,
                         "chain %zu cannot start at the position of its state, where the log density or its "
                         "gradient is not finite; give initial values in its place",
                         number);
    return true;
}

static void *start(const void *plan, pmjit_chain *chain, const double *position, pmjit_error **error)
{
    Chain *self = mem_aligned(1, sizeof *self);
    if (!self) {
        error_out_of_memory(error);
        return NULL;
    }
    self->plan = plan;
    self->gradient_cost = pmjit_chain_cost(chain);
    if (equip(self, chain, position, false, error) && report_state(self, error) &&
        end_due_stages(self, error))
        return self;
    release_chain(self);
    return NULL;
}

/* ---- Checkpoints ---- */

static void save_settings(const void *plan, pmjit_archive *archive)
{
    archive_nuts(archive, ((const Plan *)plan)->nuts, NULL);
}

/* The end of a stage may have moved the point on from the last draw. */
static void save(const void *object, pmjit_archive *archive)
{
    Chain *self = (Chain *)object;
    ARCHIVE_NUMBER(archive, self->gradient_cost);
    pmjit_archive_numbers(archive, integrator_point(&self->integrator)->position, self->integrator.dimension);
    archive_warmup(archive, &self->warmup);
}

static void *restore(const void *plan, pmjit_chain *chain, const double *last_draw, pmjit_archive *archive,
                     pmjit_error **error)
{
    (void)last_draw;
    Chain *self = mem_aligned(1, sizeof *self);
    if (!self) {
        error_out_of_memory(error);
        return NULL;
    }
    self->plan = plan;
    double *position = NULL;
    ARCHIVE_NUMBER(archive, self->gradient_cost);
    archive_new_numbers(archive, &position, pmjit_chain_dimension(chain));
    bool ok = pmjit_archive_require(archive, self->gradient_cost >= 0 && isfinite(self->gradient_cost)) &&
              equip(self, chain, position, true, error);
    if (archive->written.failed)
        error_out_of_memory(error);
    mem_free(position);
    if (!ok) {
        release_chain(self);
        return NULL;
    }
    archive_warmup(archive, &self->warmup);
    return self;
}

/* ---- Its draws ---- */

static bool step(void *object, pmjit_chain *chain, double *position, double *statistics, pmjit_error **error)
{
    Chain *self = object;
    Integrator *integrator = &self->integrator;
    bool is_warming_up = !warmup_is_over(&self->warmup);
    Move move = {self->warmup.step_size, self->plan->nuts->max_depth, INFINITY};
    if (is_warming_up)
        warmup_prepare(&self->warmup, integrator_point(integrator), &move);
    if (self->plan->jitter > 0)
        move.step_size *= 1 + self->plan->jitter * (2 * pmjit_random_uniform(pmjit_chain_random(chain)) - 1);
    integrator_draw_momentum(integrator);
    TreeResult tree = integrator_move(integrator, move);

    const Point *draw = integrator_point(integrator);
    memcpy(position, draw->position, integrator->dimension * sizeof *position);
    statistics[STATISTIC_LOG_DENSITY] = draw->log_density;
    statistics[STATISTIC_ACCEPTANCE] = tree.acceptance;
    statistics[STATISTIC_STEP_SIZE] = move.step_size;
    statistics[STATISTIC_DEPTH] = tree.depth;
    statistics[STATISTIC_STEPS] = tree.steps;
    statistics[STATISTIC_DIVERGENT] = tree.ending == PMJIT_ENDING_DIVERGED;
    statistics[STATISTIC_ENERGY] = draw->energy;
    statistics[STATISTIC_ENDING] = tree.ending;
    return !is_warming_up ||
           (warmup_learn(&self->warmup, integrator, &tree, error) && end_due_stages(self, error));
}

static size_t tuning(const void *object, double *step_size, const double **inverse_metric)
{
    const Warmup *warmup = &((const Chain *)object)->warmup;
    *step_size = warmup->step_size;
    *inverse_metric = warmup->metric.inverse_mass;
    return metric_size(warmup->metric.kind, warmup->metric.dimension);
}

/* ---- The sampler ---- */

static void release_plan(void *object)
{
    Plan *plan = object;
    if (!plan)
        return;
    pmjit_nuts_free(plan->nuts);
    mem_free(plan->stages.items);
    mem_free(plan);
}

static StageDefaults defaults_of(const pmjit_nuts *nuts)
{
    bool all_have_step_sizes = nuts->start_count > 0, any_has_metric = false;
    for (size_t i = 0; i < nuts->start_count; i++) {
        all_have_step_sizes &= nuts->starts[i]->step_size > 0;
        any_has_metric |= nuts->starts[i]->metric.kind != PMJIT_METRIC_AUTOMATIC;
    }
    return (StageDefaults){.has_draws = nuts->has_warmup,
                           .draws = nuts->warmup,
                           .metric = nuts->metric,
                           .target = nuts->target_acceptance,
                           .has_step_size = nuts->step_size > 0 || all_have_step_sizes,
                           .has_metric = any_has_metric};
}

static double jitter_of(const Plan *plan)
{
    if (plan->nuts->has_jitter)
        return plan->nuts->jitter;
    for (size_t i = 0; i < plan->stages.count; i++) {
        if (plan->stages.items[i].kind == STAGE_FISHER)
            return FISHER_JITTER;
    }
    return 0;
}

static bool describe(pmjit_sampler *sampler, const Plan *plan, pmjit_error **error)
{
    static const char *const names[] = {STATISTICS(AS_NAME)};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (!pmjit_sampler_add_statistic(sampler, names[i], error))
            return false;
    }
    pmjit_sampler_set_warmup(sampler, plan->stages.draws);
    pmjit_sampler_set_tuning(sampler, tuning);
    pmjit_sampler_set_checkpoints(sampler, save_settings, save, restore);
    pmjit_sampler_set_interruptible(sampler, true);
    return pmjit_sampler_add_comment(sampler, "stepsize_jitter", plan->jitter, error) &&
           pmjit_sampler_add_comment(sampler, "delta", plan->nuts->target_acceptance, error) &&
           pmjit_sampler_add_comment(sampler, "max_depth", plan->nuts->max_depth, error);
}

static bool add_plan(pmjit_sampler *sampler, const pmjit_nuts *nuts, pmjit_error **error)
{
    Plan *plan = mem_alloc(1, sizeof *plan);
    if (!plan)
        return error_out_of_memory(error);
    pmjit_sampler_set_settings(sampler, plan, release_plan);
    if (!(plan->nuts = nuts_copy(nuts, error)))
        return false;
    StageDefaults defaults = defaults_of(plan->nuts);
    if (!stages_make(&plan->stages, &plan->nuts->recipe, &defaults, error))
        return false;
    plan->jitter = jitter_of(plan);
    return describe(sampler, plan, error);
}

pmjit_sampler *pmjit_nuts_sampler(const pmjit_nuts *nuts, pmjit_error **error)
{
    pmjit_sampler *sampler = pmjit_sampler_new("nuts", 1, start, step, release_chain, error);
    if (sampler && add_plan(sampler, nuts, error))
        return sampler;
    pmjit_sampler_free(sampler);
    return NULL;
}

pmjit_sampler *nuts_sampler_from(pmjit_archive *archive, const char *folder, pmjit_error **error)
{
    pmjit_nuts *nuts = pmjit_nuts_new(error);
    if (nuts)
        archive_nuts(archive, nuts, folder);
    pmjit_sampler *sampler = nuts && archive_is_sound(archive) ? pmjit_nuts_sampler(nuts, error) : NULL;
    pmjit_nuts_free(nuts);
    return sampler;
}
