#include "tests/support/model.h"

#include <check.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"

static pmjit_data *data_of(const char *json)
{
    pmjit_error *error = NULL;
    pmjit_data *data = pmjit_data_from_json(json ? json : "{}", &error);
    ck_assert_msg(data, "%s", error ? pmjit_error_message(error) : "");
    return data;
}

bool try_compile(Compiled *compiled, const char *text, const char *json, Variant variant, pmjit_error **error)
{
    pmjit_options options = {.cpu = variant.level ? mem_copy_text(level_name(variant.level)) : NULL,
                             .passes = {.disabled = variant.disabled, .verifies = true}};
    pmjit_data *data = data_of(json);
    pmjit_model *model = model_begin(text, data, &options, error);
    pmjit_data_free(data);
    mem_free(options.cpu);
    if (model)
        model->settings.target.is_hasty = variant.is_hasty;
    if (model && variant.part_rows)
        model->settings.target.part_rows = variant.part_rows;
    if (model && variant.width)
        model->settings.target.width = variant.width;
    if (!model || !model_finish(model, error)) {
        pmjit_model_free(model);
        return false;
    }
    *compiled = (Compiled){model, pmjit_workspace_new(model, NULL), pmjit_dimension(model)};
    ck_assert_ptr_nonnull(compiled->workspace);
    return true;
}

Compiled compile_variant(const char *text, const char *json, Variant variant)
{
    Compiled compiled = {0};
    pmjit_error *error = NULL;
    if (!try_compile(&compiled, text, json, variant, &error))
        ck_abort_msg("%.1500s", pmjit_error_message(error));
    return compiled;
}

Compiled compile(const char *text, const char *json)
{
    return compile_variant(text, json, (Variant){0});
}

void compiled_free(Compiled compiled)
{
    pmjit_workspace_free(compiled.workspace);
    pmjit_model_free(compiled.model);
}

double density_at(Compiled compiled, const double *u, double *gradient)
{
    return pmjit_gradient_function(compiled.model)(compiled.workspace, u,
                                                   gradient ? gradient : compiled.workspace->spare);
}

double interpreted_density_at(Compiled compiled, const double *u, double *gradient)
{
    pmjit_error *error = NULL;
    BindRequest request = {
        .script = compiled.model->script, .data = compiled.model->data, .purpose = BIND_DENSITY};
    Program *program = build_program(&request, (PassSettings){.disabled = ~0U, .verifies = true},
                                     gradient ? STAGE_GRADIENT : STAGE_BOUND, &error);
    if (!program)
        ck_abort_msg("%.1500s", pmjit_error_message(error));
    const Interpreter *interpreter = interpreter_for(program, NULL);
    double *scratch = calloc(interpreter_cells(interpreter), sizeof *scratch);
    double density = interpret(interpreter, &(Run){.input = u, .output = gradient, .scratch = scratch});
    free(scratch);
    program_free(program);
    return isnan(density) ? -INFINITY : density;
}

double *some_point(size_t dimension)
{
    double *u = calloc(dimension + 1, sizeof *u);
    for (size_t i = 0; i < dimension; i++)
        u[i] = sin(0.7 + 2.3 * (double)i);
    return u;
}

double slope_by_differences(Compiled compiled, const double *u, size_t axis)
{
    const double step = 1e-4;
    double *moved = memcpy(some_point(compiled.dimension), u, compiled.dimension * sizeof *u), f[5] = {0};
    for (int k = -2; k <= 2; k++) {
        moved[axis] = u[axis] + k * step;
        f[k + 2] = density_at(compiled, moved, NULL);
    }
    free(moved);
    return (f[0] - 8 * f[1] + 8 * f[3] - f[4]) / (12 * step);
}

void assert_near_at(const char *file, int line, const char *what, double found, double wanted,
                    double tolerance)
{
    if (found != wanted && !(isfinite(wanted) && fabs(found - wanted) <= tolerance * fmax(1, fabs(wanted))))
        ck_abort_msg("%s:%d: %s is %.17g, not %.17g", file, line, what, found, wanted);
}

void assert_gradient_is_right(Compiled compiled, const double *u)
{
    double *gradient = some_point(compiled.dimension), *interpreted = some_point(compiled.dimension);
    double density = density_at(compiled, u, gradient);
    ck_assert_double_finite(density);
    assert_near(density, interpreted_density_at(compiled, u, interpreted), 1e-11);
    for (size_t i = 0; i < compiled.dimension; i++) {
        assert_near(gradient[i], interpreted[i], 1e-10);
        /* Differences lose the digits that the density has before its point. */
        assert_near(gradient[i], slope_by_differences(compiled, u, i), 1e-7 + 1e-11 * fabs(density));
    }
    free(gradient);
    free(interpreted);
}

char *refusal_of(const char *text, const char *json)
{
    pmjit_error *error = NULL;
    pmjit_data *data = data_of(json);
    pmjit_layout *layout = pmjit_check(text, data, NULL, &error);
    ck_assert_msg(!layout, "this was not refused:\n%.1500s", text);
    ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_MODEL);
    char *message = mem_copy_text(pmjit_error_message(error));
    pmjit_error_free(error);
    pmjit_data_free(data);
    return message;
}

char *explained(const char *text, const char *json, const char *stage)
{
    pmjit_error *error = NULL;
    pmjit_data *data = data_of(json);
    char *listing = pmjit_explain(text, data, NULL, stage, &error);
    if (!listing)
        ck_abort_msg("%.1500s", pmjit_error_message(error));
    pmjit_data_free(data);
    return listing;
}
