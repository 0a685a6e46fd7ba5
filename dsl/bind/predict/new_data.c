#include "dsl/bind/predict/new_data.h"

#include <math.h>
#include <string.h>

#include "dsl/bind/model/unknowns.h"

/* A length that some array or number has in the fit, and what the new data make of it. */
typedef struct {
    const char *name;
    size_t fitted, now;
    bool is_of_array, is_rows;
} Length;

typedef LIST(Length) Lengths;

static bool is_length(const DataArray *data)
{
    return data->rank == 0 && data->cells[0] >= 0 && data->cells[0] <= PROGRAM_MAX_CELLS &&
           data->cells[0] == floor(data->cells[0]);
}

static Lengths replaced_lengths(Binder *b)
{
    Lengths lengths = {0};
    FOR_EACH (unknown, b->mentioned) {
        const DataArray *old = (*unknown)->data,
                        *given = old ? data_find(b->request->new_data, old->name) : NULL;
        if (!given || given->unusable || old->unusable)
            continue;
        for (int axis = 0; axis < old->rank && axis < given->rank; axis++)
            ARENA_PUSH(&b->arena, lengths,
                       (Length){old->name, old->extents[axis], given->extents[axis], true,
                                axis == 0 || old->extents[axis] != given->extents[axis]});
        if (is_length(old) && is_length(given) && old->cells[0] != given->cells[0])
            ARENA_PUSH(&b->arena, lengths,
                       (Length){old->name, (size_t)old->cells[0], (size_t)given->cells[0], false, false});
    }
    return lengths;
}

/* The best evidence of what has become of a length: rows of an array, and else a number. */
static const Length *replacement_of(Lengths lengths, size_t fitted)
{
    const Length *found = NULL;
    FOR_EACH (length, lengths)
        if (length->fitted == fitted && (length->is_rows || !length->is_of_array) &&
            (!found || (length->now != fitted && (found->now == fitted || !found->is_of_array))))
            found = length;
    return found;
}

static const DataArray *absent_outcome(Binder *b, const DataArray *fitted, Lengths lengths)
{
    DataArray *absent = ARENA_NEW(&b->lasting, DataArray, 1);
    absent->name = fitted->name;
    absent->rank = fitted->rank;
    absent->is_bool = fitted->is_bool;
    for (int axis = 0; axis < fitted->rank; axis++) {
        const Length *length = replacement_of(lengths, fitted->extents[axis]);
        absent->extents[axis] = length ? length->now : fitted->extents[axis];
    }
    program_check_cells(b->program, shape_size(data_shape(absent)));
    absent->count = (size_t)shape_size(data_shape(absent));
    absent->cells = ARENA_NEW(&b->lasting, double, absent->count);
    absent->missing = ARENA_NEW(&b->lasting, bool, absent->count);
    for (size_t cell = 0; cell < absent->count; cell++) {
        absent->cells[cell] = NAN;
        absent->missing[cell] = true;
    }
    return absent;
}

/* Why the fitted value will not do, or NULL. */
static const char *reason_to_give(Binder *b, const Unknown *unknown, Lengths lengths)
{
    const DataArray *fitted = unknown->data;
    if (unknown->is_observed)
        return "it is what the likelihood is of";
    const Length *length = is_length(fitted) ? replacement_of(lengths, (size_t)fitted->cells[0]) : NULL;
    if (length && length->is_of_array && length->now != length->fitted && length->fitted > 1)
        return arena_format(&b->lasting, "it was %zu, the length of `%s`, which is now %zu", length->fitted,
                            length->name, length->now);
    for (int axis = 0; axis < fitted->rank; axis++) {
        length = replacement_of(lengths, fitted->extents[axis]);
        if (length && length->is_of_array && (axis == 0 || length->now != length->fitted))
            return arena_format(&b->lasting, "its fitted values go with the rows of `%s`, which are replaced",
                                length->name);
    }
    return NULL;
}

void take_new_data(Binder *b)
{
    Lengths lengths = replaced_lengths(b);
    for (Unknown *unknown = b->unknowns; unknown < b->unknowns + b->script->symbols.all.count; unknown++) {
        const DataArray *given = unknown->data ? data_find(b->request->new_data, unknown->data->name) : NULL;
        if (given)
            unknown->data = given;
        else if (!unknown->data || unknown->data->unusable)
            continue;
        else if (is_simulation(b) && is_outcome(b, unknown))
            unknown->data = absent_outcome(b, unknown->data, lengths);
        else
            unknown->why_needed = reason_to_give(b, unknown, lengths);
    }
}

static bool has_as_many_other_rows(const DataArray *given, const DataArray *fitted)
{
    if (!fitted || fitted->unusable || given->unusable || !fitted->rank || !given->rank ||
        given->extents[0] != fitted->extents[0] || given->extents[0] < 2)
        return false;
    return given->count != fitted->count ||
           memcmp(given->cells, fitted->cells, given->count * sizeof *given->cells) != 0;
}

/* It goes straight to the layout, since the binder's other warnings were given for the fit. */
static void warn_of_rows(Binder *b, const char *parameter, const char *data)
{
    const char *message = arena_format(
        &b->arena,
        "the parameter `%s` has as many values as `%s` has rows, and the new rows take the fitted "
        "values in order\nhelp: that is right only if they are the same units as in the fit; for new "
        "units, make it part of the outcome's distribution",
        parameter, data);
    Text text = {0};
    span_report(&text, b->at.place, "warning", message);
    pmjit_layout *layout = b->request->new_layout;
    const char *warning = arena_take_text(&layout->arena, &text);
    ARENA_PUSH(&layout->arena, layout->warnings, warning);
}

void check_rows_of_parameter(Binder *b, const char *name, Shape shape)
{
    FOR_EACH (unknown, b->mentioned) {
        const DataArray *given = (*unknown)->data && b->request->new_data
                                     ? data_find(b->request->new_data, (*unknown)->data->name)
                                     : NULL;
        if (!given || !has_as_many_other_rows(given, data_find(b->request->data, given->name)))
            continue;
        for (int axis = 0; axis < shape.rank; axis++) {
            if (shape.extents[axis] != (int64_t)given->extents[0])
                continue;
            warn_of_rows(b, name, given->name);
            return;
        }
    }
}
