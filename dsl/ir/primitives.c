#include "dsl/ir/primitives.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "lib/math/special.h"

#define SOURCE_INFO(id, name, arity, cost) [IR_##id] = {name, arity, cost, 0},
#define PRIMITIVE_INFO(id, name, arity, cost, properties, value) [IR_##id] = {name, arity, cost, properties},
const IrOpInfo ir_ops[IR_OP_COUNT] = {IR_SOURCES(SOURCE_INFO) IR_PRIMITIVES(PRIMITIVE_INFO)};

int special_named(const char *name)
{
    for (int i = 0; special_functions[i].name; i++)
        if (strcmp(special_functions[i].name, name) == 0)
            return i;
    return -1;
}

static double logistic(double x)
{
    return x >= 0 ? 1 / (1 + exp(-x)) : exp(x) / (1 + exp(x));
}

static double log1pexp(double x)
{
    return x > 0 ? x + log1p(exp(-x)) : log1p(exp(x));
}

/* Mächler (2012): each form cancels on the other's side of log ½. */
static double log1mexp(double x)
{
    return x > -M_LN2 ? log(-expm1(x)) : log1p(-exp(x));
}

static double logaddexp(double a, double b)
{
    if (a == b)
        return a + M_LN2;
    return a > b ? a + log1p(exp(b - a)) : b + log1p(exp(a - b));
}

#define APPLY(id, name, arity, cost, properties, value)                               \
    case IR_##id:                                                                     \
        for (int i = 0; i < count; i++) {                                             \
            __attribute__((unused)) double a = first[i], b = second[i], c = third[i]; \
            results[i] = (value);                                                     \
        }                                                                             \
        break;

void ir_apply(IrOp op, int64_t tag, int count, const double *const arguments[3], double *results)
{
    const double *first = arguments[0], *second = arguments[1], *third = arguments[2];
    switch (op) {
        IR_PRIMITIVES(APPLY)
    default:
        assert(op == IR_SPECIAL);
        for (int i = 0; i < count; i++)
            results[i] = special_functions[special_function_of(tag)].evaluate(first[i], second[i], third[i],
                                                                              special_order_of(tag));
    }
}
