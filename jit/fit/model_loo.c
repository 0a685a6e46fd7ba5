/* Cross-validation of a compiled model. It uses only the public interface of likelihoods and of PSIS. */
#include "lib/base/error.h"
#include "lib/base/memory.h"

typedef struct {
    pmjit_likelihood *likelihood;
    const pmjit_draws *posterior;
} Fitted;

static bool evaluate(void *context, size_t first, size_t count, double *log_likelihoods, pmjit_error **error)
{
    const Fitted *fitted = context;
    return pmjit_likelihood_evaluate(fitted->likelihood, fitted->posterior, first, count, log_likelihoods,
                                     error);
}

static pmjit_loo *cross_validate(Fitted *fitted, size_t threads, pmjit_error **error)
{
    size_t count = pmjit_likelihood_count(fitted->likelihood),
           chains = pmjit_draws_chain_count(fitted->posterior);
    const char **names = mem_alloc(count, sizeof *names);
    double *observed = mem_alloc(count, sizeof *observed);
    size_t *lengths = mem_alloc(chains, sizeof *lengths);
    pmjit_loo *loo = NULL;
    if (names && observed && lengths) {
        for (size_t i = 0; i < count; i++) {
            names[i] = pmjit_likelihood_name(fitted->likelihood, i);
            observed[i] = pmjit_likelihood_observed(fitted->likelihood, i);
        }
        for (size_t chain = 0; chain < chains; chain++)
            lengths[chain] = pmjit_draws_length(fitted->posterior, chain);
        loo = pmjit_loo_new(count, names, observed, chains, lengths, evaluate, fitted, threads, error);
    } else {
        error_out_of_memory(error);
    }
    mem_free(names);
    mem_free(observed);
    mem_free(lengths);
    return loo;
}

pmjit_loo *pmjit_model_loo(const pmjit_model *model, const pmjit_draws *posterior, size_t threads,
                           pmjit_error **error)
{
    Fitted fitted = {pmjit_likelihood_new(model, NULL, error), posterior};
    pmjit_loo *loo = fitted.likelihood ? cross_validate(&fitted, threads, error) : NULL;
    pmjit_likelihood_free(fitted.likelihood);
    return loo;
}

/* ---- The log likelihoods themselves ---- */

/* `values` has each observation's together, and `row` has room for one of each. */
static bool add_rows(pmjit_draws *draws, const pmjit_draws *posterior, const double *values, size_t total,
                     double *row, pmjit_error **error)
{
    size_t count = pmjit_draws_column_count(draws);
    for (size_t chain = 0; chain < pmjit_draws_chain_count(posterior); chain++) {
        for (size_t draw = 0; draw < pmjit_draws_length(posterior, chain); draw++, values++) {
            for (size_t i = 0; i < count; i++)
                row[i] = values[i * total];
            if (!pmjit_draws_add_rows(draws, chain, row, 1, error))
                return false;
        }
    }
    return true;
}

static bool fill(pmjit_draws *draws, const pmjit_likelihood *likelihood, const pmjit_draws *posterior,
                 pmjit_error **error)
{
    size_t count = pmjit_likelihood_count(likelihood), total = 0;
    for (size_t chain = 0; chain < pmjit_draws_chain_count(posterior); chain++)
        total += pmjit_draws_length(posterior, chain);
    double *values = mem_alloc(total + 1, count * sizeof *values);
    if (!values)
        return error_out_of_memory(error);
    bool ok = pmjit_draws_add_variable(draws, "log_lik", 1, &count, error) &&
              pmjit_likelihood_evaluate(likelihood, posterior, 0, count, values, error) &&
              add_rows(draws, posterior, values, total, values + total * count, error);
    mem_free(values);
    return ok;
}

pmjit_draws *pmjit_model_log_likelihoods(const pmjit_model *model, const pmjit_draws *posterior,
                                         pmjit_error **error)
{
    pmjit_likelihood *likelihood = pmjit_likelihood_new(model, NULL, error);
    const char *name = pmjit_layout_name(pmjit_model_layout(model));
    pmjit_draws *draws = likelihood ? pmjit_draws_new(name, pmjit_draws_chain_count(posterior), error) : NULL;
    if (draws && !fill(draws, likelihood, posterior, error)) {
        pmjit_draws_free(draws);
        draws = NULL;
    }
    pmjit_likelihood_free(likelihood);
    return draws;
}
