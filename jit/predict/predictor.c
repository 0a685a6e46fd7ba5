/* Prior and posterior predictive draws. */
#include "jit/predict/replay.h"
#include "lib/base/memory.h"
#include "lib/random/variates.h"

struct pmjit_predictor {
    Replay replay;
    bool is_prior;
};

static pmjit_predictor *predictor_new(const pmjit_model *model, const pmjit_data *new_data,
                                      BindPurpose purpose, pmjit_error **error)
{
    pmjit_predictor *predictor = mem_alloc(1, sizeof *predictor);
    if (!predictor) {
        error_out_of_memory(error);
        return NULL;
    }
    predictor->is_prior = purpose == BIND_PRIOR;
    if (replay_build(&predictor->replay, model, new_data, purpose, error))
        return predictor;
    pmjit_predictor_free(predictor);
    return NULL;
}

pmjit_predictor *pmjit_posterior_predictor(const pmjit_model *model, const pmjit_data *new_data,
                                           pmjit_error **error)
{
    return predictor_new(model, new_data, BIND_POSTERIOR, error);
}

pmjit_predictor *pmjit_prior_predictor(const pmjit_model *model, const pmjit_data *new_data,
                                       pmjit_error **error)
{
    return predictor_new(model, new_data, BIND_PRIOR, error);
}

void pmjit_predictor_free(pmjit_predictor *predictor)
{
    if (!predictor)
        return;
    replay_free(&predictor->replay);
    mem_free(predictor);
}

const pmjit_layout *pmjit_predictor_layout(const pmjit_predictor *predictor)
{
    return predictor->replay.layout;
}

const double *pmjit_predictor_observed(const pmjit_predictor *predictor)
{
    return predictor->replay.layout->observed;
}

static bool add_variable(pmjit_draws *draws, const pmjit_variable *variable, pmjit_error **error)
{
    size_t rank = pmjit_variable_rank(variable), extents[MAX_RANK];
    for (size_t axis = 0; axis < rank; axis++)
        extents[axis] = pmjit_variable_extent(variable, axis);
    bool is_added = pmjit_draws_add_variable(draws, variable->name, rank, extents, error);
    for (size_t axis = 0; is_added && axis < rank; axis++)
        is_added =
            !variable->labels[axis] ||
            pmjit_draws_set_labels(draws, variable->name, axis, variable->labels[axis], extents[axis], error);
    return is_added;
}

/* A draw's key depends on its place in the posterior, so a thinned prediction is part of the whole one. */
static bool simulate_chain(Replaying *replaying, pmjit_draws *draws, size_t chain, size_t count,
                           uint64_t seed, pmjit_error **error)
{
    size_t length = replaying->posterior ? pmjit_draws_length(replaying->posterior, chain) : count;
    count = count && count < length ? count : length;
    for (size_t i = 0; i < count; i++) {
        size_t draw = replaying->posterior ? i * length / count : i;
        replaying_run(replaying, chain, draw, variate_split(variate_key(seed, chain), (double)draw));
        if (!pmjit_draws_add_rows(draws, chain, replaying->output, 1, error))
            return false;
    }
    return true;
}

static bool simulate(const Replay *replay, pmjit_draws *draws, const pmjit_draws *posterior, size_t count,
                     uint64_t seed, pmjit_error **error)
{
    Replaying replaying;
    bool is_done = replaying_begin(&replaying, replay, posterior, error);
    FOR_EACH (variable, replay->layout->variables)
        is_done = is_done && (variable->role == PMJIT_ROLE_DATA || add_variable(draws, variable, error));
    for (size_t chain = 0; is_done && chain < pmjit_draws_chain_count(draws); chain++)
        is_done = simulate_chain(&replaying, draws, chain, count, seed, error);
    replaying_end(&replaying);
    return is_done;
}

pmjit_draws *pmjit_predict(const pmjit_predictor *predictor, const pmjit_draws *posterior, size_t count,
                           uint64_t seed, pmjit_error **error)
{
    if (predictor->is_prior ? posterior || count == 0 : !posterior) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "%s",
                  predictor->is_prior
                      ? "a prior predictor takes a number of draws, at least 1, and no posterior"
                      : "a posterior predictor needs the draws of a posterior");
        return NULL;
    }
    pmjit_draws *draws = pmjit_draws_new(predictor->replay.layout->name,
                                         posterior ? pmjit_draws_chain_count(posterior) : 1, error);
    if (draws && simulate(&predictor->replay, draws, posterior, count, seed, error))
        return draws;
    pmjit_draws_free(draws);
    return NULL;
}
