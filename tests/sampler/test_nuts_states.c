/* States of NUTS: starting from them, keeping them, their files, and leapfrog steps from them. */
#include <stdlib.h>
#include <sys/stat.h>

#include "lib/base/memory.h"
#include "sampler/nuts/dynamics/loops.h"
#include "tests/sampler/targets.h"

enum { N = 3 };

static Normals standard = {.dimension = N, .scale = 1, .growth = 1};
static const double start[N] = {0.5, -1, 0.25};

/* Each kind of metric, and the matrix that it stands for. */
static const double variances[N] = {4, 1, 0.25}, eigenvalue = 5, eigenvector[N] = {0.6, 0.8, 0};
static const double matrices[][N * N] = {
    [PMJIT_METRIC_AUTOMATIC] = {1, 0, 0, 0, 1, 0, 0, 0, 1},
    [PMJIT_METRIC_DIAGONAL] = {4, 0, 0, 0, 1, 0, 0, 0, 0.25},
    [PMJIT_METRIC_DENSE] = {2, 1, 0.5, 1, 3, -1, 0.5, -1, 1},
    [PMJIT_METRIC_LOW_RANK] = {9.76, 3.84, 0, 3.84, 3.56, 0, 0, 0, 0.25}};

static pmjit_nuts_state *state_with(int kind)
{
    pmjit_nuts_state *state = pmjit_nuts_state_new(N, NULL);
    ck_assert(pmjit_nuts_state_set_position(state, start, NULL) &&
              pmjit_nuts_state_set_step_size(state, 0.25, NULL));
    ck_assert(kind != PMJIT_METRIC_DIAGONAL || pmjit_nuts_state_set_diagonal(state, variances, NULL));
    ck_assert(kind != PMJIT_METRIC_DENSE || pmjit_nuts_state_set_dense(state, matrices[kind], NULL));
    ck_assert(kind != PMJIT_METRIC_LOW_RANK ||
              pmjit_nuts_state_set_low_rank(state, variances, 1, &eigenvalue, eigenvector, NULL));
    return state;
}

/* ---- Leapfrog steps ---- */

static double plain_energy(const double *matrix, const double *x, const double *p)
{
    double energy = 0;
    for (int i = 0; i < N * N; i++)
        energy += 0.5 * p[i % N] * matrix[i] * p[i / N] + (i < N ? 0.5 * x[i] * x[i] : 0);
    return energy;
}

/* The textbook's step, on standard normals. */
static void plain_leapfrog(const double *matrix, double *x, double *p, double size)
{
    for (int i = 0; i < N; i++)
        p[i] -= 0.5 * size * x[i];
    for (int i = 0; i < N * N; i++)
        x[i % N] += size * matrix[i] * p[i / N];
    for (int i = 0; i < N; i++)
        p[i] -= 0.5 * size * x[i];
}

START_TEST(a_trajectory_is_the_textbook_leapfrog)
{
    enum { BACK = 3, AHEAD = 5, POINTS = BACK + 1 + AHEAD };
    const double momentum[N] = {0.3, 0.2, -1}, tolerance = _i == PMJIT_METRIC_LOW_RANK ? 1e-5 : 1e-12;
    pmjit_density *density = normals_density(&standard);
    pmjit_nuts_state *state = state_with(_i);
    double positions[POINTS][N], momenta[POINTS][N], errors[POINTS], x[N], p[N];
    ck_assert(
        pmjit_nuts_trajectory(density, state, 1, momentum, BACK, AHEAD, *positions, *momenta, errors, NULL));
    memcpy(x, start, sizeof x);
    memcpy(p, momentum, sizeof p);
    double first_energy = plain_energy(matrices[_i], x, p);
    for (int step = 0; step < BACK; step++)
        plain_leapfrog(matrices[_i], x, p, -0.25);
    for (int point = 0; point < POINTS; point++, plain_leapfrog(matrices[_i], x, p, 0.25)) {
        ck_assert_double_eq_tol(errors[point], plain_energy(matrices[_i], x, p) - first_energy, tolerance);
        for (int i = 0; i < N; i++) {
            ck_assert_double_eq_tol(positions[point][i], x[i], tolerance);
            ck_assert_double_eq_tol(momenta[point][i], p[i], tolerance);
        }
    }
    pmjit_nuts_state_free(state);
    pmjit_density_free(density);
}
END_TEST

