/* The machine code of each primitive, on scalars or vectors. */
#include <math.h>

#include "jit/emit/emitter.h"
#include "jit/externals.h"
#include "lib/math/special.h"

static bool is_boolean(Llvm value)
{
    LLVMTypeRef type = LLVMTypeOf(value);
    return LLVMGetTypeKind(width_of(value) > 1 ? LLVMGetElementType(type) : type) == LLVMIntegerTypeKind;
}

Llvm as_real(Emitter *e, Llvm value)
{
    int width = width_of(value);
    return is_boolean(value) ? LLVMBuildSelect(e->builder, value, real_constant(e, 1, width),
                                               real_constant(e, 0, width), "")
                             : value;
}

Llvm as_boolean(Emitter *e, Llvm value)
{
    return is_boolean(value)
               ? value
               : LLVMBuildFCmp(e->builder, LLVMRealUNE, value, real_constant(e, 0, width_of(value)), "");
}

static bool is_instruction(Llvm value, LLVMOpcode opcode)
{
    return LLVMIsAInstruction(value) && LLVMGetInstructionOpcode(value) == opcode;
}

/* A product from outside the loop has been computed already, and is cheaper to add than to make again. */
static bool is_product_here(Emitter *e, Llvm value)
{
    return is_instruction(value, LLVMFMul) &&
           LLVMGetInstructionParent(value) == LLVMGetInsertBlock(e->builder);
}

/* `sign * product + rest`, or NULL if it is no product. A plain product that is left unused is dropped. */
static Llvm fused(Emitter *e, Llvm product, bool negates, Llvm rest)
{
    if (is_instruction(product, LLVMFNeg))
        return fused(e, LLVMGetOperand(product, 0), !negates, rest);
    if (!is_product_here(e, product))
        return NULL;
    Llvm factor = LLVMGetOperand(product, 1);
    return multiply_add(e, LLVMGetOperand(product, 0),
                        negates ? LLVMBuildFNeg(e->builder, factor, "") : factor, rest);
}

Llvm fused_sum(Emitter *e, Llvm a, Llvm b)
{
    Llvm sum = fused(e, a, false, b);
    sum = sum ? sum : fused(e, b, false, a);
    return sum ? sum : LLVMBuildFAdd(e->builder, a, b, "");
}

/* Two products are not fused: `x * y - x * y` must be 0, and not the rounding error of one of them. */
static Llvm fused_difference(Emitter *e, Llvm a, Llvm b)
{
    if (is_product_here(e, a) == is_product_here(e, b))
        return LLVMBuildFSub(e->builder, a, b, "");
    return is_product_here(e, b) ? fused(e, b, true, a)
                                 : fused(e, a, false, LLVMBuildFNeg(e->builder, b, ""));
}

static Llvm extreme(Emitter *e, LLVMRealPredicate wins, Llvm a, Llvm b)
{
    LLVMBuilderRef builder = e->builder;
    Llvm unless_nan = LLVMBuildSelect(builder, LLVMBuildFCmp(builder, wins, a, b, ""), a, b, "");
    return LLVMBuildSelect(builder, LLVMBuildFCmp(builder, LLVMRealUNO, a, a, ""), a, unless_nan, "");
}

/* Calls a function on `part` lanes at a time. `extra` is a last argument that is the same for all. */
static Llvm call_in_parts(Emitter *e, const char *name, int part, const Llvm *arguments, int count,
                          Llvm extra)
{
    int parts = width_of(arguments[0]) / part;
    Llvm results[MAX_LANES];
    for (int i = 0; i < parts; i++) {
        Llvm own[4] = {0};
        for (int k = 0; k < count; k++)
            own[k] = some_lanes(e, arguments[k], i * part, part);
        own[count] = extra;
        results[i] = call_external(e, name, lanes_of(e->real, part), own, count + (extra != NULL), true);
    }
    return joined_lanes(e, results, parts);
}

Llvm call_library(Emitter *e, IrOp op, const Llvm *arguments)
{
    int widest = widest_at_level(e->target->level),
        part = width_of(arguments[0]) < widest ? width_of(arguments[0]) : widest;
    part = external_for(op, part, e->target->level) ? part : 1;
    return call_in_parts(e, external_for(op, part, e->target->level), part, arguments, ir_ops[op].arity,
                         NULL);
}

