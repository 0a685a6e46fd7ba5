/* The scalar operations of the IR. One line gives an operation its name, its cost and its meaning; its
 * derivative is in passes/derive/derivatives.c, and its machine code in jit/emit/scalar.c. */
#ifndef DSL_IR_PRIMITIVES_H
#define DSL_IR_PRIMITIVES_H

#include <stdint.h>

enum {
    OP_COMMUTES = 1,
    OP_YIELDS_BOOL = 2, /* 0 or 1 */
    OP_KEEPS_WHOLE = 4, /* whole arguments give a whole result */
    OP_FLAT = 8,        /* its derivative is 0 wherever it has one */
    OP_CALLABLE = 16    /* models, or for a name with `_` the prelude, call it by its name */
};

#define OP_TEST (OP_YIELDS_BOOL | OP_FLAT)

/* Costs are rough cycles for each vector, and only steer choices between equal programs.
 *    id, name, arity, cost, properties, value from a, b and c */
#define IR_PRIMITIVES(X)                                                                                     \
    X(ADD, "+", 2, 1, OP_COMMUTES | OP_KEEPS_WHOLE, a + b)                                                   \
    X(SUB, "-", 2, 1, OP_KEEPS_WHOLE, a - b)                                                                 \
    X(MUL, "*", 2, 1, OP_COMMUTES | OP_KEEPS_WHOLE, (a) * (b))                                               \
    X(DIV, "/", 2, 6, 0, a / b)                                                                              \
    X(POW, "^", 2, 120, 0, pow(a, b))                                                                        \
    X(REM, "rem", 2, 100, OP_CALLABLE, fmod(a, b))                                                           \
    X(NEG, "neg", 1, 0, OP_KEEPS_WHOLE, -a)                                                                  \
    /* A product in which a first factor of 0 wins over Inf and NaN. */                                      \
    X(TIMES, "_times", 2, 2, OP_CALLABLE, a == 0 ? 0 : (a) * (b))                                            \
    X(DETACH, "_constant", 1, 0, OP_CALLABLE | OP_FLAT, a)                                                   \
    X(ABS, "abs", 1, 1, OP_CALLABLE | OP_KEEPS_WHOLE, fabs(a))                                               \
    X(MIN, "min", 2, 2, OP_CALLABLE | OP_KEEPS_WHOLE, a < b || isnan(a) ? a : b)                             \
    X(MAX, "max", 2, 2, OP_CALLABLE | OP_KEEPS_WHOLE, a > b || isnan(a) ? a : b)                             \
    X(FLOOR, "floor", 1, 1, OP_CALLABLE | OP_FLAT, floor(a))                                                 \
    X(CEIL, "ceil", 1, 1, OP_CALLABLE | OP_FLAT, ceil(a))                                                    \
    X(ROUND, "round", 1, 1, OP_CALLABLE | OP_FLAT, nearbyint(a))                                             \
    X(TRUNC, "trunc", 1, 1, OP_CALLABLE | OP_FLAT, trunc(a))                                                 \
    X(LESS, "<", 2, 1, OP_TEST, a < b)                                                                       \
    X(AT_MOST, "<=", 2, 1, OP_TEST, a <= b)                                                                  \
    X(EQUAL, "==", 2, 1, OP_TEST | OP_COMMUTES, a == b)                                                      \
    X(AND, "&", 2, 1, OP_TEST | OP_COMMUTES, a != 0 && b != 0)                                               \
    X(OR, "|", 2, 1, OP_TEST | OP_COMMUTES, a != 0 || b != 0)                                                \
    X(NOT, "!", 1, 1, OP_TEST, a == 0)                                                                       \
    X(SELECT, "select", 3, 1, OP_KEEPS_WHOLE, a != 0 ? b : c)                                                \
    X(SQRT, "sqrt", 1, 9, OP_CALLABLE, sqrt(a))                                                              \
    X(CBRT, "cbrt", 1, 60, OP_CALLABLE, cbrt(a))                                                             \
    X(EXP, "exp", 1, 20, OP_CALLABLE, exp(a))                                                                \
    X(EXPM1, "expm1", 1, 60, OP_CALLABLE, expm1(a))                                                          \
    X(LOG, "log", 1, 25, OP_CALLABLE, log(a))                                                                \
    X(LOG1P, "log1p", 1, 30, OP_CALLABLE, log1p(a))                                                          \
    X(SIN, "sin", 1, 50, OP_CALLABLE, sin(a))                                                                \
    X(COS, "cos", 1, 50, OP_CALLABLE, cos(a))                                                                \
    X(TAN, "tan", 1, 60, OP_CALLABLE, tan(a))                                                                \
    X(ATAN, "atan", 1, 80, OP_CALLABLE, atan(a))                                                             \
    X(SINH, "sinh", 1, 90, OP_CALLABLE, sinh(a))                                                             \
    X(COSH, "cosh", 1, 90, OP_CALLABLE, cosh(a))                                                             \
    X(TANH, "tanh", 1, 90, OP_CALLABLE, tanh(a))                                                             \
    X(ERF, "erf", 1, 100, OP_CALLABLE, erf(a))                                                               \
    X(ERFC, "erfc", 1, 150, OP_CALLABLE, erfc(a))                                                            \
    /* These stay whole for the simplifier and the derivatives; passes/scalar/expand.c then writes them out. \
     */                                                                                                      \
    X(NORMCDF, "normcdf", 1, 150, OP_CALLABLE, 0.5 * erfc(-M_SQRT1_2 * a))                                   \
    X(LOGISTIC, "logistic", 1, 30, OP_CALLABLE, logistic(a))                                                 \
    X(LOG1PEXP, "log1pexp", 1, 50, OP_CALLABLE, log1pexp(a))                                                 \
    X(LOG1MEXP, "log1mexp", 1, 130, OP_CALLABLE, log1mexp(a))                                                \
    X(LOGADDEXP, "logaddexp", 2, 55, OP_CALLABLE | OP_COMMUTES, logaddexp(a, b))