static double walled_gradient(void *local, const double *u, double *gradient)
{
    double value = normals_gradient(local, u, gradient);
    return u[0] > 1 ? -INFINITY : value;
}

START_TEST(a_trajectory_is_cut_at_a_wall)
{
    pmjit_density *density = density_of(N, walled_gradient, &standard);
    pmjit_nuts_state *state = state_with(PMJIT_METRIC_AUTOMATIC);
    double positions[6][N], momenta[6][N], errors[6];
    ck_assert(
        pmjit_nuts_trajectory(density, state, 1, (double[N]){1.5}, 1, 4, *positions, *momenta, errors, NULL));
    ck_assert(isfinite(errors[0]) && errors[1] == 0 && isfinite(errors[2]) && errors[3] == INFINITY);
    ck_assert(positions[3][0] > 1 && isnan(errors[4]) && isnan(positions[5][0]));
    pmjit_nuts_state_free(state);
    pmjit_density_free(density);
}
END_TEST

/* From the mode of standard normals, a step of size ε gains the energy |p|² ε⁴ / 8. */
START_TEST(the_grid_has_the_known_energy_errors)
{
    enum { MOMENTA = 4000 };
    static double ratios[MOMENTA][3];
    pmjit_density *density = normals_density(&standard);
    pmjit_nuts_state *state = state_with(PMJIT_METRIC_AUTOMATIC);
    pmjit_nuts_state_set_position(state, (double[N]){0}, NULL);
    ck_assert(pmjit_nuts_step_grid(density, state, 1, (double[]){-1, 0, 2}, 3, MOMENTA, *ratios, NULL));
    double mean = 0;
    for (int j = 0; j < MOMENTA; j++)
        mean += ratios[j][1] / MOMENTA;
    ck_assert_double_eq_tol(mean, -N / 8.0, 4 * sqrt(2.0 * N / MOMENTA) / 8);
    ck_assert_double_eq_tol(ratios[7][0] / ratios[7][1], 1.0 / 16, 1e-12);
    ck_assert_double_eq_tol(ratios[7][2] / ratios[7][1], 256, 1e-9);

    /* Away from the mode some steps lose energy, and their ratios are not capped. */
    pmjit_nuts_state_set_position(state, (double[N]){9, 9, 9}, NULL);
    ck_assert(pmjit_nuts_step_grid(density, state, 1, (double[]){0}, 1, 1, *ratios, NULL));
    ck_assert_double_gt(ratios[0][0], 5);
    pmjit_nuts_state_free(state);
    pmjit_density_free(density);
}
END_TEST

/* ---- The loops at each width ---- */

enum { LONG = 37, PADDED = 40, RANK = 5 };

typedef struct {
    _Alignas(MEM_ALIGNMENT) double position[PADDED], gradient[PADDED], momentum[PADDED], force[PADDED];
    double kinetic_energy;
} Phase;

static Phase stepped(const Loops *loops, const Metric *metric)
{
    Phase a = {0}, b = {0};
    Point from = {.position = a.position, .gradient = a.gradient, .momentum = a.momentum, .force = a.force};
    Point to = {.position = b.position, .gradient = b.gradient, .momentum = b.momentum, .force = b.force};
    for (int i = 0; i < LONG; i++) {
        a.gradient[i] = sin(i);
        a.momentum[i] = cos(3 * i);
        b.gradient[i] = sin(5 * i);
    }
    loops->arrive(metric, &from, 0);
    loops->leave(metric, &from, &to, 0.3);
    b.kinetic_energy = loops->arrive(metric, &to, 0.3);
    return b;
}

