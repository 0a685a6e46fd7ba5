/* Registering functions: signatures, names, contexts, lifetimes and the cache. And closures. */
#include <unistd.h>

#include "tests/jit/host/hosting.h"
#include "tests/support/scratch.h"

#define FOUR "real, real, real, real, "

static const struct {
    pmjit_function_entry entry;
    const char *message;
} refused[] = {
    {{.name = "f", .signature = "real -> real"}, "expected `(`, at character 1"},
    {{.name = "f", .signature = "(double) -> real"}, "expected `real` or `int`, at character 2"},
    {{.name = "f", .signature = "(real)"}, "expected `->`"},
    {{.name = "f", .signature = "(real x y) -> real"}, "expected `,` or `)`"},
    {{.name = "f", .signature = "(real) -> real x"}, "expected the end"},
    {{.name = "f", .signature = "(real[]) -> real"}, "expected a size"},
    {{.name = "f", .signature = "(real[n) -> real"}, "expected `,` or `]`"},
    {{.name = "f", .signature = "(real[99999999999]) -> real"}, "too large"},
    {{.name = "f", .signature = "(real[1,1,1,1,1]) -> real"}, "more than 4 axes"},
    {{.name = "f", .signature = "(int[n]) -> real"}, "an array must be `real`"},
    {{.name = "f", .signature = "(real n) -> real[n]"}, "no argument gives the size `n`"},
    {{.name = "f", .signature = "(real x, int x) -> real"}, "two arguments have one name"},
    {{.name = "f", .signature = "(real a_name_that_goes_on_for_far_too_long) -> real"}, "longer than"},
    {{.name = "f", .signature = "(" FOUR FOUR FOUR FOUR "real) -> real"}, "more than 16 arguments"},
    {{.name = "f"}, "needs a signature"},
    {{.name = "_sum", .signature = "() -> real"}, "could not call"},
    {{.name = "for", .signature = "() -> real"}, "could not call"},
    {{.name = "a.b", .signature = "() -> real"}, "could not call"},
    {{.name = "\xFF", .signature = "() -> real"}, "could not call"},
    {{.name = "", .signature = "() -> real"}, "could not call"},
    {{.name = "wave", .signature = "(real) -> real"}, "already registered"},
    {{.name = "f", .signature = "(real) -> real", .second = AT(sin)}, "but no first"},
    {{.name = "f", .signature = "(data real) -> real", .derivative = AT(sin)}, "takes only data"},
    {{.name = "f", .signature = "(real) -> int", .derivative = AT(sin)}, "returns an `int`"},
};

typedef struct {
    double factor;
    int releases;
} Scaling;

static void note_release(void *context)
{
    ((Scaling *)context)->releases++;
}

START_TEST(a_bad_function_is_refused_and_released)
{
    pmjit_function_entry entry = refused[_i].entry;
    pmjit_error *error = NULL;
    Scaling scaling = {0};
    pmjit_options *options = options_with(hosted);
    pmjit_function *function = pmjit_function_new(entry.name, entry.signature, AT(sin), &error);
    pmjit_function_set_derivatives(function, entry.derivative, entry.second);
    pmjit_function_set_context(function, &scaling, note_release);
    ck_assert(!pmjit_options_add_function(options, function, &error));
    ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_ARGUMENT);
    ck_assert_msg(strstr(pmjit_error_message(error), refused[_i].message), "%s", pmjit_error_message(error));
    ck_assert_int_eq(scaling.releases, 1);
    pmjit_error_free(error);
    pmjit_options_free(options);
}
END_TEST

static double scaled(double x, void *context)
{
    return ((Scaling *)context)->factor * x;
}

static double scaled_slope(double x, void *context)
{
    (void)x;
    return ((Scaling *)context)->factor;
}

static bool add_scaling(pmjit_options *options, const char *name, Scaling *scaling, pmjit_error **error)
{
    pmjit_function *function = pmjit_function_new(name, "(real) -> real", AT(scaled), error);
    pmjit_function_set_derivatives(function, AT(scaled_slope), NULL);
    pmjit_function_set_context(function, scaling, note_release);
    return pmjit_options_add_function(options, function, error);
}

