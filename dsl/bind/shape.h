/* The shapes of arrays. As in Julia, a shape has extent 1 along every axis past its rank. */
#ifndef DSL_BIND_SHAPE_H
#define DSL_BIND_SHAPE_H

#include "lib/base/arena.h"

enum { MAX_RANK = 4 };

typedef struct {
    int rank;
    int64_t extents[MAX_RANK];
} Shape;

static inline Shape vector_shape(int64_t length)
{
    return (Shape){1, {length}};
}

static inline Shape matrix_shape(int64_t rows, int64_t columns)
{
    return (Shape){2, {rows, columns}};
}

static inline int64_t extent(Shape shape, int axis)
{
    return axis < shape.rank ? shape.extents[axis] : 1;
}

/* INT64_MAX if it overflows. */
int64_t shape_size(Shape shape);
bool shapes_match(Shape a, Shape b);

/* The shape without its first `count` axes. */
Shape shape_after(Shape shape, int count);

/* Stretches extents of 1 in either shape to fit the other. Returns false if they cannot be made to fit. */
bool shape_broadcast(Shape *into, Shape other);

/* "a number", "a vector of 3" or "a 2×3 matrix". */
const char *shape_text(Arena *arena, Shape shape);

/* "y[3]" or "Y[2,1]", for the cell at an offset from 0; just the name, for a scalar. */
const char *cell_text(Arena *arena, const char *name, Shape shape, int64_t offset);
void add_cell_text(Text *text, const char *name, Shape shape, int64_t offset);

#endif