/* The tests above see only the width that this processor chooses. */
START_TEST(every_width_takes_the_same_step)
{
    const Loops *widths[] = {&loops_sse2,
                             __builtin_cpu_supports("fma") && __builtin_cpu_supports("avx2") ? &loops_avx2
                                                                                             : &loops_sse2,
                             __builtin_cpu_supports("avx512f") ? &loops_avx512 : &loops_sse2};
    static double numbers[LONG * LONG], vectors[RANK][LONG];
    for (int i = 0; i < LONG * LONG; i++)
        numbers[i] = _i == PMJIT_METRIC_DENSE ? pow(0.5, abs(i % LONG - i / LONG)) : 1 + i;
    for (int i = 0; i < RANK * LONG; i++)
        vectors[i % RANK][i / RANK] =
            sqrt(2.0 / LONG) * cos(2 * M_PI * (1 + i % RANK) * floor((double)i / RANK) / LONG);
    MetricParts parts = {(pmjit_metric)_i, numbers, _i == PMJIT_METRIC_LOW_RANK ? RANK : 0,
                         (double[]){9, 0.1, 3, 0.2, 50}, *vectors};
    Metric metric;
    ck_assert(metric_init(&metric, LONG, metric_room_for(parts)) && metric_set(&metric, parts));
    Phase narrow = stepped(widths[0], &metric);
    for (int width = 1; width < COUNT(widths); width++) {
        Phase wide = stepped(widths[width], &metric);
        ck_assert_double_eq_tol(wide.kinetic_energy, narrow.kinetic_energy, 1e-3);
        for (int i = 0; i < PADDED; i++)
            ck_assert_double_eq_tol(wide.position[i], narrow.position[i], 1e-4);
    }
    metric_release(&metric);
}
END_TEST

/* ---- Starting and keeping ---- */

START_TEST(a_chain_goes_on_from_any_state)
{
    Fit fit = fit_new(normals_density(&standard));
    pmjit_nuts_state *state = state_with(_i);
    ck_assert(pmjit_nuts_add_start(fit.nuts, state, NULL) && pmjit_nuts_set_warmup(fit.nuts, 0, NULL));
    pmjit_nuts_state *same = pmjit_nuts_warm_up(fit.nuts, fit.density, 1, NULL, NULL);
    ck_assert_mem_eq(pmjit_nuts_state_position(same), start, sizeof start);
    ck_assert_int_eq(pmjit_nuts_state_metric(same), _i ? _i : PMJIT_METRIC_DIAGONAL);
    fit_run(&fit);
    assert_normals(fit.summary, &standard);
    ck_assert(spread_of(fit.draws, "stepsize__").least == 0.25 &&
              spread_of(fit.draws, "stepsize__").most == 0.25);
    pmjit_nuts_state_free(same);
    pmjit_nuts_state_free(state);
    fit_free(&fit);
}
END_TEST

typedef struct {
    Text stages;
    pmjit_nuts_state *states[8];
} Diary;

static bool note_stage(void *context, size_t chain_number, size_t stage, const char *name, size_t draws,
                       const pmjit_nuts_state *state, pmjit_error **error)
{
    Diary *diary = context;
    text_format(&diary->stages, "%zu.%zu %s %zu; ", chain_number, stage, name, draws);
    diary->states[stage] = pmjit_nuts_state_copy(state, error);
    return true;
}

static void assert_same_state(const pmjit_nuts_state *a, const pmjit_nuts_state *b)
{
    size_t n = pmjit_nuts_state_dimension(a), rank = pmjit_nuts_state_rank(a);
    size_t size = metric_size(pmjit_nuts_state_metric(a), n) * sizeof(double);
    ck_assert(pmjit_nuts_state_metric(a) == pmjit_nuts_state_metric(b) && rank == pmjit_nuts_state_rank(b));
    ck_assert_double_eq(pmjit_nuts_state_step_size(a), pmjit_nuts_state_step_size(b));
    ck_assert_mem_eq(pmjit_nuts_state_position(a), pmjit_nuts_state_position(b), n * sizeof(double));
    ck_assert_mem_eq(pmjit_nuts_state_inverse_mass(a), pmjit_nuts_state_inverse_mass(b), size);
    for (size_t i = 0; i < rank * n; i++) {
        ck_assert_double_eq(pmjit_nuts_state_eigenvalues(a)[i / n], pmjit_nuts_state_eigenvalues(b)[i / n]);
        ck_assert((float)pmjit_nuts_state_eigenvectors(a)[i] == (float)pmjit_nuts_state_eigenvectors(b)[i]);
    }
}

