#include "lib/host/kernels.h"

#include <string.h>

typedef struct {
    HostArgument arguments[HOST_MOST_ARGUMENTS];
    size_t a_cells, inputs, results;
} Frame;

static const double *cells_at(double place, const double *constants, const double *a)
{
    return place >= 0 ? a + (int64_t)place : constants + (PLACE_OF_CONSTANTS - (int64_t)place);
}

/* Returns whether the call is wanted. */
static bool read_frame(Frame *frame, const pmjit_function *function, const double *constants, int64_t start,
                       const double *a)
{
    const double *cells = constants + start, *next = cells + FRAME_ARGUMENTS;
    frame->a_cells = (size_t)(int64_t)cells[FRAME_A_CELLS];
    frame->inputs = (size_t)(int64_t)cells[FRAME_INPUT_CELLS];
    frame->results = (size_t)(int64_t)cells[FRAME_RESULT_CELLS];
    for (int i = 0; i < function->signature.count; i++) {
        frame->arguments[i].cells = cells_at(*next++, constants, a);
        for (int axis = 0; axis < function->signature.arguments[i].rank; axis++)
            frame->arguments[i].extents[axis] = (size_t)(int64_t)*next++;
    }
    return *cells_at(cells[FRAME_CONDITION], constants, a) != 0;
}

static double *cleared(double *cells, size_t count)
{
    return memset(cells, 0, count * sizeof *cells);
}

static bool is_zero(const double *cells, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (cells[i] != 0)
            return false;
    return true;
}

/* The host applies the weights of an array, and we that of a scalar. */
static void add_weighted(double *sums, const double *terms, size_t count, const pmjit_function *function,
                         const double *weights)
{
    double weight = function->signature.result.rank ? 1 : *weights;
    for (size_t i = 0; i < count; i++)
        sums[i] += weight * terms[i];
}

HOST_KERNEL(host_value)
{
    Frame f;
    bool is_wanted = read_frame(&f, function, constants, frame, a);
    cleared(c, f.results);
    if (is_wanted)
        host_call_value(function, f.arguments, c, f.results);
}

HOST_KERNEL(host_adjoint)
{
    Frame f;
    if (!read_frame(&f, function, constants, frame, a) || is_zero(b, f.results))
        return;
    host_call_derivative(function, f.arguments, b, cleared(scratch, f.inputs));
    add_weighted(c, scratch, f.inputs, function, b);
}

/* The host gives only products with the transpose, so this takes a call for each cell of the result. */
HOST_KERNEL(host_tangent)
{
    Frame f;
    bool is_wanted = read_frame(&f, function, constants, frame, a);
    cleared(c, f.results);
    if (!is_wanted || is_zero(b, f.inputs))
        return;
    double *gradient = scratch + f.results;
    for (size_t cell = 0; cell < f.results; cell++) {
        cleared(scratch, f.results + f.inputs)[cell] = 1;
        host_call_derivative(function, f.arguments, scratch, gradient);
        for (size_t i = 0; i < f.inputs; i++)
            c[cell] += b[i] == 0 ? 0 : b[i] * gradient[i];
    }
}

HOST_KERNEL(host_curvature)
{
    Frame f;
    if (!read_frame(&f, function, constants, frame, a) || is_zero(b, f.results) ||
        is_zero(a + f.a_cells, f.inputs))
        return;
    host_call_second(function, f.arguments, b, a + f.a_cells, cleared(scratch, f.inputs));
    add_weighted(c, scratch, f.inputs, function, b);
}
