#include "dsl/bind/shape.h"

int64_t shape_size(Shape shape)
{
    int64_t size = 1;
    for (int axis = 0; axis < shape.rank; axis++)
        if (__builtin_mul_overflow(size, shape.extents[axis], &size))
            size = INT64_MAX;
    return size;
}

bool shapes_match(Shape a, Shape b)
{
    for (int axis = 0; axis < MAX_RANK; axis++)
        if (extent(a, axis) != extent(b, axis))
            return false;
    return true;
}

Shape shape_after(Shape shape, int count)
{
    Shape rest = {0};
    for (int axis = count; axis < shape.rank; axis++)
        rest.extents[rest.rank++] = shape.extents[axis];
    return rest;
}

bool shape_broadcast(Shape *into, Shape other)
{
    Shape both = {.rank = into->rank > other.rank ? into->rank : other.rank};
    for (int axis = 0; axis < both.rank; axis++) {
        int64_t a = extent(*into, axis), b = extent(other, axis);
        if (a != b && a != 1 && b != 1)
            return false;
        both.extents[axis] = a == 1 ? b : a;
    }
    *into = both;
    return true;
}

const char *shape_text(Arena *arena, Shape shape)
{
    if (shape.rank <= 1)
        return shape.rank ? arena_format(arena, "a vector of %lld", (long long)shape.extents[0]) : "a number";
    Text text = {0};
    for (int axis = 0; axis < shape.rank; axis++)
        text_format(&text, "%s%lld", axis ? "×" : "a ", (long long)shape.extents[axis]);
    text_add(&text, shape.rank == 2 ? " matrix" : " array");
    return arena_take_text(arena, &text);
}

void add_cell_text(Text *text, const char *name, Shape shape, int64_t offset)
{
    text_add(text, name);
    for (int axis = 0; axis < shape.rank; axis++) {
        text_format(text, "%c%lld", axis ? ',' : '[', (long long)(offset % shape.extents[axis]) + 1);
        offset /= shape.extents[axis];
    }
    text_add(text, shape.rank ? "]" : "");
}

const char *cell_text(Arena *arena, const char *name, Shape shape, int64_t offset)
{
    Text text = {0};
    add_cell_text(&text, name, shape, offset);
    return arena_take_text(arena, &text);
}
