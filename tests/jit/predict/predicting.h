/* What the tests of predictions share. Data is JSON or a table, and a posterior is one point, repeated. */
#ifndef TESTS_JIT_PREDICT_PREDICTING_H
#define TESTS_JIT_PREDICT_PREDICTING_H

#include <math.h>

#include "tests/dsl/bind/binding.h"

#define MUST(result, error) ck_assert_msg(result, "%.1500s", (error) ? pmjit_error_message(error) : "")

static inline pmjit_data *data_from(const char *text)
{
    pmjit_error *error = NULL;
    pmjit_data *data = text ? pmjit_data_new(NULL) : NULL;
    MUST(!text || pmjit_data_add_text(data, text, strlen(text), "data", &error), error);
    return data;
}

/* Its programs are verified after every pass. */
static inline pmjit_model *model_from(const char *text, const char *data_text)
{
    pmjit_error *error = NULL;
    pmjit_data *data = data_from(data_text);
    pmjit_model *model = pmjit_compile(text, data, &(pmjit_options){.passes.verifies = true}, &error);
    MUST(model, error);
    pmjit_data_free(data);
    return model;
}

static inline pmjit_draws *posterior_at(const pmjit_model *model, const double *values, size_t count)
{
    pmjit_draws *draws = pmjit_draws_new("point", 1, NULL);
    const pmjit_layout *layout = pmjit_model_layout(model);
    for (size_t i = 0; i < pmjit_layout_variable_count(layout); i++) {
        const pmjit_variable *variable = pmjit_layout_variable(layout, i);
        size_t extents[] = {pmjit_variable_extent(variable, 0), pmjit_variable_extent(variable, 1)};
        if (pmjit_variable_role(variable) == PMJIT_ROLE_PARAMETER ||
            pmjit_variable_role(variable) == PMJIT_ROLE_MISSING)
            ck_assert(pmjit_draws_add_variable(draws, pmjit_variable_name(variable),
                                               pmjit_variable_rank(variable), extents, NULL));
    }
    for (size_t i = 0; i < count; i++)
        ck_assert(pmjit_draws_add_rows(draws, 0, values, 1, NULL));
    return draws;
}

/* From the prior if `point` is NULL. Returns NULL, with the error, if the model is refused. */
static inline pmjit_draws *try_predict(const pmjit_model *model, const char *new_text, const double *point,
                                       size_t count, pmjit_error **error)
{
    pmjit_data *new_data = data_from(new_text);
    pmjit_predictor *predictor =
        (point ? pmjit_posterior_predictor : pmjit_prior_predictor)(model, new_data, error);
    pmjit_draws *posterior = point ? posterior_at(model, point, count) : NULL;
    pmjit_data_free(new_data);
    pmjit_draws *draws = predictor ? pmjit_predict(predictor, posterior, count, 1, error) : NULL;
    pmjit_draws_free(posterior);
    pmjit_predictor_free(predictor);
    return draws;
}

static inline pmjit_draws *predictions(const char *text, const char *data, const char *new_data,
                                       const double *point, size_t count)
{
    pmjit_error *error = NULL;
    pmjit_model *model = model_from(text, data);
    pmjit_draws *draws = try_predict(model, new_data, point, count, &error);
    MUST(draws, error);
    pmjit_model_free(model);
    return draws;
}

static inline double drawn(const pmjit_draws *draws, size_t draw, const char *name)
{
    size_t column = pmjit_draws_find(draws, name);
    ck_assert_msg(column != SIZE_MAX, "no column %s", name);
    return pmjit_draws_values(draws, 0)[draw * pmjit_draws_column_count(draws) + column];
}

/* Within 4 standard errors. */
static inline void assert_mean(const pmjit_draws *draws, const char *name, double wanted)
{
    size_t count = pmjit_draws_length(draws, 0), width = pmjit_draws_column_count(draws);
    drawn(draws, 0, name);
    const double *cells = pmjit_draws_values(draws, 0) + pmjit_draws_find(draws, name);
    double total = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        total += cells[i * width] - wanted;
        squares += pow(cells[i * width] - wanted, 2);
    }
    ck_assert_msg(fabs(total) <= 4 * sqrt(squares) + 1e-9 && isfinite(squares),
                  "the mean of %s is %g, not %g", name, wanted + total / (double)count, wanted);
}

#endif
