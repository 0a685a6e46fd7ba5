/* Pointwise log likelihoods over posterior draws. */
#include <math.h>

#include "jit/predict/replay.h"
#include "lib/base/memory.h"

struct pmjit_likelihood {
    Replay replay;
};

pmjit_likelihood *pmjit_likelihood_new(const pmjit_model *model, const pmjit_data *new_data,
                                       pmjit_error **error)
{
    pmjit_likelihood *likelihood = mem_alloc(1, sizeof *likelihood);
    if (!likelihood) {
        error_out_of_memory(error);
        return NULL;
    }
    if (replay_build(&likelihood->replay, model, new_data, BIND_LIKELIHOOD, error))
        return likelihood;
    pmjit_likelihood_free(likelihood);
    return NULL;
}

void pmjit_likelihood_free(pmjit_likelihood *likelihood)
{
    if (!likelihood)
        return;
    replay_free(&likelihood->replay);
    mem_free(likelihood);
}

size_t pmjit_likelihood_count(const pmjit_likelihood *likelihood)
{
    return likelihood->replay.layout->value_count;
}

const char *pmjit_likelihood_name(const pmjit_likelihood *likelihood, size_t observation)
{
    return observation < pmjit_likelihood_count(likelihood)
               ? likelihood->replay.layout->observations[observation]
               : NULL;
}

double pmjit_likelihood_observed(const pmjit_likelihood *likelihood, size_t observation)
{
    return observation < pmjit_likelihood_count(likelihood) ? likelihood->replay.layout->observed[observation]
                                                            : NAN;
}

bool pmjit_likelihood_evaluate(const pmjit_likelihood *likelihood, const pmjit_draws *posterior, size_t first,
                               size_t count, double *log_likelihoods, pmjit_error **error)
{
    size_t observations = pmjit_likelihood_count(likelihood), draws = 0;
    if (!posterior)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "a likelihood needs the draws of a posterior");
    if (first > observations || count > observations - first)
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "%zu observations from number %zu on are asked for, but there are %zu", count, first,
                         observations);
    for (size_t chain = 0; chain < pmjit_draws_chain_count(posterior); chain++)
        draws += pmjit_draws_length(posterior, chain);
    Replaying replaying;
    bool is_ready = replaying_begin(&replaying, &likelihood->replay, posterior, error);
    for (size_t chain = 0; is_ready && chain < pmjit_draws_chain_count(posterior); chain++)
        for (size_t draw = 0; draw < pmjit_draws_length(posterior, chain); draw++, log_likelihoods++) {
            replaying_run(&replaying, chain, draw, 0);
            for (size_t i = 0; i < count; i++)
                log_likelihoods[i * draws] = replaying.output[first + i];
        }
    replaying_end(&replaying);
    return is_ready;
}
