/* Adds a sampler from outside the library, and runs it on a compiled model. It is Neal's slice sampler,
 * along a random direction. Chains, threads and the summary come with pmjit_sample. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <pmjit.h>

static const double WIDTH = 4; /* of the first bracket, which can only shrink */

typedef struct {
    double log_density;
    double cells[]; /* the position, and then a direction */
} Slice;

static void *start(const void *settings, pmjit_chain *chain, const double *position, pmjit_error **error)
{
    (void)settings;
    size_t size = pmjit_chain_dimension(chain) * sizeof(double);
    Slice *slice = malloc(sizeof *slice + 2 * size);
    if (!slice) {
        pmjit_fail(error, PMJIT_ERROR_MEMORY, "out of memory");
        return NULL;
    }
    slice->log_density = pmjit_chain_logdensity(chain, position);
    memcpy(slice->cells, position, size);
    return slice;
}

static bool step(void *state, pmjit_chain *chain, double *position, double *statistics, pmjit_error **error)
{
    (void)error;
    Slice *slice = state;
    size_t n = pmjit_chain_dimension(chain);
    pmjit_random *random = pmjit_chain_random(chain);
    double *direction = slice->cells + n;
    pmjit_random_normals(random, direction, n);
    double level = slice->log_density + log(pmjit_random_uniform(random));
    double low = -WIDTH * pmjit_random_uniform(random), high = low + WIDTH;
    do {
        double distance = low + (high - low) * pmjit_random_uniform(random);
        for (size_t i = 0; i < n; i++)
            position[i] = slice->cells[i] + distance * direction[i];
        slice->log_density = pmjit_chain_logdensity(chain, position);
        *(distance < 0 ? &low : &high) = distance;
    } while (!(slice->log_density >= level));
    memcpy(slice->cells, position, n * sizeof *position);
    statistics[0] = slice->log_density;
    return true;
}

static pmjit_summary *fit(const pmjit_model *model, pmjit_error **error)
{
    pmjit_density *density = pmjit_model_density(model, error);
    pmjit_sampler *sampler = density ? pmjit_sampler_new("slice", 0, start, step, free, error) : NULL;
    pmjit_run *run = sampler ? pmjit_run_new(error) : NULL;
    pmjit_draws *draws = NULL;
    if (run && pmjit_run_set_discard(run, 200, error) && pmjit_run_set_target_ess(run, 1000, 0, error))
        draws = pmjit_sample(sampler, density, run, error);
    pmjit_summary *summary = draws ? pmjit_summarise(draws, 0, error) : NULL;
    pmjit_draws_free(draws);
    pmjit_run_free(run);
    pmjit_sampler_free(sampler);
    pmjit_density_free(density);
    return summary;
}

int main(void)
{
    const char *text = "rate ~ Gamma(2, 1)\n"
                       "counts ~ Poisson(rate)\n";
    pmjit_error *error = NULL;
    pmjit_data *data = pmjit_data_from_json("{\"counts\": [3, 6, 4, 5]}", &error);
    pmjit_model *model = data ? pmjit_compile(text, data, NULL, &error) : NULL;
    pmjit_summary *summary = model ? fit(model, &error) : NULL;

    int status = summary ? EXIT_SUCCESS : EXIT_FAILURE;
    if (!summary)
        fprintf(stderr, "%s\n", pmjit_error_message(error));
    for (size_t row = 0; summary && row < pmjit_summary_row_count(summary); row++)
        printf("%s %.2f, sd %.2f, R-hat %.3f\n", pmjit_summary_name(summary, row),
               pmjit_summary_figure(summary, row, PMJIT_FIGURE_MEAN),
               pmjit_summary_figure(summary, row, PMJIT_FIGURE_SD),
               pmjit_summary_figure(summary, row, PMJIT_FIGURE_RHAT));
    pmjit_error_free(error);
    pmjit_summary_free(summary);
    pmjit_model_free(model);
    pmjit_data_free(data);
    return status;
}
