/* Tables of small programs over x = [1, 2, …, 10], each with the value that it must add to the target. */
#ifndef TESTS_DSL_BIND_CONSTRUCTS_H
#define TESTS_DSL_BIND_CONSTRUCTS_H

#include <math.h>

#include "lib/base/text.h"
#include "tests/support/model.h"
#include "tests/support/suite.h"

#define CONSTRUCT_DATA                                                                                   \
    "\"g\": [1, 2, 1, 3, 2, 1, 3, 3, 1, 2], \"n\": [2, 0, 3, 1, 4], \"none\": [], \"w\": [1, 10, 100], " \
    "\"odd\": [true, false, true, false, true, false, true, false, true, false]"

typedef struct {
    const char *text;
    double value;
} Construct;

/* The binder takes other paths for data than for parameters, so x is each in turn. */
static inline void assert_construct(Construct construct)
{
    static const double x[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
    Text text = {0};
    text_format(&text, "x::RealVector{10}\n%s", construct.text);
    Compiled free_x = compile(text.bytes, "{" CONSTRUCT_DATA "}");
    assert_near(density_at(free_x, x, NULL), construct.value, 1e-13);
    assert_gradient_is_right(free_x, x);
    compiled_free(free_x);

    text_add(&text, "\nunused::RealFloat");
    Compiled fixed_x = compile(text.bytes, "{\"x\": [1, 2, 3, 4, 5, 6, 7, 8, 9, 10], " CONSTRUCT_DATA "}");
    assert_near(density_at(fixed_x, x, NULL), construct.value, 1e-13);
    compiled_free(fixed_x);
    text_discard(&text);
}

#endif
