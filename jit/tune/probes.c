#include "jit/tune/probes.h"

enum {
    LOOPS = 1 << CHOICE_WIDTH | 1 << CHOICE_UNROLL,
    MATH = LOOPS | 1 << CHOICE_MATH,
    LOOKUPS = 1 << CHOICE_WIDTH | 1 << CHOICE_LOADS,
    PRODUCTS = 1 << CHOICE_BLAS
};

#define ROWS(count) "n = " #count "; x = sin.(1:n); y = cos.(3 .* (1:n))\n"

/* Two crossed factors, so that sorting the rows cannot put both in order. */
#define CROSSED(first, second)                                                                           \
    "a::RealVector{" #first "}; b::RealVector{" #second "}\n"                                            \
    "g = [1 + mod(i * i + 3 * i, " #first ") for i in 1:n]; h = [1 + mod(i * i * i, " #second ") for i " \
    "in 1:n]\n"

#define PRODUCT(side)                                                      \
    "n = " #side "; A::RealMatrix{n, n}; X = sin.((1:n) .* (1:n)') ./ n\n" \
    "target += -sum((X * A) .^ 2)"

const Subject probes[PROBE_COUNT] = {
    {ROWS(500) "v::RealVector{n}; s ~ HalfNormal(1); target += -((v .* x .- y) ./ s) .^ 2", NULL, LOOPS},
    {ROWS(1000) "a ~ Normal(); b ~ Normal(); target += y .* (a .+ b .* x) .- log1p.(exp.(a .+ b .* x))", NULL,
     MATH},
    {ROWS(100) "v::RealVector{n}; target += y .* log.(1 .+ v .^ 2) .- exp.(v .* x)", NULL, MATH},
    {ROWS(2000) CROSSED(53, 101) "target += -(a[g] .* b[h] .- y) .^ 2", NULL, LOOKUPS},
    {ROWS(600) CROSSED(211, 401) "target += -exp.(a[g] .+ b[h] .* x)", NULL, LOOKUPS},
    {PRODUCT(24), NULL, PRODUCTS},
    {PRODUCT(48), NULL, PRODUCTS},
    {PRODUCT(96), NULL, PRODUCTS},
    {PRODUCT(192), NULL, PRODUCTS}};
