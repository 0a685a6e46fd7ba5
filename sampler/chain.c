#include "sampler/chain.h"

#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/random/stream.h"

enum { START_ATTEMPTS = 100 };
static const double START_RADIUS = 2;

/* ---- Finding a start ---- */

/* Fails, with what can be seen from outside the density, if the sampler could not start here. */
static bool check_position(pmjit_chain *chain, pmjit_error **error)
{
    size_t dimension = chain->density->dimension;
    bool needs_gradient = chain->sampler->order > 0;
    double value = needs_gradient ? pmjit_chain_gradient(chain, chain->position, chain->spare_gradient)
                                  : pmjit_chain_logdensity(chain, chain->position);
    if (!isfinite(value))
        return error_set(error, PMJIT_ERROR_RUN, "the log density is %s", number_text(value).text);
    for (size_t i = 0; needs_gradient && i < dimension; i++) {
        if (!isfinite(chain->spare_gradient[i]))
            return error_set(error, PMJIT_ERROR_RUN, "element %zu of the gradient is %s", i + 1,
                             number_text(chain->spare_gradient[i]).text);
    }
    return true;
}

/* The density's own reason, if it has one, replaces `cause`. */
static bool refuse_start(pmjit_chain *chain, bool is_random, pmjit_error *cause, pmjit_error **error)
{
    pmjit_error *reason = NULL;
    if (chain->density->diagnose && !chain->density->diagnose(chain->local, chain->position, &reason) &&
        reason) {
        pmjit_error_free(cause);
        cause = reason;
    }
    if (is_random)
        error_add_note(&cause,
                       "chain %zu could not start: this is the last of %d random points that failed.\n"
                       "  Check that each parameter's type keeps it where the model is defined, or give "
                       "initial values.",
                       chain->number, START_ATTEMPTS);
    else
        error_add_note(&cause, "chain %zu could not start at the initial values that it was given",
                       chain->number);
    return error_forward(error, cause);
}

/* Returns whether any element was left to chance. */
static bool propose_start(pmjit_chain *chain, const double *start)
{
    bool is_random = false;
    for (size_t i = 0; i < chain->density->dimension; i++) {
        bool is_given = start && !isnan(start[i]);
        chain->position[i] =
            is_given ? start[i] : START_RADIUS * (2 * pmjit_random_uniform(chain->random) - 1);
        is_random |= !is_given;
    }
    return is_random;
}

/* The density is shown no given value, since it expects cells near 0. */
static bool adapt_start(pmjit_chain *chain, const double *start, pmjit_error **error)
{
    const pmjit_density *density = chain->density;
    if (!density->start)
        return true;
    for (size_t i = 0; start && i < density->dimension; i++)
        chain->position[i] = isnan(start[i]) ? chain->position[i] : 0;
    if (!density->start(chain->local, chain->position, error))
        return false;
    for (size_t i = 0; start && i < density->dimension; i++)
        chain->position[i] = isnan(start[i]) ? chain->position[i] : start[i];
    return true;
}

static bool find_start(pmjit_chain *chain, const double *start, pmjit_error **error)
{
    for (size_t i = 0; start && i < chain->density->dimension; i++) {
        if (isinf(start[i]))
            return error_set(error, PMJIT_ERROR_ARGUMENT,
                             "chain %zu cannot start at its initial values: unconstrained element %zu is %s",
                             chain->number, i + 1, number_text(start[i]).text);
    }
    for (int attempt = 1;; attempt++) {
        bool is_random = propose_start(chain, start);
        if (is_random && !adapt_start(chain, start, error))
            return false;
        bool is_last = !is_random || attempt == START_ATTEMPTS;
        pmjit_error *cause = NULL;
        if (check_position(chain, is_last ? &cause : NULL))
            return true;
        if (is_last)
            return refuse_start(chain, is_random, cause, error);
    }
}

/* ---- Life of a chain ---- */

static bool equip(pmjit_chain *chain, pmjit_error **error)
{
    const pmjit_density *density = chain->density;
    chain->position = mem_aligned(density->dimension, sizeof(double));
    chain->spare_gradient = mem_aligned(density->dimension, sizeof(double));
    chain->statistics = mem_aligned(chain->sampler->statistics.names.count, sizeof(double));
    if (!chain->position || !chain->spare_gradient || !chain->statistics)
        return error_out_of_memory(error);
    chain->random = pmjit_random_new(chain->seed, chain->number, error);
    if (!chain->random)
        return false;
    chain->local = density->make_local ? density->make_local(density->context, error) : density->context;
    return chain->local || !density->make_local;
}

bool chain_callback_failed(const pmjit_chain *chain, pmjit_error *cause, pmjit_error **error)
{
    if (cause)
        return error_forward(error, cause);
    return error_set(error, PMJIT_ERROR_RUN, "in chain %zu, `%s` or `%s` failed and gave no reason",
                     chain->number, chain->sampler->name, chain->density->name);
}

static void archive_last_step(pmjit_archive *archive, const pmjit_chain *chain, uint64_t *random_at)
{
    pmjit_archive_count(archive, random_at, UINT64_MAX);
    pmjit_archive_numbers(archive, chain->position, chain->density->dimension);
    pmjit_archive_numbers(archive, chain->statistics, chain->sampler->statistics.names.count);
}

