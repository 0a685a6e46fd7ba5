/* The values of the reference evaluator, and the functions on them. Everything is computed at once, cell by
 * cell and in extended precision, by the plainest formula. Objects never change. */
#ifndef TESTS_RANDOM_OBJECTS_H
#define TESTS_RANDOM_OBJECTS_H

#include <string.h>

#include "lib/base/arena.h"

typedef long double Real;

enum { AXES = 3 };

typedef enum { OBJECT_NONE, OBJECT_ARRAY, OBJECT_IDENTITY, OBJECT_LIST, OBJECT_DISTRIBUTION } ObjectKind;

typedef struct Object Object;
struct Object {
    ObjectKind kind;
    int rank, sizes[AXES]; /* 1 beyond the rank */
    Real *cells;
    bool is_bool, is_row, is_covariance;
    const char *family;
    const Object *items; /* of a list or a tuple, or a distribution's arguments */
    int count;
};

static inline bool same_text(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

/* One line of a function that chooses by its argument `name`. */
#define CASE(text, value)      \
    if (same_text(name, text)) \
    return value

static inline int cell_count(Object array)
{
    return array.sizes[0] * array.sizes[1] * array.sizes[2];
}

static inline Real *matrix_cell(Object matrix, int row, int column)
{
    return &matrix.cells[row + column * matrix.sizes[0]];
}

/* These start as zeros. `sizes` has `rank` items. */
Object new_array(Arena *arena, int rank, const int *sizes);
Object new_vector(Arena *arena, int length);
Object new_matrix(Arena *arena, int rows, int columns);
Object new_scalar(Arena *arena, Real value);
Object copy_of(Arena *arena, Object array);

/* An array of the shape to which the objects stretch; the arguments of distributions count. */
Object new_broadcast(Arena *arena, const Object *objects, int count);

/* The cell of `array` that meets that cell of `whole` when it is stretched. */
Real stretched_cell(Object array, Object whole, int cell);

Object joined(Arena *arena, const Object *parts, int count, int axis);

/* Any operator or function of the language but those of distributions. `dims` is 0 if it is not given. */
Object apply_function(Arena *arena, const char *name, bool is_dotted, const Object *arguments, int count,
                      int dims);

/* ---- algebra.c ---- */

Object transpose_of(Arena *arena, Object array);
Object product_of(Arena *arena, Object left, Object right);
Object solution_of(Arena *arena, Object matrix, Object right);
Real log_determinant(Arena *arena, Object matrix);

/* A function of matrices, or OBJECT_NONE if the name is not one. */
Object apply_algebra(Arena *arena, const char *name, const Object *arguments);

/* `c * I` or `Diagonal(v)` in full. */
Object diagonal_from(Arena *arena, Object diagonal, int size);

/* ---- densities.c ---- */

/* "logpdf", "logcdf" or "logccdf" of each observation. A missing count, which is NaN, gives 0. */
Object score(Arena *arena, const char *what, Object distribution, Object x);

#endif
