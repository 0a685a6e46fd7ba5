/* Operators: which shapes each accepts without a dot, and what structure it keeps. */
#include <string.h>

#include "dsl/bind/arrays/linalg.h"
#include "dsl/bind/eval/evaluate.h"

typedef struct {
    const char *name;
    IrOp op;
    bool swaps, negates;
} Operator;

static const Operator operators[] = {
    {"+", IR_ADD, false, false},     {"-", IR_SUB, false, false},    {"*", IR_MUL, false, false},
    {"/", IR_DIV, false, false},     {"^", IR_POW, false, false},    {"\\", IR_DIV, true, false},
    {"<", IR_LESS, false, false},    {">", IR_LESS, true, false},    {"<=", IR_AT_MOST, false, false},
    {">=", IR_AT_MOST, true, false}, {"==", IR_EQUAL, false, false}, {"!=", IR_EQUAL, false, true},
    {"&", IR_AND, false, false},     {"|", IR_OR, false, false}};

static Value need_bools(Binder *b, Value value, const char *name)
{
    if (!(value.traits & TRAIT_BOOL) && shape_size(value.shape) > 0)
        fail(b,
             "`%s` takes Bools, but is given %s that is not\nhelp: compare it, as in `x .== 1`, and put "
             "brackets around each comparison",
             name, describe(b, value));
    return value;
}

static Value apply_unary(Binder *b, const char *name, Value operand)
{
    if (name[0] == '\'')
        return transposed(b, operand);
    if (name[0] == '!')
        return apply_elementwise(b, IR_NOT, 0, (Value[]){need_bools(b, operand, name)}, 1, name);
    if (operand.kind != VALUE_IDENTITY)
        need_array(b, operand, "what has a sign");
    if (name[0] == '-') {
        operand.element = ir_neg(b->graph, operand.element);
        operand.traits &= TRAIT_ROW | TRAIT_DIAGONAL;
    }
    return operand;
}

static Value elementwise(Binder *b, const Operator *sign, Value left, Value right)
{
    if (sign->op == IR_AND || sign->op == IR_OR) {
        need_bools(b, left, sign->name);
        need_bools(b, right, sign->name);
    }
    Value operands[] = {sign->swaps ? right : left, sign->swaps ? left : right};
    Value result = apply_elementwise(b, sign->op, 0, operands, 2, sign->name);
    result.element = sign->negates ? ir_not(b->graph, result.element) : result.element;
    return result;
}

/* `c * I` takes part as a number where it scales, and as a diagonal matrix where it is added. */
static Value with_identity(Binder *b, const Operator *sign, Value left, Value right)
{
    bool is_left = left.kind == VALUE_IDENTITY, scales = sign->op == IR_MUL || sign->op == IR_DIV;
    Value identity = is_left ? left : right, other = is_left ? right : left;
    if (!scales && sign->op != IR_ADD && sign->op != IR_SUB)
        fail(b, "`%s` does not apply to the identity `I`", sign->name);
    if (other.kind == VALUE_IDENTITY || (scales && is_scalar(other))) {
        identity.element = elementwise(b, sign, scalar(left.element), scalar(right.element)).element;
        return identity;
    }
    identity = scales ? scalar(identity.element)
                      : sized_identity(b, identity, extent(need_square(b, other, "adding `I`").shape, 0));
    return apply_operator(b, sign->name, false,
                          (Value[]){is_left ? identity : other, is_left ? other : identity}, 2);
}

static bool is_symmetric(Value value)
{
    return value.traits & TRAIT_COVARIANCE || has_traits(value, TRAIT_DIAGONAL);
}

static bool is_scaling(const Operator *sign, Value left, Value right)
{
    return sign->op == IR_MUL ? is_scalar(left) || is_scalar(right)
                              : sign->op == IR_DIV && is_scalar(sign->swaps ? left : right);
}

/* With or without a dot, scaling keeps a matrix's structure, and a sum keeps what both sides have. */
static Value keeping_structure(Binder *b, const Operator *sign, Value left, Value right)
{
    Value result = elementwise(b, sign, left, right);
    unsigned either = left.traits | right.traits;
    if (is_scaling(sign, left, right))
        result.traits |= either & TRAIT_STRUCTURE;
    if ((sign->op == IR_ADD || sign->op == IR_SUB) && shapes_match(left.shape, right.shape))
        result.traits |= (left.traits & right.traits & TRAIT_DIAGONAL) |
                         (is_symmetric(left) && is_symmetric(right) ? either & TRAIT_COVARIANCE : 0);
    return result;
}

static Value add_or_subtract(Binder *b, const Operator *sign, Value left, Value right)
{
    Shape both = left.shape;
    if (!is_scalar(left) && !is_scalar(right) && !shapes_match(left.shape, right.shape))
        fail(b, "`%s` needs equal shapes, but is given %s and %s%s", sign->name, describe(b, left),
             describe(b, right),
             shape_broadcast(&both, right.shape) ? "\nhelp: put a dot before it, to stretch axes of length 1"
                                                 : "");
    return keeping_structure(b, sign, left, right);
}

static Value apply_plain(Binder *b, const Operator *sign, Value left, Value right)
{
    if (left.kind == VALUE_IDENTITY || right.kind == VALUE_IDENTITY)
        return with_identity(b, sign, left, right);
    if (left.kind != VALUE_ARRAY || right.kind != VALUE_ARRAY || (is_scalar(left) && is_scalar(right)))
        return elementwise(b, sign, left, right);
    if (sign->op == IR_ADD || sign->op == IR_SUB)
        return add_or_subtract(b, sign, left, right);
    if (is_scaling(sign, left, right))
        return keeping_structure(b, sign, left, right);
    if (sign->op == IR_MUL)
        return matrix_times(b, left, right);
    if (sign->op == IR_DIV && sign->swaps)
        return matrix_divide(b, left, right);
    fail(b, "`%s` does not apply to %s and %s\nhelp: write `.%s` to apply it element by element", sign->name,
         describe(b, left), describe(b, right), sign->name);
}

Value apply_operator(Binder *b, const char *name, bool is_dotted, const Value *operands, int count)
{
    if (count == 1)
        return apply_unary(b, name, operands[0]);
    for (const Operator *sign = operators; sign < operators + sizeof operators / sizeof *operators; sign++)
        if (strcmp(sign->name, name) == 0)
            return (is_dotted ? keeping_structure : apply_plain)(b, sign, operands[0], operands[1]);
    common_shape(b, operands, 2, name); /* so that a mismatch is laid to this operator */
    return call_prelude(b, name[0] == '%' ? "rem" : "div", operands, 2);
}
