/* Taking the observations through PSIS, a block at a time and on several threads. */
#include "sampler/loo/loo.h"

#include <math.h>
#include <stdatomic.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "sampler/workers.h"

enum { BLOCK_BYTES = 256 << 20, FEWEST_LOO_DRAWS = 2 };

typedef struct {
    pmjit_loo *loo;
    size_t chains;
    const size_t *lengths;
    double *log_likelihoods;
    size_t first, count;
    atomic_size_t next, done;
} Block;

/* A thread that gets no scratch leaves the work to the others. */
static void estimate_some(void *context, bool is_caller)
{
    (void)is_caller;
    Block *block = context;
    Psis psis;
    bool is_ready = psis_init(&psis, block->chains, block->lengths);
    for (size_t i; is_ready && (i = atomic_fetch_add(&block->next, 1)) < block->count; block->done++) {
        double figures[POINTWISE_COUNT];
        psis_estimate(&psis, block->log_likelihoods + i * psis.count, figures);
        for (int figure = 0; figure < POINTWISE_COUNT; figure++)
            block->loo->pointwise[figure][block->first + i] = figures[figure];
    }
    psis_release(&psis);
}

static bool check_finite(const Block *block, pmjit_error **error)
{
    const double *value = block->log_likelihoods;
    for (size_t i = 0; i < block->count; i++)
        for (size_t chain = 0; chain < block->chains; chain++)
            for (size_t draw = 0; draw < block->lengths[chain]; draw++, value++)
                if (!isfinite(*value))
                    return error_set(
                        error, PMJIT_ERROR_RUN,
                        "the log likelihood of %s is %s at draw %zu of chain %zu, so these are not "
                        "draws of this model's posterior",
                        pmjit_loo_name(block->loo, block->first + i), number_text(*value).text, draw + 1,
                        chain + 1);
    return true;
}

static bool estimate_block(Block *block, pmjit_log_likelihood_fn evaluate, void *context, size_t threads,
                           pmjit_error **error)
{
    pmjit_error *cause = NULL;
    if (!evaluate(context, block->first, block->count, block->log_likelihoods, &cause))
        return cause ? error_forward(error, cause)
                     : error_set(error, PMJIT_ERROR_RUN, "the log likelihoods failed and gave no reason");
    if (!check_finite(block, error))
        return false;
    block->next = block->done = 0;
    workers_run(&(Workers){.work = estimate_some, .context = block}, threads, block->count);
    return block->done == block->count || error_out_of_memory(error);
}

static bool estimate_all(Block *block, pmjit_log_likelihood_fn evaluate, void *context, size_t threads,
                         pmjit_error **error)
{
    const pmjit_loo *loo = block->loo;
    size_t room = BLOCK_BYTES / sizeof(double) / loo->draw_count;
    room = room == 0 ? 1 : room < loo->count ? room : loo->count;
    block->log_likelihoods = mem_aligned_untouched(room, loo->draw_count * sizeof(double));
    if (!block->log_likelihoods)
        return error_out_of_memory(error);
    bool ok = true;
    for (block->first = 0; ok && block->first < loo->count; block->first += room) {
        block->count = loo->count - block->first < room ? loo->count - block->first : room;
        ok = estimate_block(block, evaluate, context, threads, error);
    }
    mem_free(block->log_likelihoods);
    return ok;
}

static bool equip(pmjit_loo *loo, const char *const *names, const double *observed)
{
    for (int figure = 0; figure < POINTWISE_COUNT; figure++)
        if (!(loo->pointwise[figure] = mem_aligned(loo->count, sizeof(double))))
            return false;
    loo->observed = mem_aligned(loo->count, sizeof(double));
    for (size_t i = 0; loo->observed && i < loo->count; i++) {
        loo->observed[i] = observed ? observed[i] : (double)NAN;
        Text name = {0};
        if (names)
            text_add(&name, names[i]);
        else
            text_format(&name, "y[%zu]", i + 1);
        if (!text_list_take(&loo->names, &name))
            return false;
    }
    return loo->observed != NULL;
}

pmjit_loo *pmjit_loo_new(size_t observations, const char *const *names, const double *observed, size_t chains,
                         const size_t *lengths, pmjit_log_likelihood_fn evaluate, void *context,
                         size_t threads, pmjit_error **error)
{
    size_t draws = 0;
    for (size_t chain = 0; chain < chains; chain++)
        draws += lengths[chain] < UINT32_MAX ? lengths[chain] : UINT32_MAX;
    if (observations == 0 || draws < FEWEST_LOO_DRAWS || draws >= UINT32_MAX) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "cross-validation needs %s",
                  observations == 0    ? "at least one observation"
                  : draws < UINT32_MAX ? "at least 2 draws"
                                       : "fewer than 2^32 draws");
        return NULL;
    }
    pmjit_loo *loo = mem_alloc(1, sizeof *loo);
    if (!loo) {
        error_out_of_memory(error);
        return NULL;
    }
    *loo = (pmjit_loo){.count = observations, .draw_count = draws};
    Block block = {.loo = loo, .chains = chains, .lengths = lengths};
    if ((equip(loo, names, observed) || error_out_of_memory(error)) &&
        estimate_all(&block, evaluate, context, threads, error) &&
        (loo_conclude(loo) || error_out_of_memory(error)))
        return loo;
    pmjit_loo_free(loo);
    return NULL;
}

void pmjit_loo_free(pmjit_loo *loo)
{
    if (!loo)
        return;
    for (int figure = 0; figure < POINTWISE_COUNT; figure++)
        mem_free(loo->pointwise[figure]);
    text_list_release(&loo->names);
    mem_free(loo->observed);
    mem_free(loo->ranked);
    mem_free(loo->warning);
    mem_free(loo);
}

double pmjit_loo_estimate(const pmjit_loo *loo, pmjit_loo_figure figure)
{
    return (size_t)figure < sizeof loo->figures / sizeof *loo->figures ? loo->figures[figure] : (double)NAN;
}

size_t pmjit_loo_draw_count(const pmjit_loo *loo)
{
    return loo->draw_count;
}

size_t pmjit_loo_observation_count(const pmjit_loo *loo)
{
    return loo->count;
}

const char *pmjit_loo_name(const pmjit_loo *loo, size_t observation)
{
    return text_list_at(&loo->names, observation);
}

const double *pmjit_loo_pointwise(const pmjit_loo *loo, pmjit_pointwise_figure figure)
{
    return (size_t)figure < POINTWISE_COUNT ? loo->pointwise[figure] : NULL;
}

size_t pmjit_loo_ranked(const pmjit_loo *loo, size_t rank)
{
    return rank < loo->count ? loo->ranked[rank] : SIZE_MAX;
}

size_t pmjit_loo_warning_count(const pmjit_loo *loo)
{
    return loo->warning != NULL;
}

const char *pmjit_loo_warning(const pmjit_loo *loo, size_t index)
{
    return index == 0 ? loo->warning : NULL;
}
