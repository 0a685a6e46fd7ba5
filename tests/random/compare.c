#include "tests/random/compare.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/memory.h"
#include "lib/pmjit.h"
#include "tests/random/guard.h"
#include "tests/random/reference.h"
#include "tests/support/model.h"

enum { WIDTHS = 3, POINTS = 3 };

/* Both are relative to the largest of the numbers compared, or to 1. */
static const double ROUNDING = 1e-10, DIFFERENCING = 1e-6;

typedef struct {
    Program *program;
    const Interpreter *interpreter;
} Plain;

typedef struct {
    Tally *tally;
    pmjit_random *random;
    Trap trap;
    Arena arena;
    Variant variants[WIDTHS];
    Compiled compiled[WIDTHS];
    int chosen; /* the variant whose Hessian is compiled; the next has its value alone compiled */
    Plain gradient, hessian;
    size_t n;
    double *u, *direction;
} Trial;

static _Noreturn void PRINTF_LIKE(2, 3) fail(const Trial *t, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    vprintf(format, values);
    va_end(values);
    for (size_t i = 0; t->u && i < t->n; i++)
        printf("%s%.17g", i ? ", " : "\nu: ", t->u[i]);
    printf("\n");
    fflush(stdout);
    _exit(EXIT_FAILURE);
}

/* They start as NaN, and there is one more. */
static double *cells(Trial *t, size_t count)
{
    double *result = ARENA_NEW(&t->arena, double, count + 1);
    for (size_t i = 0; i <= count; i++)
        result[i] = NAN;
    return result;
}

static double *moved(Trial *t, double step)
{
    double *point = cells(t, t->n);
    for (size_t i = 0; i < t->n; i++)
        point[i] = t->u[i] + step * t->direction[i];
    return point;
}

/* The first place where they differ, or -1. NaN differs from everything. */
static long first_gap(const double *found, const double *wanted, size_t count, double tolerance)
{
    double scale = 1;
    for (size_t i = 0; i < count; i++)
        scale = isfinite(wanted[i]) ? fmax(scale, fabs(wanted[i])) : scale;
    for (size_t i = 0; i < count; i++)
        if (found[i] != wanted[i] && !(fabs(found[i] - wanted[i]) <= tolerance * scale))
            return (long)i;
    return -1;
}

/* ---- The interpreter ---- */

static Plain plain_program(const Trial *t, Stage stage)
{
    const pmjit_model *model = t->compiled[0].model;
    BindRequest request = {.script = model->script, .data = model->data, .purpose = BIND_DENSITY};
    pmjit_error *error = NULL;
    Program *program =
        build_program(&request, (PassSettings){.disabled = ~0U, .verifies = true}, stage, &error);
    if (!program)
        fail(t, "with no optimisation: %s", pmjit_error_message(error));
    return (Plain){program, interpreter_for(program, NULL)};
}

static double run_plain(Trial *t, Plain plain, const double *u, double *output)
{
    double *scratch = cells(t, interpreter_cells(plain.interpreter));
    double density =
        interpret(plain.interpreter,
                  &(Run){.input = u, .direction = t->direction, .output = output, .scratch = scratch});
    return isnan(density) ? -INFINITY : density;
}

/* Whether moving the point in its last few digits moves the interpreter's own results too far. */
static bool is_ill_conditioned(Trial *t)
{
    for (int order = 1; order <= 2; order++) {
        Plain plain = order == 1 ? t->gradient : t->hessian;
        double *here = cells(t, t->n), *near = cells(t, t->n);
        run_plain(t, plain, t->u, here);
        run_plain(t, plain, moved(t, 4e-15), near);
        if (first_gap(here, here, t->n, 0) < 0 && first_gap(near, here, t->n, ROUNDING) >= 0)
            return true;
    }
    return false;
}

