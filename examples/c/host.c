/* Lets a model call the C library's Bessel function, and hands the model to an optimiser as a closure. */
#include <math.h>
#include <pmjit.h>
#include <stdio.h>
#include <stdlib.h>

static const char model_text[] = "k ~ Normal(1, 1)\n"
                                 "height ~ Normal(j0.(k .* radius), 0.05)\n";
static const char data_text[] = "{\"radius\": [0.5, 1, 1.5, 2], \"height\": [0.912, 0.671, 0.340, 0.003]}";

static double j0_slope(double x)
{
    return -j1(x);
}

static bool add_bessel(pmjit_options *options, pmjit_error **error)
{
    pmjit_function *function = pmjit_function_new("j0", "(real) -> real", (pmjit_address)j0, error);
    pmjit_function_set_derivatives(function, (pmjit_address)j0_slope, NULL);
    return pmjit_options_add_function(options, function, error);
}

/* An optimiser with no place for a context pointer. */
static double climb(double (*objective)(const double *u, double *gradient), double u)
{
    for (int step = 0; step < 100; step++) {
        double slope;
        objective(&u, &slope);
        u += 0.0005 * slope;
    }
    return u;
}

int main(void)
{
    pmjit_error *error = NULL;
    pmjit_data *data = pmjit_data_from_json(data_text, &error);
    pmjit_options *options = data ? pmjit_options_new(&error) : NULL;
    pmjit_model *model =
        options && add_bessel(options, &error) ? pmjit_compile(model_text, data, options, &error) : NULL;
    pmjit_options_free(options); /* the model keeps the function */
    pmjit_data_free(data);

    pmjit_closure *closure = model ? pmjit_closure_new(model, &error) : NULL;
    int status = closure ? EXIT_SUCCESS : EXIT_FAILURE;
    if (closure)
        printf("k = %.2f\n", climb(pmjit_closure_function(closure), 1));
    else
        fprintf(stderr, "%s\n", pmjit_error_message(error));

    pmjit_closure_free(closure);
    pmjit_model_free(model);
    pmjit_error_free(error);
    return status;
}