static Llvm call_special(Emitter *e, int64_t tag, const Llvm *arguments)
{
    const char *name = arena_format(&e->program->scratch, SPECIAL_PREFIX "%s",
                                    special_functions[special_function_of(tag)].name);
    return call_in_parts(e, name, 1, arguments, 3, LLVMConstInt(e->int32, special_order_of(tag), false));
}

/* exp(-|x|), as passes/scalar/expand.c makes it. */
bool is_decay(const Graph *graph, Ref ref)
{
    Ref exponent = ir_match(graph, ref, IR_EXP), size = exponent ? ir_match(graph, exponent, IR_NEG) : 0;
    return size && ir_match(graph, size, IR_ABS);
}

static Llvm emit_function(Emitter *e, Ref ref, const Llvm *x, bool is_hot)
{
    const Graph *graph = &e->program->graph;
    Node node = ir_node(graph, ref);
    /* Without FMA the polynomials lose their last bits, and their speed. */
    switch (is_hot && e->target->level >= LEVEL_AVX2 ? node.op : IR_OP_COUNT) {
    case IR_EXP: return inline_exp(e, x[0], is_decay(graph, ref));
    case IR_LOG: return inline_log(e, x[0], false);
    case IR_LOG1P:
        return is_decay(graph, node.args[0]) ? inline_log1p_of_fraction(e, x[0]) : inline_log(e, x[0], true);
    default: return node.op == IR_SPECIAL ? call_special(e, node.tag, x) : call_library(e, node.op, x);
    }
}

Llvm emit_primitive(Emitter *e, Ref ref, const Llvm arguments[3], bool is_hot)
{
    LLVMBuilderRef builder = e->builder;
    Node node = ir_node(&e->program->graph, ref);
    bool is_logic = node.op == IR_AND || node.op == IR_OR || node.op == IR_NOT;
    Llvm x[3] = {0};
    for (int i = 0; i < ir_ops[node.op].arity; i++)
        x[i] = is_logic || (node.op == IR_SELECT && i == 0) ? as_boolean(e, arguments[i])
                                                            : as_real(e, arguments[i]);
    Llvm a = x[0], b = x[1];
    switch (node.op) {
    case IR_ADD: return fused_sum(e, b, a);
    case IR_SUB: return fused_difference(e, a, b);
    case IR_MUL: return LLVMBuildFMul(builder, a, b, "");
    case IR_DIV: return LLVMBuildFDiv(builder, a, b, "");
    case IR_NEG: return LLVMBuildFNeg(builder, a, "");
    case IR_TIMES:
        return LLVMBuildSelect(builder, as_boolean(e, a), LLVMBuildFMul(builder, a, b, ""),
                               real_constant(e, 0, width_of(a)), "");
    case IR_DETACH: return a;
    case IR_ABS: return call_intrinsic(e, "llvm.fabs", x, 1);
    case IR_MIN: return extreme(e, LLVMRealOLT, a, b);
    case IR_MAX: return extreme(e, LLVMRealOGT, a, b);
    case IR_FLOOR: return call_intrinsic(e, "llvm.floor", x, 1);
    case IR_CEIL: return call_intrinsic(e, "llvm.ceil", x, 1);
    case IR_ROUND: return call_intrinsic(e, "llvm.nearbyint", x, 1);
    case IR_TRUNC: return call_intrinsic(e, "llvm.trunc", x, 1);
    case IR_SQRT: return call_intrinsic(e, "llvm.sqrt", x, 1);
    case IR_LESS: return LLVMBuildFCmp(builder, LLVMRealOLT, a, b, "");
    case IR_AT_MOST: return LLVMBuildFCmp(builder, LLVMRealOLE, a, b, "");
    case IR_EQUAL: return LLVMBuildFCmp(builder, LLVMRealOEQ, a, b, "");
    case IR_AND: return LLVMBuildAnd(builder, a, b, "");
    case IR_OR: return LLVMBuildOr(builder, a, b, "");
    case IR_NOT: return LLVMBuildNot(builder, a, "");
    case IR_SELECT: return LLVMBuildSelect(builder, a, b, x[2], "");
    default: return emit_function(e, ref, x, is_hot);
    }
}

/* A scale and its reciprocal are exp(u) and exp(-u), and a division is quicker than a second call. */
Llvm emit_once(Emitter *e, Ref ref, const Llvm arguments[3])
{
    enum { MOST_REMEMBERED = 32 };
    const Graph *graph = &e->program->graph;
    Ref exponent = ir_match(graph, ref, IR_EXP);
    FOR_EACH (earlier, e->exps) {
        Ref other = ir_match(graph, *earlier, IR_EXP);
        if (exponent &&
            (ir_match(graph, other, IR_NEG) == exponent || ir_match(graph, exponent, IR_NEG) == other))
            return LLVMBuildFDiv(e->builder, real_constant(e, 1, 1), e->invariants[*earlier], "");
    }
    if (exponent && e->exps.count < MOST_REMEMBERED)
        POOL_PUSH(&e->program->pool, e->exps, ref);
    return emit_primitive(e, ref, arguments, false);
}