START_TEST(the_state_after_each_stage_is_kept_and_reads_back)
{
    Normals normals = {.dimension = N, .scale = 1, .growth = 10, .correlation = 0.9};
    Fit fit = fit_new(normals_density(&normals));
    Diary diary = {0};
    pmjit_nuts_add_stages(fit.nuts, "tune(30), tune(100, metric=dense), tune(metric=low-rank)", NULL);
    ck_assert(pmjit_nuts_set_stage_number(fit.nuts, "draws", 70, NULL));
    pmjit_nuts_set_observer(fit.nuts, note_stage, &diary);
    pmjit_nuts_set_output(fit.nuts, "fit", true, NULL);
    pmjit_run_set_output(fit.run, "fit", NULL);
    pmjit_run_set_chains(fit.run, 1, NULL);
    pmjit_run_set_keep_warmup(fit.run, true);
    fit_run(&fit);
    ck_assert_str_eq(diary.stages.bytes,
                     "1.0 start 0; 1.1 search 0; 1.2 tune 30; 1.3 tune 130; 1.4 tune 200; ");
    size_t width = pmjit_draws_column_count(fit.draws);
    ck_assert_mem_eq(pmjit_nuts_state_position(diary.states[3]),
                     pmjit_draws_warmup_values(fit.draws, 0) + 130 * width - N, N * sizeof(double));
    ck_assert_uint_gt(pmjit_nuts_state_rank(diary.states[4]), 0);
    static const char *const files[] = {"fit/chain-1_stage-0.json", "fit/chain-1_stage-1.json",
                                        "fit/chain-1_stage-2.json", "fit/chain-1_stage-3.json",
                                        "fit/chain-1_nuts.json"};
    for (int stage = 0; stage < COUNT(files); stage++) {
        pmjit_nuts_state *read = pmjit_nuts_state_read(files[stage], NULL);
        assert_same_state(diary.states[stage], read);
        pmjit_nuts_state_free(read);
        pmjit_nuts_state_free(diary.states[stage]);
    }
    text_discard(&diary.stages);
    fit_free(&fit);
}
END_TEST

static const struct {
    const char *json, *message;
} bad_files[] = {
    {"{\"stepsize\": 1}", "cannot start from `s.json`: it needs `inv_metric`"},
    {"{\"inv_metric\": [[1, 0, 0], [0, 1, 0]]}", "the rows of a square matrix"},
    {"{\"inv_metric\": [1, 2]}", "its metric has dimension 2, but the model has 3"},
    {"{\"inv_metric\": [1, 0, 1]}", "element 2 of the inverse mass is 0, but must be positive"},
    {"{\"inv_metric\": [1, null, 1]}", "element 2 of the inverse mass is NaN"},
    {"{\"inv_metric\": [[1, 2], [2, 1]]}", "not positive definite"},
    {"{\"inv_metric\": [[1, 0.5], [0, 1]]}", "not symmetric: [2,1] and [1,2] differ"},
    {"{\"inv_metric\": [1, 1, 1], \"stepsize\": -1}", "the step size must be positive"},
    {"{\"inv_metric\": [1, 1, 1], \"stepsize\": \"big\"}", "`stepsize` must be a number"},
    {"{\"inv_metric\": [1, 1, 1], \"position\": [1]}", "`position` must be a list of 3 numbers"},
    {"{\"inv_metric\": [1, 1, 1], \"eigenvalues\": [2]}", "no `eigenvectors`"},
    {"{\"inv_metric\": [1, 1, 1], \"eigenvalues\": [2], \"eigenvectors\": [[1, 1, 0]]}", "not orthonormal"},
    {"{\"inv_metric\": [1, 1, 1], \"pmjit_nuts_format\": 2}", "its format is 2"},
    {"{\"inv_metric\": [1, 1", "s.json:1:"}};

