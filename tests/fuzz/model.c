/* Model text, through parsing, binding and the passes, against one small set of data. */
#include <stdlib.h>
#include <string.h>

#include "tests/fuzz/support/harness.h"

static const char json[] = "{\"N\": 5, \"K\": 2, \"flag\": true, \"none\": [], \"x\": [0.5, -1, 2, 0, 3.25],"
                           "\"y\": [1, 0, 1, 1, 0], \"g\": [1, 2, 2, 1, 2], \"z\": [0.3, null, 1.5, 2, null],"
                           "\"S\": [[2, 0.5], [0.5, 1]],"
                           "\"X\": [[1, 0.5], [1, -2], [1, 3], [1, 0], [1, 1.5]]}";

static const char table[] = "town\na\nb\na\nc\nb\n";

/* Low, so that every input is quick, and so that refusals are met often. */
static const char *const limits[][2] = {
    {"max-work", "2e7"}, {"max-memory", "3e7"},  {"max-rows", "1e5"},     {"max-cells", "5e4"},
    {"max-code", "2e4"}, {"max-nesting", "200"}, {"max-inlining", "300"}, {"max-dimension", "2e4"}};

/* The examples need data of their own, so they stop early. These reach the passes. */
static const char *const seeds[] = {
    "b::RealVector{K}\nb ~ Normal(0, 2)\ny ~ Bernoulli(logistic.(X * b))\nm := mean(X * b)",
    "s ~ Exponential(1)\nu::RealVector{maximum(town)}\nu ~ Normal(0, s)\nz ~ Normal(u[town] .+ x, s)",
    "a ~ Beta(2, 2)\nh = zeros(20)\nfor t in 2:20\n h[t] = a * h[t-1] + sin(t)\nend\nx ~ Normal(h[1:N], 1)",
    "l ~ Gamma(2, 1)\nC = exp.(-abs.(x .- x') ./ l) + I\nx ~ MvNormal(zeros(N), C)",
    "p ~ Dirichlet(ones(K))\ng ~ Categorical(p)\nv ~ MvNormal([0, 1], S)\ntarget += -dot(v, S \\ v)",
    "f(v, w) = v > w ? v : w^2\na ~ Normal()\nfor i in 1:N\n if y[i] == 1 && flag\n  x[i] ~ Cauchy(f(a, i), "
    "1)\n"
    " else\n  target += logsumexp([a * j for j in 1:i])\n end\nend",
    "const M = 3\nfunction f(v)\n for e in v\n  if e > 1\n   return e\n  end\n end\n 0\nend\n"
    "@model function m(x)\n a::RealVector{M,Bounds(0, 1)}\n c, d = f(a), [a; x][end]\n"
    " x ~ truncated(Normal(c, d), -5, 5)\nend",
    "a ~ Normal()\nA = [a 1; 1 3]\nL = cholesky(A * A' + S).L\ntarget += logdet(L) + sum(cumsum(x[y .== 1] "
    ".* a))\n"
    "r := rand(Poisson(exp(a)))",
};

static pmjit_data *data;
static pmjit_options *options;

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    data = pmjit_data_new(NULL);
    options = pmjit_options_new(NULL);
    REQUIRE(data && options && pmjit_data_add_json(data, json, strlen(json), "data", NULL));
    REQUIRE(pmjit_data_add_table(data, table, strlen(table), "table", NULL));
    for (size_t i = 0; i < COUNT_OF(limits); i++)
        REQUIRE(pmjit_options_set(options, limits[i][0], limits[i][1], NULL));
    for (size_t i = 0; i < COUNT_OF(seeds); i++) {
        pmjit_error *error = NULL;
        pmjit_layout *layout = pmjit_check(seeds[i], data, options, &error);
        if (!layout)
            fuzz_fail(__FILE__, __LINE__, pmjit_error_message(error));
        pmjit_layout_free(layout);
        fuzz_seed_text(seeds[i]);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *text = fuzz_string(bytes, size);
    pmjit_error *error = NULL;
    pmjit_layout *layout = pmjit_check(text, data, options, &error);
    free(text);
    if (!fuzz_outcome(layout, &error))
        return 0;
    for (size_t i = 0; i < pmjit_layout_warning_count(layout); i++)
        fuzz_require_printable(pmjit_layout_warning(layout, i));
    for (size_t i = 0; i < pmjit_layout_variable_count(layout); i++)
        fuzz_require_printable(pmjit_variable_type(pmjit_layout_variable(layout, i)));
    pmjit_layout_free(layout);
    return 0;
}