void chain_save(const pmjit_chain *chain, pmjit_archive *archive)
{
    archive_last_step(archive, chain, &(uint64_t){random_position(chain->random)});
    chain->sampler->save(chain->state, archive);
}

static void *restore_state(pmjit_chain *chain, pmjit_archive *archive, pmjit_error **error)
{
    uint64_t random_at = 0;
    archive_last_step(archive, chain, &random_at);
    pmjit_sampler_restore_fn restore = chain->sampler->restore;
    if (!pmjit_archive_require(archive, restore != NULL) || !restore)
        return NULL;
    void *state = restore(chain->sampler->settings, chain, chain->position, archive, error);
    random_seek(chain->random, random_at);
    return state;
}

/* From the archive, unless that is NULL. */
static pmjit_chain *make_chain(const pmjit_sampler *sampler, const pmjit_density *density, uint64_t seed,
                               size_t number, const double *start, pmjit_archive *archive,
                               pmjit_error **error)
{
    if (!density_check(density, sampler, error))
        return NULL;
    /* Aligned, so that no two threads count gradients in one cache line. */
    pmjit_chain *chain = mem_aligned(1, sizeof *chain);
    if (!chain) {
        error_out_of_memory(error);
        return NULL;
    }
    *chain = (pmjit_chain){.sampler = sampler, .density = density, .number = number, .seed = seed};
    pmjit_error *cause = NULL;
    if (equip(chain, &cause) && (archive || find_start(chain, start, &cause)))
        chain->state = archive ? restore_state(chain, archive, &cause)
                               : sampler->start(sampler->settings, chain, chain->position, &cause);
    if (chain->state)
        return chain;
    chain_callback_failed(chain, cause, error);
    pmjit_chain_free(chain);
    return NULL;
}

pmjit_chain *pmjit_chain_new(const pmjit_sampler *sampler, const pmjit_density *density, uint64_t seed,
                             size_t number, const double *start, pmjit_error **error)
{
    return make_chain(sampler, density, seed, number, start, NULL, error);
}

pmjit_chain *chain_restore(const pmjit_sampler *sampler, const pmjit_density *density, uint64_t seed,
                           size_t number, pmjit_archive *archive, pmjit_error **error)
{
    return make_chain(sampler, density, seed, number, NULL, archive, error);
}

void pmjit_chain_free(pmjit_chain *chain)
{
    if (!chain)
        return;
    if (chain->state && chain->sampler->release_state)
        chain->sampler->release_state(chain->state);
    if (chain->local && chain->density->make_local && chain->density->release_local)
        chain->density->release_local(chain->local);
    pmjit_random_free(chain->random);
    mem_free(chain->position);
    mem_free(chain->spare_gradient);
    mem_free(chain->statistics);
    mem_free(chain);
}

bool pmjit_chain_step(pmjit_chain *chain, pmjit_error **error)
{
    pmjit_error *cause = NULL;
    chain->steps++;
    return chain->sampler->step(chain->state, chain, chain->position, chain->statistics, &cause) ||
           chain_callback_failed(chain, cause, error);
}

const double *pmjit_chain_position(const pmjit_chain *chain)
{
    return chain->position;
}

const double *pmjit_chain_statistics(const pmjit_chain *chain)
{
    return chain->statistics;
}

/* The finaliser of SplitMix64, which maps no two numbers to one. */
static uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
}

bool pmjit_chain_values(pmjit_chain *chain, double *values, pmjit_error **error)
{
    if (!chain->density->constrain) {
        memcpy(values, chain->position, chain->density->dimension * sizeof *values);
        return true;
    }
    if (chain->density->seed)
        chain->density->seed(chain->local,
                             scramble(scramble(scramble(chain->seed) + chain->number) + chain->steps));
    pmjit_error *cause = NULL;
    return chain->density->constrain(chain->local, chain->position, values, &cause) ||
           chain_callback_failed(chain, cause, error);
}

/* ---- What a sampler works with ---- */

size_t pmjit_chain_dimension(const pmjit_chain *chain)
{
    return chain->density->dimension;
}

size_t pmjit_chain_number(const pmjit_chain *chain)
{
    return chain->number;
}

double pmjit_chain_cost(const pmjit_chain *chain)
{
    return chain->density->cost;
}

pmjit_random *pmjit_chain_random(pmjit_chain *chain)
{
    return chain->random;
}

double pmjit_chain_logdensity(pmjit_chain *chain, const double *u)
{
    if (!chain->density->value)
        return pmjit_chain_gradient(chain, u, chain->spare_gradient);
    chain_tick(chain);
    return chain->is_abandoned ? NAN : chain->density->value(chain->local, u);
}

double pmjit_chain_gradient(pmjit_chain *chain, const double *u, double *gradient)
{
    chain_tick(chain);
    if (!chain->density->gradient || chain->is_abandoned)
        return NAN;
    chain->gradients++;
    return chain->density->gradient(chain->local, u, gradient);
}

bool pmjit_chain_hessian(pmjit_chain *chain, const double *u, double *hessian, pmjit_error **error)
{
    if (!chain->density->hessian)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the density `%s` has no Hessian",
                         chain->density->name);
    return chain->density->hessian(chain->local, u, hessian, error);
}
