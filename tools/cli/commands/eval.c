/* `pmjit eval`: the log density and its derivatives at given points. */
#include <math.h>
#include <stdlib.h>

#include "tools/cli/input/points.h"
#include "tools/cli/output/results.h"
#include "tools/cli/output/table.h"
#include "tools/cli/output/variables.h"

enum { SHOWN_DIGITS = 10, SHOWN_HESSIAN_DIGITS = 6 };

typedef struct {
    double logdensity, log_jacobian;
    double *u, *gradient;
    double *hessian; /* NULL unless asked for */
} Answer;

static bool all_finite(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return false;
    return true;
}

static void fill_with_nan(double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = NAN;
}

static bool evaluate(const Compiled *compiled, Answer *answer, pmjit_error **error)
{
    size_t n = compiled->dimension;
    double *values = allocate(pmjit_layout_value_count(compiled->layout), sizeof *values);
    bool constrained = pmjit_constrain(compiled->workspace, answer->u, values, &answer->log_jacobian, error);
    free(values);
    if (!constrained)
        return false;
    answer->logdensity =
        pmjit_gradient_function(compiled->model)(compiled->workspace, answer->u, answer->gradient);
    if (answer->logdensity != -INFINITY)
        return !answer->hessian || pmjit_hessian(compiled->workspace, answer->u, answer->hessian, error);

    /* Where the model rules a point out, there are no derivatives. */
    fill_with_nan(answer->gradient, n);
    if (answer->hessian)
        fill_with_nan(answer->hessian, n * n);
    return true;
}

static void warn_if_not_finite(const Compiled *compiled, const Points *points, size_t index,
                               const Answer *answer)
{
    if (isfinite(answer->logdensity) && all_finite(answer->gradient, compiled->dimension))
        return;
    pmjit_error *error = NULL;
    if (pmjit_diagnose(compiled->workspace, answer->u, &error))
        report_warning("the log density or its gradient is not finite");
    else
        report_error_as_warning(error);
    if (points->is_list)
        fprintf(stderr, "note: at point %zu of %s\n", index + 1, points->path);
}

static void write_by_parameter(Writer *writer, const char *key, const pmjit_layout *layout,
                               const double *vector)
{
    writer_open_object(writer, key);
    for (size_t i = 0, count = parameter_count(layout); i < count; i++) {
        const pmjit_variable *variable = pmjit_layout_variable(layout, i);
        writer_numbers(writer, pmjit_variable_name(variable),
                       vector + pmjit_variable_unconstrained_offset(variable),
                       pmjit_variable_unconstrained_size(variable));
    }
    writer_close_object(writer);
}

static void write_answer(Writer *writer, const Compiled *compiled, const Answer *answer)
{
    writer_open_object(writer, NULL);
    writer_number(writer, "logdensity", answer->logdensity);
    writer_number(writer, "log_jacobian", answer->log_jacobian);
    write_by_parameter(writer, "unconstrained", compiled->layout, answer->u);
    write_by_parameter(writer, "gradient", compiled->layout, answer->gradient);
    if (answer->hessian) {
        writer_open_list(writer, "hessian");
        for (size_t row = 0; row < compiled->dimension; row++)
            writer_numbers(writer, NULL, answer->hessian + row * compiled->dimension, compiled->dimension);
        writer_close_list(writer);
    }
    writer_close_object(writer);
}

bool eval_write(Writer *writer, const Compiled *compiled, double *u, bool has_hessian, pmjit_error **error)
{
    size_t n = compiled->dimension;
    Answer answer = {.u = u,
                     .gradient = allocate(n, sizeof(double)),
                     .hessian = has_hessian ? allocate(n * n, sizeof(double)) : NULL};
    bool ok = evaluate(compiled, &answer, error);
    if (ok)
        write_answer(writer, compiled, &answer);
    free(answer.gradient);
    free(answer.hessian);
    return ok;
}