/* The second model's code comes from the cache, and must still call its own function. */
START_TEST(models_keep_their_own_functions)
{
    char *folder = getcwd(NULL, 0);
    Scaling scalings[] = {{.factor = 2}, {.factor = 5}};
    Compiled both[2];
    for (int i = 0; i < 2; i++) {
        pmjit_options *options = options_with(hosted + i);
        ck_assert(pmjit_options_set(options, "cache", folder, NULL) &&
                  add_scaling(options, "σ²", &scalings[i], NULL));
        both[i] = compile_with(options, "a::RealFloat\ntarget += σ²(a)", NULL);
    }
    ck_assert_uint_eq(pmjit_model_generated_count(both[1].model), 0);
    for (int i = 0; i < 2; i++) {
        double slope;
        ck_assert_double_eq(density_at(both[i], (double[]){3}, &slope), 3 * scalings[i].factor);
        ck_assert_double_eq(slope, scalings[i].factor);
        ck_assert_int_eq(scalings[i].releases, 0);
        compiled_free(both[i]);
        ck_assert_int_eq(scalings[i].releases, 1);
    }
    free(folder);
}
END_TEST

/* The distribution calls the language's own `log`, whatever the model's text means by that. */
START_TEST(a_host_hides_the_language_and_a_model_hides_the_host)
{
    Scaling scaling = {.factor = 10};
    pmjit_options *options = pmjit_options_new(NULL);
    ck_assert(add_scaling(options, "log", &scaling, NULL) && add_scaling(options, "Gamma", &scaling, NULL) &&
              add_scaling(options, "f", &scaling, NULL));
    pmjit_value *value = pmjit_evaluate("f(x) = -x\nlog(1) + Gamma(2) + f(4) + logpdf(Exponential(2), 0)",
                                        NULL, options, 0, NULL);
    ck_assert_ptr_nonnull(value);
    assert_near(*pmjit_value_cells(value), 10 + 20 - 4 + M_LN2, 1e-15);
    pmjit_value_free(value);
    pmjit_options_free(options);
}
END_TEST

START_TEST(a_failed_allocation_is_an_error)
{
    Compiled compiled = compile("a ~ Normal(0, 1)", NULL);
    pmjit_logdensity_function(compiled.model);
    for (long count = 0, is_done = false; !is_done; count++) {
        pmjit_error *error = NULL;
        Scaling scaling = {0};
        pmjit_options *options = pmjit_options_new(NULL);
        mem_fail_after(count);
        pmjit_closure *closure =
            add_scaling(options, "f", &scaling, &error) ? pmjit_closure_new(compiled.model, &error) : NULL;
        mem_fail_after(-1);
        is_done = closure != NULL;
        ck_assert(is_done ? count > 4 : pmjit_error_kind_of(error) == PMJIT_ERROR_MEMORY);
        pmjit_closure_free(closure);
        pmjit_options_free(options);
        pmjit_error_free(error);
        ck_assert_int_eq(scaling.releases, 1);
    }
    compiled_free(compiled);
}
END_TEST

START_TEST(closures_evaluate_their_own_models)
{
    Compiled both[] = {compile("a::RealFloat\ntarget += -a^2", NULL),
                       compile_with(options_with(hosted), "a::RealFloat\ntarget += wave(a)", NULL)};
    pmjit_closure *closures[] = {pmjit_closure_new(both[0].model, NULL),
                                 pmjit_closure_new(both[1].model, NULL)};
    double a = 0.7, values[] = {-a * a, sin(a)}, slopes[] = {-2 * a, cos(a)};
    long allocations = mem_allocation_count();
    for (int i = 0; i < 2; i++) {
        double (*density)(const double *, double *) = pmjit_closure_function(closures[i]), slope;
        assert_near(density(&a, NULL), values[i], 1e-15);
        assert_near(density(&a, &slope), values[i], 1e-15);
        assert_near(slope, slopes[i], 1e-15);
    }
    ck_assert_int_eq(mem_allocation_count(), allocations);
    for (int i = 0; i < 2; i++) {
        pmjit_closure_free(closures[i]);
        compiled_free(both[i]);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("registry"), *cache = tcase_create("cache");
    tcase_add_loop_test(tests, a_bad_function_is_refused_and_released, 0, COUNT(refused));
    tcase_add_test(tests, a_host_hides_the_language_and_a_model_hides_the_host);
    tcase_add_test(tests, a_failed_allocation_is_an_error);
    tcase_add_test(tests, closures_evaluate_their_own_models);
    tcase_add_checked_fixture(cache, scratch_enter, scratch_leave);
    tcase_add_test(cache, models_keep_their_own_functions);
    Suite *suite = suite_create("registry");
    suite_add_tcase(suite, tests);
    suite_add_tcase(suite, cache);
    return suite;
}
