/* What the tests of host functions share: C functions of every kind. */
#ifndef TESTS_JIT_HOST_HOSTING_H
#define TESTS_JIT_HOST_HOSTING_H

#include <stdlib.h>

#include "lib/base/memory.h"
#include "tests/jit/predict/predicting.h"
#include "tests/support/suite.h"

static double root_slope(double x)
{
    return 0.5 / sqrt(x);
}

static double root_second(double x)
{
    return -0.25 / (x * sqrt(x));
}

static double negated_sine(double x)
{
    return -sin(x);
}

static double power(int k, double x)
{
    return pow(x, k);
}

static double power_slope(int k, double x)
{
    return k * pow(x, k - 1);
}

static double power_second(int k, double x)
{
    return k * (k - 1) * pow(x, k - 2);
}

static double mix(double a, double w, double b)
{
    return w * a * exp(b);
}

static void mix_gradient(double a, double w, double b, double *gradient)
{
    gradient[0] = w * exp(b);
    gradient[1] = w * a * exp(b);
}

static void mix_second(double a, double w, double b, const double *v, double *product)
{
    product[0] = w * exp(b) * v[1];
    product[1] = w * exp(b) * (v[0] + a * v[1]);
}

static void decay(const double *t, size_t n, double scale, double rate, double *result)
{
    for (size_t i = 0; i < n; i++)
        result[i] = scale * exp(-rate * t[i]);
}

static void decay_gradient(const double *t, size_t n, double scale, double rate, const double *weights,
                           double *gradient)
{
    for (size_t i = 0; i < n; i++)
        for (int k = 0; k < 2; k++)
            gradient[k] += weights[i] * exp(-rate * t[i]) * (k ? -scale * t[i] : 1);
}

static void decay_second(const double *t, size_t n, double scale, double rate, const double *weights,
                         const double *v, double *product)
{
    for (size_t i = 0; i < n; i++) {
        double cross = -t[i] * weights[i] * exp(-rate * t[i]);
        product[0] += cross * v[1];
        product[1] += cross * (v[0] - scale * t[i] * v[1]);
    }
}

static double form(const double *a, size_t m, size_t n, const double *x, size_t length)
{
    double sum = 0;
    for (size_t cell = 0; cell < m * n; cell++)
        sum += x[cell % length] * a[cell] * x[cell / length];
    return sum;
}

static void form_gradient(const double *a, size_t m, size_t n, const double *x, size_t length,
                          double *gradient)
{
    for (size_t cell = 0; cell < m * n; cell++) {
        size_t i = cell % length, j = cell / length;
        gradient[cell] = x[i] * x[j];
        gradient[m * n + i] += a[cell] * x[j];
        gradient[m * n + j] += a[cell] * x[i];
    }
}

static void form_second(const double *a, size_t m, size_t n, const double *x, size_t length, const double *v,
                        double *product)
{
    const double *dx = v + m * n;
    for (size_t cell = 0; cell < m * n; cell++) {
        size_t i = cell % length, j = cell / length;
        product[cell] = dx[i] * x[j] + x[i] * dx[j];
        product[m * n + i] += v[cell] * x[j] + a[cell] * dx[j];
        product[m * n + j] += v[cell] * x[i] + a[cell] * dx[i];
    }
}

static double horner(double x, const double *c, size_t n)
{
    return n ? c[0] + x * horner(x, c + 1, n - 1) : 0;
}

static void horner_gradient(double x, const double *c, size_t n, double *gradient)
{
    (void)c;
    for (size_t i = 0; i < n; i++)
        gradient[i] = pow(x, (double)i);
}

static void horner_second(double x, const double *c, size_t n, const double *v, double *product)
{
    (void)x, (void)c, (void)v;
    memset(product, 0, n * sizeof *product);
}

static void outer(const double *x, size_t m, const double *y, size_t n, double *result)
{
    for (size_t cell = 0; cell < m * n; cell++)
        result[cell] = x[cell % m] * y[cell / m];
}

static void outer_gradient(const double *x, size_t m, const double *y, size_t n, const double *weights,
                           double *gradient)
{
    for (size_t cell = 0; cell < m * n; cell++) {
        gradient[cell % m] += weights[cell] * y[cell / m];
        gradient[m + cell / m] += weights[cell] * x[cell % m];
    }
}

static void outer_second(const double *x, size_t m, const double *y, size_t n, const double *weights,
                         const double *v, double *product)
{
    (void)x, (void)y;
    outer_gradient(v, m, v + m, n, weights, product);
}

static void count_up(int n, double *result)
{
    for (int i = 0; i < n; i++)
        result[i] = i + 1;
}

#define AT(function) (pmjit_address)(function)

static const pmjit_function_entry hosted[] = {
    {"root", "(real) -> real", AT(sqrt), AT(root_slope), AT(root_second), NULL},
    {"wave", "(real)->real", AT(sin), AT(cos), AT(negated_sine), NULL},
    {"power", "(int k, real x) -> real", AT(power), AT(power_slope), AT(power_second), NULL},
    {"mix", "(real a, data real w, real b) -> real", AT(mix), AT(mix_gradient), AT(mix_second), NULL},
    {"decay", "(data real[n] t, real scale, real rate) -> real[n]", AT(decay), AT(decay_gradient),
     AT(decay_second), NULL},
    {"form", "(real[n, n] A, real[n] x) -> real", AT(form), AT(form_gradient), AT(form_second), NULL},
    {"horner", "(data real, real[k]) -> real", AT(horner), AT(horner_gradient), AT(horner_second), NULL},
    {"outer", "(real[m], real[n]) -> real[m, n]", AT(outer), AT(outer_gradient), AT(outer_second), NULL},
    {"count_up", "(int n) -> real[n]", AT(count_up), NULL, NULL, NULL},
    {"j0", "(real) -> real", AT(j0), NULL, NULL, NULL},
    {"jn", "(int, real) -> real", AT(jn), NULL, NULL, NULL},
    {"ilogb", "(real) -> int", AT(ilogb), NULL, NULL, NULL},
    {"rough", "(real) -> real", AT(sin), AT(cos), NULL, NULL},
    {0}};

/* Programs are verified after every pass. */
static inline pmjit_options *options_with(const pmjit_function_entry *entry)
{
    pmjit_error *error = NULL;
    pmjit_options *options = pmjit_options_new(NULL);
    options->passes.verifies = true;
    for (; entry->name; entry++) {
        pmjit_function *function = pmjit_function_new(entry->name, entry->signature, entry->value, &error);
        pmjit_function_set_derivatives(function, entry->derivative, entry->second);
        MUST(pmjit_options_add_function(options, function, &error), error);
    }
    return options;
}

/* Frees the options, as a host may. */
static inline Compiled compile_with(pmjit_options *options, const char *text, const char *json)
{
    pmjit_error *error = NULL;
    pmjit_data *data = data_from(json);
    pmjit_model *model = pmjit_compile(text, data, options, &error);
    MUST(model, error);
    pmjit_data_free(data);
    pmjit_options_free(options);
    return (Compiled){model, pmjit_workspace_new(model, NULL), pmjit_dimension(model)};
}

#endif
