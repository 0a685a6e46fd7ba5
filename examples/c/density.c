/* Samples a log density that is written by hand, and prints its means. */
#include <stdio.h>
#include <stdlib.h>

#include <pmjit.h>

/* x ~ Normal(0, 1), and y ~ Normal(x + shift, 1). */
static double log_density(void *context, const double *u, double *gradient)
{
    double shift = *(const double *)context, x = u[0], residual = u[1] - x - shift;
    gradient[0] = residual - x;
    gradient[1] = -residual;
    return -0.5 * (x * x + residual * residual);
}

static void print_summary(const pmjit_summary *summary)
{
    for (size_t row = 0; row < pmjit_summary_row_count(summary); row++)
        printf("%s %.2f\n", pmjit_summary_name(summary, row),
               pmjit_summary_figure(summary, row, PMJIT_FIGURE_MEAN));
    for (size_t i = 0; i < pmjit_summary_warning_count(summary); i++)
        fprintf(stderr, "%s\n", pmjit_summary_warning(summary, i));
}

int main(void)
{
    pmjit_error *error = NULL;
    double shift = 3;
    pmjit_density *density = pmjit_density_new("pair", 2, &shift, &error);
    if (density)
        pmjit_density_set_gradient(density, log_density);
    pmjit_sampler *nuts = density ? pmjit_nuts_sampler(NULL, &error) : NULL;
    pmjit_draws *draws = nuts ? pmjit_sample(nuts, density, NULL, &error) : NULL;
    pmjit_summary *summary = draws ? pmjit_summarise(draws, 0, &error) : NULL;

    int status = summary ? EXIT_SUCCESS : EXIT_FAILURE;
    if (summary)
        print_summary(summary);
    else
        fprintf(stderr, "%s\n", pmjit_error_message(error));
    pmjit_error_free(error);
    pmjit_summary_free(summary);
    pmjit_draws_free(draws);
    pmjit_sampler_free(nuts);
    pmjit_density_free(density);
    return status;
}
