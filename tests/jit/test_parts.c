/* Maps and products that are cut into parts: they give what the interpreter does, whatever the threads. */
#include <dirent.h>
#include <stdlib.h>

#include "tests/support/model.h"
#include "tests/support/sample_data.h"
#include "tests/support/suite.h"

/* Sums to one cell, to groups, to each row's own cell and to its neighbour's; segments that are long, short
 * and ragged; and a matrix times a vector, both ways. */
static const char *const models[] = {
    "a ~ Normal(); b ~ Normal()\nz ~ BernoulliLogit(a + b * x)",
    "a::RealVector{7}; b ~ Normal()\nk ~ PoissonLog(a[h] + b * x)",
    "u::RealVector{n}\ny ~ Cauchy(u, 1)\nfor i in 2:n; u[i] ~ Cauchy(u[i - 1], 2); end",
    "u::RealVector{n}; s ~ Exponential(1)\nz ~ BernoulliLogit(s * u .* x .+ sum(tanh.(u)) / n)",
    "a::RealVector{3}\nfor i in 1:n, j in 1:3; target += cos(a[j] * x[i]); end",
    "a::RealVector{7}\nfor i in 1:n, j in 1:h[i]; target += cos(a[j] * x[i]); end",
    "u::RealMatrix{2, n}\nfor i in 1:n; target += sin(u[1, i] * x[i] + u[2, i]); end",
    "b::RealVector{41}\nz ~ BernoulliLogit([sin(i * j) for i in 1:n, j in 1:41] * b)"};

static const int lengths[] = {128, 203};

START_TEST(parts_give_the_interpreters_answer_whatever_the_threads)
{
    int model = _i % COUNT(models), width = 2 << _i / COUNT(models) % 3;
    char *json = sample_data(lengths[_i / COUNT(models) / 3]);
    Compiled compiled = compile_variant(models[model], json, (Variant){.width = width, .part_rows = 8});
    ck_assert(compiled.model->gradient.has_parts);
    size_t n = compiled.dimension;
    double *u = some_point(n), *alone = some_point(n), *shared = some_point(n);
    double wanted = interpreted_density_at(compiled, u, shared), density = density_at(compiled, u, alone);
    assert_near(density, wanted, 1e-12);
    for (size_t i = 0; i < n; i++)
        assert_near(alone[i], shared[i], 1e-11);
    ck_assert(pmjit_workspace_set_threads(compiled.workspace, 3, NULL));
    int differences = 0;
    for (int repeat = 0; repeat < 200; repeat++)
        differences += density_at(compiled, u, shared) != density ||
                       memcmp((char *)alone, (char *)shared, n * sizeof *alone) != 0;
    ck_assert_int_eq(differences, 0);
    free(u);
    free(alone);
    free(shared);
    compiled_free(compiled);
    pmjit_text_free(json);
}
END_TEST

static int thread_count(void)
{
    DIR *tasks = opendir("/proc/self/task");
    ck_assert_ptr_nonnull(tasks);
    int count = 0;
    for (const struct dirent *entry; tasks && (entry = readdir(tasks));)
        count += entry->d_name[0] != '.';
    if (tasks)
        closedir(tasks);
    return count;
}

START_TEST(only_a_large_model_starts_threads)
{
    char *json = sample_data(_i ? 100000 : 1000);
    Compiled compiled = compile("a ~ Normal()\nfor i in 1:n; z[i] ~ BernoulliLogit(a * sin(i)); end", json);
    int before = thread_count();
    ck_assert(pmjit_workspace_set_threads(compiled.workspace, 3, NULL));
    ck_assert_int_eq(thread_count() - before, _i ? 2 : 0);
    assert_gradient_is_right(compiled, (double[]){0.3});
    compiled_free(compiled);
    pmjit_text_free(json);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("parts");
    tcase_add_loop_test(tests, parts_give_the_interpreters_answer_whatever_the_threads, 0,
                        COUNT(models) * 3 * COUNT(lengths));
    tcase_add_loop_test(tests, only_a_large_model_starts_threads, 0, 2);
    Suite *suite = suite_create("parts");
    suite_add_tcase(suite, tests);
    return suite;
}