/* Returns false if the point is too ill-conditioned to tell. `variant` is -1 where none is concerned. */
static bool agree(Trial *t, const char *what, int variant, const double *found, const double *wanted,
                  size_t count)
{
    long gap = first_gap(found, wanted, count, ROUNDING);
    if (gap < 0)
        return true;
    if (isfinite(found[gap]) && isfinite(wanted[gap]) && is_ill_conditioned(t)) {
        t->tally->ill_conditioned++;
        return false;
    }
    if (variant >= 0)
        printf("at width %d, with the optimisations 0x%x off,\n", t->variants[variant].width,
               t->variants[variant].disabled);
    fail(t, "%s: cell %ld is %.17g, not %.17g", what, gap, found[gap], wanted[gap]);
}

/* ---- Differences ---- */

/* The slopes along the direction: of each cell of the gradient, and then of the density. */
static double *slopes_by_differences(Trial *t, double step)
{
    static const double stencil[][2] = {{-2, 1}, {-1, -8}, {1, 8}, {2, -1}};
    double *slopes = ARENA_NEW(&t->arena, double, t->n + 1), *at = cells(t, t->n);
    for (int k = 0; k < 4; k++) {
        at[t->n] = density_at(t->compiled[t->chosen], moved(t, stencil[k][0] * step), at);
        for (size_t i = 0; i <= t->n; i++)
            slopes[i] += stencil[k][1] * at[i] / (12 * step);
    }
    return slopes;
}

/* A long step may cross a kink and a short one loses digits, so any step that agrees will do. If none does,
 * two that agree with each other show a fault. */
static void compare_with_differences(Trial *t, const char *what, const double *found, size_t first,
                                     size_t count)
{
    const double *settled = NULL, *before = NULL;
    t->tally->differences++;
    for (int digits = 3; digits <= 7; digits++) {
        const double *slopes = slopes_by_differences(t, pow(10, -digits)) + first;
        if (first_gap(found, slopes, count, DIFFERENCING) < 0)
            return;
        if (before && first_gap(before, slopes, count, DIFFERENCING) < 0)
            settled = slopes;
        before = slopes;
    }
    if (!settled) {
        t->tally->unsettled++;
        return;
    }
    long gap = first_gap(found, settled, count, DIFFERENCING);
    fail(t, "%s: cell %ld is %.17g, but differences give %.17g", what, gap, found[gap], settled[gap]);
}

/* ---- One point ---- */

static bool compare_with_reference(Trial *t, double density)
{
    Compiled compiled = t->compiled[t->chosen];
    size_t count = pmjit_layout_value_count(compiled.model->layout);
    double *values = cells(t, count), *back = cells(t, t->n), log_jacobian = NAN;
    pmjit_error *error = NULL;
    if (!pmjit_constrain(compiled.workspace, t->u, values, &log_jacobian, &error) ||
        !pmjit_unconstrain(compiled.workspace, values, back, &error))
        fail(t, "%s", pmjit_error_message(error));
    double *wanted = memcpy(cells(t, count), values, count * sizeof *values);
    double reference = reference_density(compiled.model, wanted) + log_jacobian;
    return agree(t, "the interpreter's density against the reference", -1, &density, &reference, 1) &&
           agree(t, "the draw against the reference", -1, values, wanted, count) &&
           agree(t, "the round trip", -1, back, t->u, t->n);
}

/* Guards lie just after the point and the gradient, or just before them. */
static double *copy_by_guard(const Trial *t, const double *values)
{
    return memcpy(guarded_cells(t->n), values, t->n * sizeof *values);
}

static double guarded_density(Trial *t, int variant, double *gradient)
{
    double density = NAN;
    for (int side = 0; side < 2; side++) {
        guard_choose_side(side);
        Compiled compiled = t->compiled[variant];
        double *u = copy_by_guard(t, t->u), *found = copy_by_guard(t, cells(t, t->n));
        density = gradient ? density_at(compiled, u, found)
                           : pmjit_logdensity_function(compiled.model)(compiled.workspace, u);
        if (gradient)
            memcpy(gradient, found, t->n * sizeof *found);
        mem_free(u);
        mem_free(found);
    }
    return density;
}