static void print_gradient(const pmjit_layout *layout, const Answer *answer)
{
    Table table = {.alignments = "lrr"};
    table_add(&table, "parameter");
    table_add(&table, "unconstrained");
    table_add(&table, "gradient");
    for (size_t i = 0, count = parameter_count(layout); i < count; i++) {
        const pmjit_variable *variable = pmjit_layout_variable(layout, i);
        size_t size = pmjit_variable_unconstrained_size(variable);
        for (size_t k = 0, at = pmjit_variable_unconstrained_offset(variable); k < size; k++, at++) {
            /* The coordinates of a simplex or a factor are not its cells. */
            char *name = size == pmjit_variable_size(variable)
                             ? variable_cell_name(variable, k)
                             : format_text("%s #%zu", pmjit_variable_name(variable), k + 1);
            table_add(&table, "%s", name);
            table_add(&table, "%s", number_digits(answer->u[at], SHOWN_DIGITS).text);
            table_add(&table, "%s", number_digits(answer->gradient[at], SHOWN_DIGITS).text);
            free(name);
        }
    }
    table_finish(&table, stdout);
}

static void print_answer(const Compiled *compiled, const Answer *answer)
{
    size_t n = compiled->dimension;
    printf("log density   %s\n", number_digits(answer->logdensity, SHOWN_DIGITS).text);
    printf("log Jacobian  %s\n", number_digits(answer->log_jacobian, SHOWN_DIGITS).text);
    if (n == 0)
        return;
    putchar('\n');
    print_gradient(compiled->layout, answer);
    if (!answer->hessian)
        return;
    puts("\nHessian, in the same order:");
    for (size_t i = 0; i < n * n; i++)
        printf("%13s%c", number_digits(answer->hessian[i], SHOWN_HESSIAN_DIGITS).text,
               (i + 1) % n ? ' ' : '\n');
}

static Status answer_each(const Arguments *arguments, const Compiled *compiled, const Points *points,
                          double *us)
{
    size_t n = compiled->dimension;
    bool json = arguments_has(arguments, "json");
    Answer answer = {.gradient = allocate(n, sizeof(double)),
                     .hessian = arguments_has(arguments, "hessian") ? allocate(n * n, sizeof(double)) : NULL};
    Writer writer = {0};
    pmjit_error *error = NULL;
    if (json && points->is_list)
        writer_open_list(&writer, NULL);
    for (size_t i = 0; i < points->count; i++) {
        answer.u = us + i * n;
        if (!evaluate(compiled, &answer, &error))
            break;
        if (json) {
            write_answer(&writer, compiled, &answer);
        } else {
            if (points->is_list)
                printf("%sPoint %zu\n", i ? "\n" : "", i + 1);
            print_answer(compiled, &answer);
        }
        warn_if_not_finite(compiled, points, i, &answer);
    }
    if (json && points->is_list)
        writer_close_list(&writer);
    free(answer.gradient);
    free(answer.hessian);
    return error ? report_error(error) : STATUS_OK;
}

/* Every point is read before any is answered, so that a bad one leaves no partial output. */
static Status eval(const Arguments *arguments, const Compiled *compiled)
{
    Points points;
    bool read = points_open(&points, arguments_text(arguments, "at"));
    double *us = allocate(points.count * compiled->dimension, sizeof *us);
    for (size_t i = 0; read && i < points.count; i++)
        read = points_read(&points, i, compiled, us + i * compiled->dimension);
    Status status = read ? answer_each(arguments, compiled, &points, us) : STATUS_FAULT;
    free(us);
    points_free(&points);
    return status;
}

static Status run(const Arguments *arguments)
{
    Compiled compiled;
    Status status = compiled_load(&compiled, arguments);
    if (status == STATUS_OK)
        status = eval(arguments, &compiled);
    compiled_free(&compiled);
    return status;
}

const Command eval_command = {
    .name = "eval",
    .summary = "print the log density and its gradient at given points",
    .details =
        "Prints the log density, with the log Jacobian included, and its gradient on the unconstrained\n"
        "scale. A point is an object of constrained values by name, as {\"μ\": 0.5, \"σ\": 2}, or a flat\n"
        "list that is the unconstrained vector.",
    .example = "model.pmj --data data.json --at point.json",
    .options =
        (const Option[]){
            {.name = "at",
             .value = "FILE",
             .help = "a JSON file of one point or a list of points",
             .required = true},
            {.name = "hessian", .help = "print the Hessian too"},
            {0},
        },
    .run = run,
};