static Llvm slot_holding(Emitter *e, Llvm value)
{
    Llvm slot = new_slot(e, LLVMTypeOf(value));
    LLVMBuildStore(e->builder, value, slot);
    return slot;
}

static Llvm rarely(Emitter *e, Llvm condition, Llvm then, Llvm otherwise)
{
    Llvm result = slot_holding(e, otherwise);
    LLVMBasicBlockRef after = rare_guard_begin(e, condition);
    LLVMBuildStore(e->builder, then, result);
    guard_end(e, after);
    return read_slot(e, result);
}

/* A step waits for a select, and not for a branch that is predicted. */
Llvm emit_in_recurrence(Emitter *e, Ref ref, const Llvm arguments[3], bool is_hot)
{
    Node node = ir_node(&e->program->graph, ref);
    if (node.op == IR_SELECT && ir_is_constant(&e->program->graph, node.args[1]) &&
        isnan(ir_node(&e->program->graph, node.args[1]).value))
        return rarely(e, as_boolean(e, arguments[0]), arguments[1], as_real(e, arguments[2]));
    if (node.op != IR_TIMES)
        return emit_primitive(e, ref, arguments, is_hot);
    Llvm a = as_real(e, arguments[0]), b = as_real(e, arguments[1]), zero = real_constant(e, 0, 1);
    Llvm factor = slot_holding(e, b), nan_unless_finite = LLVMBuildFSub(e->builder, b, b, "");
    LLVMBasicBlockRef after =
        rare_guard_begin(e, LLVMBuildFCmp(e->builder, LLVMRealUNO, nan_unless_finite, zero, ""));
    LLVMBuildStore(e->builder, LLVMBuildSelect(e->builder, as_boolean(e, a), b, zero, ""), factor);
    guard_end(e, after);
    return LLVMBuildFMul(e->builder, a, read_slot(e, factor), "");
}

/* A special function is called for each lane, so each can be skipped. A loop keeps the code small. */
static void call_for_needed_lanes(Emitter *e, Llvm needed, int64_t tag, const Llvm arguments[3], Llvm results)
{
    Llvm flags = slot_holding(e, as_real(e, needed)), slots[3], own[3];
    for (int i = 0; i < 3; i++)
        slots[i] = slot_holding(e, as_real(e, arguments[i]));
    CountedLoop loop = loop_begin(e, int_constant(e, 0, 1), "lanes");
    LLVMBasicBlockRef after =
        guard_begin(e, as_boolean(e, load_real(e, cell_address(e, flags, loop.counter))));
    for (int i = 0; i < 3; i++)
        own[i] = load_real(e, cell_address(e, slots[i], loop.counter));
    write_cell(e, WRITE_STORE, cell_address(e, results, loop.counter), call_special(e, tag, own));
    guard_end(e, after);
    loop_end(e, loop, 1, int_constant(e, width_of(needed), 1));
}

Llvm emit_where(Emitter *e, Llvm needed, Ref ref, const Llvm arguments[3], bool is_hot)
{
    if (!needed)
        return emit_primitive(e, ref, arguments, is_hot);
    Node node = ir_node(&e->program->graph, ref);
    Llvm zeros = real_constant(e, 0, width_of(arguments[0])), result = slot_holding(e, zeros);
    /* Beside such a call a few spills are nothing, so the registers should suit the path that skips it. */
    bool is_costly = ir_ops[node.op].cost >= ir_ops[IR_POW].cost;
    LLVMBasicBlockRef after = (is_costly ? rare_guard_begin : guard_begin)(e, any_lane(e, needed));
    if (node.op == IR_SPECIAL && width_of(needed) > 1) {
        Llvm lanes = slot_holding(e, zeros);
        call_for_needed_lanes(e, needed, node.tag, arguments, lanes);
        LLVMBuildStore(e->builder, read_slot(e, lanes), result);
    } else {
        LLVMBuildStore(e->builder, emit_primitive(e, ref, arguments, is_hot), result);
    }
    guard_end(e, after);
    return read_slot(e, result);
}
