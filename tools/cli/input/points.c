#include "tools/cli/input/points.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/output/variables.h"
#include "tools/cli/suggest.h"

enum { MOST_NAMES_LISTED = 8 };

/* One point on its way to `u`. */
typedef struct {
    const Points *points;
    size_t index;
    const Compiled *compiled;
    double *values; /* as pmjit_unconstrain takes them */
    bool *given;    /* for each element of `u` */
} Reading;

PRINTF_LIKE(2, 3) static bool refuse(const Reading *reading, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    char *cause = vformat_text(format, values);
    va_end(values);
    if (reading->points->is_list)
        fprintf(reading->points->messages, "%s: error: in point %zu, %s\n", reading->points->path,
                reading->index + 1, cause);
    else
        fprintf(reading->points->messages, "%s: error: %s\n", reading->points->path, cause);
    free(cause);
    return false;
}

/* Says which point the library's error is about, unless the error has a place of its own. */
static bool refuse_with(const Reading *reading, pmjit_error *error)
{
    static const char placeless[] = "error: ";
    const char *message = pmjit_error_message(error);
    if (strncmp(message, placeless, strlen(placeless)) == 0)
        refuse(reading, "%s", message + strlen(placeless));
    else if (reading->points->is_list)
        fprintf(reading->points->messages, "%s\nnote: at point %zu of %s\n", message, reading->index + 1,
                reading->points->path);
    else
        fprintf(reading->points->messages, "%s\nnote: at the point in %s\n", message, reading->points->path);
    pmjit_error_free(error);
    return false;
}

static bool read_number(const json_t *json, double *number)
{
    const char *word = json_is_string(json) ? json_string_value(json) : "";
    if (json_is_number(json))
        *number = json_number_value(json);
    else if (strcmp(word, "Inf") == 0 || strcmp(word, "-Inf") == 0)
        *number = word[0] == '-' ? -INFINITY : INFINITY;
    else if (strcmp(word, "NaN") == 0)
        *number = NAN;
    else
        return false;
    return true;
}

/* Reads the part of a variable from `axis` on, whose cells lie `stride` apart. */
static bool read_cells(const json_t *json, const pmjit_variable *variable, size_t axis, double *cells,
                       size_t stride)
{
    if (axis == pmjit_variable_rank(variable))
        return read_number(json, cells);
    size_t extent = pmjit_variable_extent(variable, axis);
    if (!json_is_array(json) || json_array_size(json) != extent)
        return false;
    for (size_t i = 0; i < extent; i++)
        if (!read_cells(json_array_get(json, i), variable, axis + 1, cells + i * stride, stride * extent))
            return false;
    return true;
}

static bool refuse_shape(const Reading *reading, const pmjit_variable *variable)
{
    const char *name = pmjit_variable_name(variable);
    size_t rank = pmjit_variable_rank(variable);
    if (rank == 0)
        return refuse(reading, "`%s` must be one number", name);
    char *shape = variable_shape_text(variable);
    if (rank == 1)
        refuse(reading, "`%s` must be a list of %s numbers", name, shape);
    else
        refuse(reading, "`%s` must be %s numbers, as a list of %zu rows", name, shape,
               pmjit_variable_extent(variable, 0));
    free(shape);
    return false;
}

static bool refuse_name(const Reading *reading, const char *name)
{
    const pmjit_layout *layout = reading->compiled->layout;
    Suggestion suggestion = {.typed = name};
    for (size_t i = 0, count = parameter_count(layout); i < count; i++)
        suggestion_offer(&suggestion, pmjit_variable_name(pmjit_layout_variable(layout, i)));
    if (suggestion.best)
        return refuse(reading, "`%s` is not a parameter of the model; did you mean `%s`?", name,
                      suggestion.best);
    return refuse(reading, "`%s` is not a parameter of the model; `pmjit check` lists them", name);
}

