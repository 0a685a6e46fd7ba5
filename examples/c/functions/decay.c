/* Functions for `pmjit … --functions decay.so`. Build them with: cc -shared -fPIC decay.c -o decay.so -lm */
#include <math.h>
#include <pmjit.h>

static void decay(const double *t, size_t n, double start, double rate, double *result)
{
    for (size_t i = 0; i < n; i++)
        result[i] = start * exp(-rate * t[i]);
}

static void decay_derivative(const double *t, size_t n, double start, double rate, const double *weights,
                             double *gradient)
{
    for (size_t i = 0; i < n; i++) {
        double weighted = weights[i] * exp(-rate * t[i]);
        gradient[0] += weighted;
        gradient[1] -= weighted * start * t[i];
    }
}

PMJIT_FUNCTIONS = {
    {.name = "decay",
     .signature = "(data real[n] t, real start, real rate) -> real[n]",
     .value = (pmjit_address)decay,
     .derivative = (pmjit_address)decay_derivative},
    {.name = "jn", .signature = "(int order, real x) -> real", .value = (pmjit_address)jn},
    {0},
};
