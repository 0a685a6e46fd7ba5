/* Compiles a model from a string, and climbs its gradient to the most probable mean. */
#include <pmjit.h>
#include <stdio.h>
#include <stdlib.h>

static const char model_text[] = "mu ~ Normal(0, 1)\n"
                                 "y ~ Normal(mu, 1)\n";
static const char data_text[] = "{\"y\": [1.5, 2.5, 2.0]}";

static void climb(const pmjit_model *model, pmjit_workspace *workspace)
{
    pmjit_gradient_fn gradient = pmjit_gradient_function(model);
    double u[1] = {0}, slope[1];
    double logdensity = gradient(workspace, u, slope);
    for (int step = 0; step < 50; step++) {
        u[0] += 0.2 * slope[0];
        logdensity = gradient(workspace, u, slope);
    }
    printf("dimension %zu, mu = %.4f, log density %.4f\n", pmjit_dimension(model), u[0], logdensity);
}

int main(void)
{
    pmjit_error *error = NULL;
    pmjit_data *data = pmjit_data_from_json(data_text, &error);
    pmjit_model *model = data ? pmjit_compile(model_text, data, NULL, &error) : NULL;
    pmjit_data_free(data); /* the model keeps what it needs */
    pmjit_workspace *workspace = model ? pmjit_workspace_new(model, &error) : NULL;

    int status = workspace ? EXIT_SUCCESS : EXIT_FAILURE;
    if (workspace)
        climb(model, workspace);
    else
        fprintf(stderr, "%s\n", pmjit_error_message(error));

    pmjit_workspace_free(workspace);
    pmjit_model_free(model);
    pmjit_error_free(error);
    return status;
}