static bool read_member(const Reading *reading, const char *name, const json_t *json)
{
    const pmjit_variable *variable = pmjit_layout_find(reading->compiled->layout, name);
    if (!variable)
        return refuse_name(reading, name);
    if (pmjit_variable_role(variable) == PMJIT_ROLE_DATA)
        return refuse(reading, "`%s` is data, not a parameter", name);
    if (pmjit_variable_role(variable) == PMJIT_ROLE_RECORDED)
        return true; /* so that a whole draw can serve as a point */
    if (!read_cells(json, variable, 0, reading->values + pmjit_variable_offset(variable), 1))
        return refuse_shape(reading, variable);
    bool *given = reading->given + pmjit_variable_unconstrained_offset(variable);
    for (size_t i = 0; i < pmjit_variable_unconstrained_size(variable); i++)
        given[i] = true;
    return true;
}

/* A parameter with no freedom, such as a Simplex{1}, need not be given. */
static bool is_given(const Reading *reading, const pmjit_variable *variable)
{
    return pmjit_variable_unconstrained_size(variable) == 0 ||
           reading->given[pmjit_variable_unconstrained_offset(variable)];
}

static bool check_all_given(const Reading *reading)
{
    const pmjit_layout *layout = reading->compiled->layout;
    char *names = NULL;
    size_t absent = 0;
    for (size_t i = 0, count = parameter_count(layout); i < count; i++) {
        const pmjit_variable *variable = pmjit_layout_variable(layout, i);
        if (is_given(reading, variable) || ++absent > MOST_NAMES_LISTED)
            continue;
        char *longer =
            format_text("%s%s`%s`", names ? names : "", names ? ", " : "", pmjit_variable_name(variable));
        free(names);
        names = longer;
    }
    if (absent > MOST_NAMES_LISTED)
        refuse(reading, "there is no value for %s and %zu more", names, absent - MOST_NAMES_LISTED);
    else if (absent > 0)
        refuse(reading, "there is no value for %s", names);
    free(names);
    return absent == 0;
}

/* Makes the values those at `u`, with the object's in their place. */
static bool read_values(const Reading *reading, json_t *object, const double *u)
{
    pmjit_error *error = NULL;
    if (!pmjit_constrain(reading->compiled->workspace, u, reading->values, NULL, &error))
        return refuse_with(reading, error);
    for (void *member = json_object_iter(object); member; member = json_object_iter_next(object, member))
        if (!read_member(reading, json_object_iter_key(member), json_object_iter_value(member)))
            return false;
    return true;
}

/* Sets the given elements of `u` from the values, as far as they are valid. Tells whether any moved. */
static bool move_to_values(const Reading *reading, double *u, pmjit_error **error)
{
    size_t dimension = reading->compiled->dimension;
    double *found = memcpy(allocate(dimension, sizeof *found), u, dimension * sizeof *u);
    pmjit_unconstrain(reading->compiled->workspace, reading->values, found, error);
    bool moved = false;
    for (size_t i = 0; i < dimension; i++)
        if (reading->given[i] && !isnan(found[i])) {
            moved |= u[i] != found[i];
            u[i] = found[i];
        }
    free(found);
    return moved;
}

/* A parameter that is left out may have bounds that use a given one, so that its value no longer fits them.
 * It does on the next round, which finds it from the new `u`. */
static bool read_object(const Reading *reading, json_t *object, bool whole, double *u)
{
    for (size_t rounds_left = whole ? 0 : parameter_count(reading->compiled->layout);; rounds_left--) {
        if (!read_values(reading, object, u) || (whole && !check_all_given(reading)))
            return false;
        pmjit_error *error = NULL;
        bool moved = move_to_values(reading, u, &error);
        if (!error)
            return true;
        if (!moved || rounds_left == 0)
            return refuse_with(reading, error);
        pmjit_error_free(error);
    }
}