START_TEST(a_bad_file_is_refused_with_the_reason)
{
    write_file("s.json", bad_files[_i].json);
    pmjit_nuts *nuts = pmjit_nuts_new(NULL);
    pmjit_error *error = NULL;
    ck_assert(!pmjit_nuts_add_saved_starts(nuts, "s.json", N, true, &error));
    ASSERT_CONTAINS(pmjit_error_message(error), bad_files[_i].message);
    ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_DATA);
    pmjit_error_free(error);
    pmjit_nuts_free(nuts);
}
END_TEST

START_TEST(a_start_that_does_not_suit_the_density_is_refused)
{
    Normals two = STANDARD_NORMALS(2);
    Fit fit = fit_new(_i ? density_of(N, walled_gradient, &standard) : normals_density(&two));
    pmjit_nuts_state *state = state_with(PMJIT_METRIC_DENSE);
    pmjit_nuts_state_set_position(state, (double[N]){2}, NULL);
    pmjit_nuts_add_start(fit.nuts, state, NULL);
    pmjit_nuts_state_free(state);
    fit_must_fail(&fit, _i ? PMJIT_ERROR_RUN : PMJIT_ERROR_ARGUMENT,
                  _i ? "cannot start at the position of its state"
                     : "has dimension 3, but the density has 2");
}
END_TEST

static bool use_everything(const pmjit_density *density, pmjit_error **error)
{
    double ratio;
    pmjit_nuts *nuts = pmjit_nuts_new(error);
    bool ok = nuts && pmjit_nuts_add_stages(nuts, "fisher(50), tune(5, metric=dense)", error) &&
              pmjit_nuts_add_saved_starts(nuts, "fit", N, true, error) &&
              pmjit_nuts_set_output(nuts, ".", false, error);
    pmjit_nuts_state *state = ok ? pmjit_nuts_warm_up(nuts, density, 1, NULL, error) : NULL;
    ok = state && pmjit_nuts_step_grid(density, state, 1, (double[]){0}, 1, 1, &ratio, error);
    pmjit_nuts_state_free(state);
    pmjit_nuts_free(nuts);
    return ok;
}

START_TEST(every_failed_allocation_is_an_error)
{
    ck_assert_int_eq(mkdir("fit", 0777), 0);
    write_file("fit/chain-1_nuts.json",
               "{\"inv_metric\": [1, 1, 1], \"eigenvalues\": [2], \"eigenvectors\": [[0, 1, 0]]}");
    pmjit_density *density = normals_density(&standard);
    long before = mem_allocation_count();
    ck_assert(use_everything(density, NULL));
    for (long failing = mem_allocation_count() - before; failing-- > 0;) {
        pmjit_error *error = NULL;
        mem_fail_after(failing);
        bool ok = use_everything(density, &error);
        mem_fail_after(-1);
        ck_assert_msg(!ok, "allocation %ld failed unnoticed", failing);
        ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_MEMORY);
        pmjit_error_free(error);
    }
    pmjit_density_free(density);
}
END_TEST

Suite *test_suite(void)
{
    enum { KINDS = PMJIT_METRIC_LOW_RANK + 1 };
    TCase *steps = tcase_create("steps"), *files = tcase_create("files");
    tcase_add_loop_test(steps, a_trajectory_is_the_textbook_leapfrog, 0, KINDS);
    tcase_add_test(steps, a_trajectory_is_cut_at_a_wall);
    tcase_add_test(steps, the_grid_has_the_known_energy_errors);
    tcase_add_loop_test(steps, every_width_takes_the_same_step, PMJIT_METRIC_DIAGONAL, KINDS);
    tcase_add_loop_test(steps, a_chain_goes_on_from_any_state, 0, KINDS);
    tcase_add_loop_test(steps, a_start_that_does_not_suit_the_density_is_refused, 0, 2);
    tcase_add_checked_fixture(files, scratch_enter, scratch_leave);
    tcase_add_test(files, the_state_after_each_stage_is_kept_and_reads_back);
    tcase_add_loop_test(files, a_bad_file_is_refused_with_the_reason, 0, COUNT(bad_files));
    tcase_add_test(files, every_failed_allocation_is_an_error);
    Suite *suite = suite_create("nuts states");
    suite_add_tcase(suite, steps);
    suite_add_tcase(suite, files);
    return suite;
}
