/* A compiled model as a guest in a host: allocation, threads, and the value alone. */
#include <malloc.h>
#include <math.h>
#include <stdlib.h>

#include "lib/base/memory.h"
#include "tests/support/model.h"
#include "tests/support/sample_data.h"
#include "tests/support/suite.h"

static const char model_text[] = "Σ::CovMatrix{3}; μ::RealVector{3}; r::UnitFloat\n"
                                 "reshape(y, 3, n ÷ 3) ~ MvNormal(μ, Σ)\n"
                                 "level = 0\n"
                                 "for i in 1:n; level = r * level + μ[g[i]]; end\n"
                                 "end_level := level\n"
                                 "x ~ Normal(level + r * y, 2)";

START_TEST(a_gradient_allocates_nothing)
{
    char *json = sample_data(300);
    Compiled compiled = compile(model_text, json);
    double *u = some_point(compiled.dimension);
    density_at(compiled, u, NULL); /* OpenBLAS takes its thread's buffer once */
    long ours = mem_allocation_count();
    struct mallinfo2 before = mallinfo2();
    for (int i = 0; i < 100; i++)
        density_at(compiled, u, NULL);
    struct mallinfo2 after = mallinfo2();
    ck_assert_int_eq(mem_allocation_count(), ours);
    ck_assert_uint_eq(after.uordblks + after.hblkhd, before.uordblks + before.hblkhd);
    free(u);
    compiled_free(compiled);
    pmjit_text_free(json);
}
END_TEST

START_TEST(the_value_alone_is_the_same)
{
    char *json = sample_data(60);
    Compiled compiled = compile(model_text, json);
    double *u = some_point(compiled.dimension);
    assert_near(pmjit_logdensity_function(compiled.model)(compiled.workspace, u),
                interpreted_density_at(compiled, u, NULL), 1e-12);
    free(u);
    compiled_free(compiled);
    pmjit_text_free(json);
}
END_TEST

START_TEST(the_value_alone_falls_back_on_the_gradient)
{
    Compiled compiled = compile("a ~ Normal()", NULL);
    mem_fail_after(0);
    pmjit_logdensity_fn logdensity = pmjit_logdensity_function(compiled.model);
    assert_near(logdensity(compiled.workspace, (double[]){2}), -2 - log(2 * M_PI) / 2, 1e-15);
    compiled_free(compiled);
}
END_TEST

START_TEST(a_bad_point_leaves_no_trace)
{
    char *json = sample_data(30);
    Compiled compiled = compile(model_text, json);
    double *u = some_point(compiled.dimension), *bad = some_point(compiled.dimension);
    for (size_t i = 0; i < compiled.dimension; i++)
        bad[i] = NAN;
    ck_assert_double_eq(density_at(compiled, bad, NULL), -INFINITY);
    assert_gradient_is_right(compiled, u);
    free(u);
    free(bad);
    compiled_free(compiled);
    pmjit_text_free(json);
}
END_TEST

enum { THREADS = 4, DIMENSION = 10 };

typedef struct {
    const pmjit_model *model;
    double density, gradient[DIMENSION], product[DIMENSION], values[2 * DIMENSION];
} Visit;

static void *visit(void *context)
{
    Visit *own = context;
    pmjit_workspace *workspace = pmjit_workspace_new(own->model, NULL);
    double *u = some_point(DIMENSION);
    own->density = pmjit_logdensity_function(own->model)(workspace, u);
    pmjit_constrain(workspace, u, own->values, NULL, NULL);
    pmjit_hessian_vector(workspace, u, u, own->product, NULL);
    for (int i = 0; i < 200; i++)
        pmjit_gradient_function(own->model)(workspace, u, own->gradient);
    free(u);
    pmjit_workspace_free(workspace);
    return NULL;
}

START_TEST(threads_share_a_model)
{
    char *json = sample_data(300);
    Compiled compiled = compile(model_text, json);
    ck_assert_uint_eq(compiled.dimension, DIMENSION);
    static Visit visits[THREADS + 1];
    pthread_t threads[THREADS];
    for (int i = 0; i <= THREADS; i++)
        visits[i].model = compiled.model;
    for (int i = 0; i < THREADS; i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, visit, &visits[i]), 0);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    visit(&visits[THREADS]);
    ck_assert_double_ne(visits[THREADS].product[0], 0);
    for (int i = 0; i < THREADS; i++)
        ck_assert_mem_eq(&visits[i], &visits[THREADS], sizeof *visits);
    compiled_free(compiled);
    pmjit_text_free(json);
}
END_TEST

/* LeakSanitizer checks that each failure also frees all that it had. */
START_TEST(a_failed_allocation_is_an_error)
{
    enum { EVERY = 7 }; /* of the several hundred, to keep it quick */
    char *json = sample_data(30);
    pmjit_data *data = pmjit_data_from_json(json, NULL);
    pmjit_model *model = NULL;
    long failures = 0;
    for (long allowed = 0; !model; allowed += EVERY) {
        pmjit_error *error = NULL;
        mem_fail_after(allowed);
        model = pmjit_compile(model_text, data, NULL, &error);
        mem_fail_after(-1);
        ck_assert_msg(model || pmjit_error_kind_of(error) == PMJIT_ERROR_MEMORY, "%s",
                      error ? pmjit_error_message(error) : "");
        failures += !model;
        pmjit_error_free(error);
    }
    ck_assert_int_gt(failures, 10);
    pmjit_model_free(model);
    pmjit_data_free(data);
    pmjit_text_free(json);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("model");
    TCase *tests = tcase_create("model");
    tcase_add_test(tests, a_gradient_allocates_nothing);
    tcase_add_test(tests, the_value_alone_is_the_same);
    tcase_add_test(tests, the_value_alone_falls_back_on_the_gradient);
    tcase_add_test(tests, a_bad_point_leaves_no_trace);
    tcase_add_test(tests, threads_share_a_model);
    tcase_add_test(tests, a_failed_allocation_is_an_error);
    suite_add_tcase(suite, tests);
    return suite;
}