/* Whether a given parameter has bounds that use one that is left out, and would move with it. */
static bool depends_on_the_rest(const Reading *reading, const double *u)
{
    const Compiled *compiled = reading->compiled;
    double *shifted = allocate(compiled->dimension, sizeof *shifted);
    double *values = allocate(pmjit_layout_value_count(compiled->layout), sizeof *values);
    for (size_t i = 0; i < compiled->dimension; i++)
        shifted[i] = reading->given[i] ? u[i] : u[i] + 1 / (double)(i + 1);
    bool compared = pmjit_constrain(compiled->workspace, u, reading->values, NULL, NULL) &&
                    pmjit_constrain(compiled->workspace, shifted, values, NULL, NULL);
    bool depends = false;
    for (size_t i = 0, count = compared ? parameter_count(compiled->layout) : 0; i < count; i++) {
        const pmjit_variable *variable = pmjit_layout_variable(compiled->layout, i);
        size_t at = pmjit_variable_offset(variable);
        if (is_given(reading, variable))
            for (size_t end = at + pmjit_variable_size(variable); at < end; at++)
                depends |= values[at] != reading->values[at];
    }
    free(shifted);
    free(values);
    return depends;
}

static bool read_flat(const Reading *reading, const json_t *list, double *u)
{
    size_t dimension = reading->compiled->dimension;
    if (json_array_size(list) != dimension)
        return refuse(reading, "the list has length %zu, but the model's dimension is %zu",
                      json_array_size(list), dimension);
    for (size_t i = 0; i < dimension; i++) {
        if (!read_number(json_array_get(list, i), &u[i]))
            return refuse(reading, "item %zu of the list is not a number", i + 1);
        reading->given[i] = true;
    }
    return true;
}

static bool read_point(const Points *points, size_t index, const Compiled *compiled, bool whole, double *u,
                       bool *given)
{
    Reading reading = {points, index, compiled,
                       allocate(pmjit_layout_value_count(compiled->layout), sizeof(double)),
                       allocate(compiled->dimension, sizeof(bool))};
    json_t *point = points->is_list ? json_array_get(points->root, index) : points->root;
    bool read;
    if (json_is_object(point))
        read = read_object(&reading, point, whole, u);
    else if (json_is_array(point))
        read = read_flat(&reading, point, u);
    else
        read = refuse(&reading, "expected an object of values by name, or a list of unconstrained values");
    if (read && given) {
        bool all_matter = depends_on_the_rest(&reading, u);
        for (size_t i = 0; i < compiled->dimension; i++)
            given[i] = all_matter || reading.given[i];
    }
    free(reading.values);
    free(reading.given);
    return read;
}

bool points_read(const Points *points, size_t index, const Compiled *compiled, double *u)
{
    memset(u, 0, compiled->dimension * sizeof *u);
    return read_point(points, index, compiled, true, u, NULL);
}

bool points_read_some(const Points *points, size_t index, const Compiled *compiled, double *u, bool *given)
{
    return read_point(points, index, compiled, false, u, given);
}

void points_take(Points *points, json_t *root, const char *name, FILE *messages)
{
    double number;
    *points = (Points){.path = name, .messages = messages, .root = json_incref(root)};
    points->is_list = json_is_array(root) && !read_number(json_array_get(root, 0), &number);
    points->count = points->is_list ? json_array_size(root) : 1;
}

bool points_open(Points *points, const char *word)
{
    *points = (Points){.path = input_path(word)};
    pmjit_error *error = NULL;
    char *text = pmjit_text_from_file(points->path, &error);
    if (!text) {
        report_error(error);
        return false;
    }
    json_error_t fault;
    json_t *root = json_loads(text, JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &fault);
    pmjit_text_free(text);
    if (!root) {
        fprintf(stderr, "%s:%d:%d: error: this is not valid JSON: %s\n", points->path, fault.line,
                fault.column > 0 ? fault.column : 1, fault.text);
        return false;
    }
    points_take(points, root, points->path, stderr);
    json_decref(root);
    return true;
}

void points_free(Points *points)
{
    json_decref(points->root);
}
