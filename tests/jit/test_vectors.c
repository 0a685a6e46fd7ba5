/* The machine code against the interpreter and finite differences, at every width and around its multiples.
 */
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/support/model.h"
#include "tests/support/sample_data.h"
#include "tests/support/suite.h"

static const char *const models[] = {
    /* runs of cells, sums, and a stored array */
    "v::RealVector{n}; a ~ Normal()\n"
    "v ~ Normal(a, 2)\n"
    "y ~ Normal(v .* x .+ sum(exp.(v)) / 50, 1)\n"
    "target += v[2:end] .* v[1:end-1]",
    /* gathers and scatters, with equal indices in one vector */
    "a::RealVector{3}; b::RealVector{7}\n"
    "z ~ BernoulliLogit(a[g] .* x + b[h])\n"
    "totals = zeros(7)\n"
    "for i in 1:n; totals[h[i]] += a[g[i]] * y[i]; end\n"
    "target += sin.(totals)",
    /* a recurrence, a branch whose other arm is NaN, and a maximum */
    "v::RealVector{n}; r::UnitFloat\n"
    "level = v\n"
    "for i in 2:n; level[i] += r * tanh(level[i-1]); end\n"
    "target += ifelse.(v .> 0, log.(1 .+ sqrt.(v)), sqrt.(1 .- v)) .* level\n"
    "target += logsumexp([level; r])"};

static const int lengths[] = {0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 33};

/* A width that this machine lacks runs as several of its own vectors, which still tests all but the
 * choice of instructions. */
static const Variant widths[] = {{.width = 2, .level = LEVEL_SSE2}, {.width = 2}, {.width = 4}, {.width = 8}};

static void check_model(const char *model, int length, Variant variant)
{
    char *json = sample_data(length);
    Compiled compiled = compile_variant(model, json, variant);
    double *u = some_point(compiled.dimension);
    assert_gradient_is_right(compiled, u);
    free(u);
    compiled_free(compiled);
    pmjit_text_free(json);
}

START_TEST(short_vectors)
{
    for (int width = 0; width < COUNT(widths); width++)
        check_model(models[_i % COUNT(models)], lengths[_i / COUNT(models)], widths[width]);
}
END_TEST

/* Long enough to be sorted into ragged segments, unrolled, and given a copy of the body for the last rows. */
START_TEST(long_vectors)
{
    check_model(models[0], 259, widths[_i]);
    check_model(models[1], 1031, widths[_i]);
    check_model("a ~ Normal(); b ~ Normal(); z ~ BernoulliLogit(a + b * x)", 1029, widths[_i]);
    /* Costly arms that are skipped by lane, by vector and by a condition that no row changes. */
    check_model("a ~ Normal(); s ~ HalfNormal(1); y ~ truncated(Normal(a * x, s), -2, 1.6)\n"
                "for i in 1:n; target += x[i] > a ? loggamma(x[i] - a) * erf(s * y[i]) : s > 9 ? exp(a * "
                "y[i]) : atan(a * y[i]); end",
                41, widths[_i]);
    check_model("a::RealVector{7}; v::RealVector{n}; target += sin.(a .* v')", 13, widths[_i]);
}
END_TEST

/* `count` cells that end, or start, right at a page that cannot be touched. */
static double *fenced(size_t count, bool at_end)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 3 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ck_assert_int_eq(mprotect(pages + page, page, PROT_READ | PROT_WRITE), 0);
    return at_end ? (double *)(pages + 2 * page) - count : (double *)(pages + page);
}

START_TEST(the_callers_arrays_need_no_padding)
{
    char *json = sample_data(lengths[_i]);
    Compiled compiled = compile("v::RealVector{n}; target += erf.(v) .* cos.(v) + v[end:-1:1] .* x", json);
    double *u = some_point(compiled.dimension), *wanted = some_point(compiled.dimension);
    double density = density_at(compiled, u, wanted);
    for (int at_end = 0; at_end < 2; at_end++) {
        double *fenced_u = fenced(compiled.dimension, at_end), *gradient = fenced(compiled.dimension, at_end);
        for (size_t i = 0; i < compiled.dimension; i++)
            fenced_u[i] = u[i];
        ck_assert_double_eq(density_at(compiled, fenced_u, gradient), density);
        ck_assert_mem_eq(gradient, wanted, compiled.dimension * sizeof *gradient);
    }
    free(u);
    free(wanted);
    compiled_free(compiled);
    pmjit_text_free(json);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("vectors");
    TCase *tests = tcase_create("vectors");
    tcase_add_loop_test(tests, short_vectors, 0, COUNT(models) * COUNT(lengths));
    tcase_add_loop_test(tests, long_vectors, 0, COUNT(widths));
    tcase_add_loop_test(tests, the_callers_arrays_need_no_padding, 0, COUNT(lengths));
    suite_add_tcase(suite, tests);
    return suite;
}