static bool compare_gradients(Trial *t, double density, const double *gradient)
{
    for (int v = 0; v < WIDTHS; v++) {
        double *found = cells(t, t->n), value = guarded_density(t, v, found);
        if (!agree(t, "the density", v, &value, &density, 1) ||
            (isfinite(density) && !agree(t, "the gradient", v, found, gradient, t->n)))
            return false;
    }
    int v = (t->chosen + 1) % WIDTHS;
    double value = guarded_density(t, v, NULL);
    return agree(t, "the density alone", v, &value, &density, 1);
}

static void compare_slopes(Trial *t, const double *gradient)
{
    double *product = cells(t, t->n), *wanted = cells(t, t->n), slope = 0;
    pmjit_error *error = NULL;
    guard_choose_side(t->tally->points % 2);
    double *u = copy_by_guard(t, t->u), *direction = copy_by_guard(t, t->direction),
           *found = copy_by_guard(t, product);
    if (!pmjit_hessian_vector(t->compiled[t->chosen].workspace, u, direction, found, &error))
        fail(t, "the Hessian: %s", pmjit_error_message(error));
    memcpy(product, found, t->n * sizeof *found);
    mem_free(u);
    mem_free(direction);
    mem_free(found);
    run_plain(t, t->hessian, t->u, wanted);
    if (!agree(t, "the Hessian's product", t->chosen, product, wanted, t->n))
        return;
    for (size_t i = 0; i < t->n; i++)
        slope += gradient[i] * t->direction[i];
    compare_with_differences(t, "the slope", &slope, t->n, 1);
    compare_with_differences(t, "the Hessian's product", product, 0, t->n);
}

static void compare_at_a_point(Trial *t)
{
    t->u = cells(t, t->n);
    t->direction = cells(t, t->n);
    for (size_t i = 0; i < t->n; i++) {
        t->u[i] = 2 * pmjit_random_uniform(t->random) - 1;
        /* No cell is near 0, so a fault in any shows. */
        double share = pmjit_random_uniform(t->random);
        t->direction[i] = share < 0.5 ? share - 1 : share;
    }
    t->tally->points++;
    double *gradient = cells(t, t->n), density = run_plain(t, t->gradient, t->u, gradient);
    if (!compare_with_reference(t, density) || !compare_gradients(t, density, gradient))
        return;
    if (isfinite(density))
        compare_slopes(t, gradient);
    else
        t->tally->ruled_out++;
}

void compare_model(RandomModel model, uint64_t seed, Tally *tally)
{
    Trial t = {.tally = tally,
               .random = pmjit_random_new(seed, 1, NULL),
               .variants = {{.width = 2, .level = LEVEL_SSE2}, {.width = 4}, {.width = 8}},
               .chosen = (int)(seed % WIDTHS)};
    t.arena.trap = &t.trap;
    /* No optimisation may rely on another. */
    if (seed % 4 == 0)
        t.variants[seed / 4 % WIDTHS].disabled = 1U << pmjit_random_bits(t.random) % OPTIMISATION_COUNT;
    /* Or on maps that are too short to be cut into parts. */
    if (seed % 4 == 1)
        t.variants[seed / 4 % WIDTHS].part_rows = 1 + (int)(pmjit_random_bits(t.random) % 3);
    for (int v = 0; v < WIDTHS; v++) {
        pmjit_error *error = NULL;
        guard_choose_side((pmjit_random_bits(t.random) & 1) != 0);
        /* LLVM takes most of the time, and it is not what is tested. */
        t.variants[v].is_hasty = seed % 11 != 0;
        if (!try_compile(&t.compiled[v], model.text, model.json, t.variants[v], &error))
            fail(&t, "at width %d, with the optimisations 0x%x off: %s", t.variants[v].width,
                 t.variants[v].disabled, pmjit_error_message(error));
    }
    t.n = t.compiled[0].dimension;
    t.gradient = plain_program(&t, STAGE_GRADIENT);
    t.hessian = plain_program(&t, STAGE_HESSIAN);
    for (int point = 0; point < POINTS; point++)
        compare_at_a_point(&t);

    program_free(t.gradient.program);
    program_free(t.hessian.program);
    for (int v = 0; v < WIDTHS; v++)
        compiled_free(t.compiled[v]);
    arena_free(&t.arena);
    pmjit_random_free(t.random);
}