/* Nodes that are more than a function of their arguments.
 *    id, name, arity, cost */
#define IR_SOURCES(X)                                                                            \
    X(CONSTANT, "constant", 0, 0)                                                                \
    X(SPECIAL, "special", 3, 300) /* of lib/math/special.h; unused arguments are 0 */            \
    X(COLUMN, "column", 0, 1)     /* a number for each row */                                    \
    X(LOAD, "load", 0, 1)         /* a buffer's cell for each row */                             \
    /* Only while binding: */                                                                    \
    X(VARYING, "varying", 0, 0) /* a number that is known, but differs between a loop's turns */ \
    X(AXIS, "axis", 0, 0)       /* the position, from 0, along an array or a loop */             \
    X(TABLE, "table", 1, 1)     /* data at an index */                                           \
    X(FETCH, "fetch", 1, 1)     /* a computed value at an address */

#define IR_AS_ENUM(id, ...) IR_##id,
typedef enum { IR_SOURCES(IR_AS_ENUM) IR_PRIMITIVES(IR_AS_ENUM) IR_OP_COUNT } IrOp;

typedef struct {
    const char *name;
    int arity, cost;
    unsigned properties;
} IrOpInfo;

extern const IrOpInfo ir_ops[IR_OP_COUNT];

/* The tag of an IR_SPECIAL node: its place in special_functions, and the order of its derivative. */
enum { SPECIAL_ORDER_SHIFT = 16 };
int special_named(const char *name); /* or -1 */

static inline int special_function_of(int64_t tag)
{
    return (int)(tag & ((1 << SPECIAL_ORDER_SHIFT) - 1));
}

static inline unsigned special_order_of(int64_t tag)
{
    return (unsigned)(tag >> SPECIAL_ORDER_SHIFT);
}

/* Applies a primitive or a special function to `count` rows. Unused arguments must still be readable. */
void ir_apply(IrOp op, int64_t tag, int count, const double *const arguments[3], double *results);

#endif
