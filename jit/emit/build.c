#include <string.h>

#include "jit/emit/emitter.h"

LLVMTypeRef lanes_of(LLVMTypeRef element, int width)
{
    return width == 1 ? element : LLVMVectorType(element, (unsigned)width);
}

int width_of(Llvm value)
{
    LLVMTypeRef type = LLVMTypeOf(value);
    return LLVMGetTypeKind(type) == LLVMVectorTypeKind ? (int)LLVMGetVectorSize(type) : 1;
}

static Llvm repeated(Llvm constant, int width)
{
    Llvm lanes[MAX_LANES];
    for (int lane = 0; lane < width; lane++)
        lanes[lane] = constant;
    return width == 1 ? constant : LLVMConstVector(lanes, (unsigned)width);
}

Llvm real_constant(const Emitter *e, double value, int width)
{
    return repeated(LLVMConstReal(e->real, value), width);
}

Llvm int_constant(const Emitter *e, int64_t value, int width)
{
    return repeated(LLVMConstInt(e->int64, (unsigned long long)value, true), width);
}

Llvm splat(Emitter *e, Llvm scalar, int width)
{
    if (width == 1 || LLVMIsConstant(scalar))
        return repeated(scalar, width);
    Llvm none = LLVMGetPoison(lanes_of(LLVMTypeOf(scalar), width));
    Llvm first = LLVMBuildInsertElement(e->builder, none, scalar, int_constant(e, 0, 1), "");
    return LLVMBuildShuffleVector(e->builder, first, none, LLVMConstNull(lanes_of(e->int32, width)), "");
}

Llvm lane_of(Emitter *e, Llvm vector, int lane)
{
    return width_of(vector) == 1 ? vector
                                 : LLVMBuildExtractElement(e->builder, vector, int_constant(e, lane, 1), "");
}

Llvm any_lane(Emitter *e, Llvm flags)
{
    Llvm bits =
        LLVMBuildBitCast(e->builder, flags, LLVMIntTypeInContext(e->context, (unsigned)width_of(flags)), "");
    return LLVMBuildIsNotNull(e->builder, bits, "");
}

/* Lanes from `first` on of `a` followed by `b`, where any past `last` repeat that one. */
static Llvm shuffled(Emitter *e, Llvm a, Llvm b, int first, int count, int last)
{
    Llvm picks[MAX_LANES];
    for (int lane = 0; lane < count; lane++)
        picks[lane] = LLVMConstInt(e->int32, (unsigned)(first + lane < last ? first + lane : last), false);
    return LLVMBuildShuffleVector(e->builder, a, b, LLVMConstVector(picks, (unsigned)count), "");
}

Llvm some_lanes(Emitter *e, Llvm vector, int first, int count)
{
    int width = width_of(vector);
    if (count == width && first == 0)
        return vector;
    if (count == 1)
        return lane_of(e, vector, first);
    if (width == 1)
        return LLVMBuildInsertElement(e->builder, real_constant(e, 0, count), vector, int_constant(e, 0, 1),
                                      "");
    return shuffled(e, vector, LLVMConstNull(LLVMTypeOf(vector)), first, count, width);
}

Llvm joined_lanes(Emitter *e, Llvm *parts, int count)
{
    if (count > 1 && width_of(parts[0]) == 1) {
        Llvm vector = real_constant(e, 0, count);
        for (int lane = 0; lane < count; lane++)
            vector = parts[lane] ? LLVMBuildInsertElement(e->builder, vector, parts[lane],
                                                          int_constant(e, lane, 1), "")
                                 : vector;
        return vector;
    }
    if (count == 1)
        return parts[0];
    Llvm low = joined_lanes(e, parts, count / 2), high = joined_lanes(e, parts + count / 2, count / 2);
    return shuffled(e, low, high, 0, 2 * width_of(low), MAX_LANES);
}

Llvm call_overloaded(Emitter *e, const char *name, LLVMTypeRef *types, int type_count, Llvm *arguments,
                     int count)
{
    Llvm function = LLVMGetIntrinsicDeclaration(e->module, LLVMLookupIntrinsicID(name, strlen(name)), types,
                                                (size_t)type_count);
    return LLVMBuildCall2(e->builder, LLVMGlobalGetValueType(function), function, arguments, (unsigned)count,
                          "");
}

Llvm call_intrinsic(Emitter *e, const char *name, Llvm *arguments, int count)
{
    return call_overloaded(e, name, (LLVMTypeRef[]){LLVMTypeOf(arguments[0])}, 1, arguments, count);
}

Llvm multiply_add(Emitter *e, Llvm a, Llvm b, Llvm c)
{
    return call_intrinsic(e, "llvm.fmuladd", (Llvm[]){a, b, c}, 3);
}

void add_attribute(Emitter *e, Llvm function, int index, const char *name, uint64_t value)
{
    unsigned kind = LLVMGetEnumAttributeKindForName(name, strlen(name));
    LLVMAddAttributeAtIndex(function, (LLVMAttributeIndex)index,
                            LLVMCreateEnumAttribute(e->context, kind, value));
}

Llvm call_external(Emitter *e, const char *name, LLVMTypeRef result, Llvm *arguments, int count, bool is_pure)
{
    enum { MOST_ARGUMENTS = 8 };
    Llvm function = LLVMGetNamedFunction(e->module, name);
    if (!function) {
        LLVMTypeRef types[MOST_ARGUMENTS];
        for (int i = 0; i < count; i++)
            types[i] = LLVMTypeOf(arguments[i]);
        function = LLVMAddFunction(e->module, name, LLVMFunctionType(result, types, (unsigned)count, false));
        add_attribute(e, function, LLVMAttributeFunctionIndex, "nounwind", 0);
        add_attribute(e, function, LLVMAttributeFunctionIndex, "willreturn", 0);
        add_attribute(e, function, LLVMAttributeFunctionIndex, "nobuiltin", 0);
        if (is_pure)
            add_attribute(e, function, LLVMAttributeFunctionIndex, "memory", 0);
    }
    return LLVMBuildCall2(e->builder, LLVMGlobalGetValueType(function), function, arguments, (unsigned)count,
                          "");
}

Llvm new_slot(Emitter *e, LLVMTypeRef type)
{
    LLVMBasicBlockRef here = LLVMGetInsertBlock(e->builder);
    LLVMPositionBuilderBefore(e->builder, LLVMGetBasicBlockTerminator(e->slots_block));
    Llvm slot = LLVMBuildAlloca(e->builder, type, "");
    LLVMPositionBuilderAtEnd(e->builder, here);
    return slot;
}

Llvm read_slot(Emitter *e, Llvm slot)
{
    return LLVMBuildLoad2(e->builder, LLVMGetAllocatedType(slot), slot, "");
}

static LLVMBasicBlockRef new_block(Emitter *e, const char *name)
{
    return LLVMAppendBasicBlockInContext(e->context, e->function, name);
}

CountedLoop loop_begin(Emitter *e, Llvm first, const char *name)
{
    LLVMBasicBlockRef before = LLVMGetInsertBlock(e->builder), head = new_block(e, name);
    LLVMBuildBr(e->builder, head);
    LLVMPositionBuilderAtEnd(e->builder, head);
    Llvm counter = LLVMBuildPhi(e->builder, e->int64, "");
    LLVMAddIncoming(counter, &first, &before, 1);
    return (CountedLoop){counter, head};
}

void loop_end(Emitter *e, CountedLoop loop, int64_t step, Llvm end)
{
    LLVMBasicBlockRef last = LLVMGetInsertBlock(e->builder), after = new_block(e, "");
    Llvm next = LLVMBuildNSWAdd(e->builder, loop.counter, int_constant(e, step, 1), "");
    LLVMAddIncoming(loop.counter, &next, &last, 1);
    LLVMBuildCondBr(e->builder, LLVMBuildICmp(e->builder, step > 0 ? LLVMIntSLT : LLVMIntSGT, next, end, ""),
                    loop.head, after);
    LLVMPositionBuilderAtEnd(e->builder, after);
}

LLVMBasicBlockRef guard_begin(Emitter *e, Llvm condition)
{
    LLVMBasicBlockRef inside = new_block(e, ""), after = new_block(e, "");
    LLVMBuildCondBr(e->builder, condition, inside, after);
    LLVMPositionBuilderAtEnd(e->builder, inside);
    return after;
}

LLVMBasicBlockRef rare_guard_begin(Emitter *e, Llvm condition)
{
    static const char kind[] = "prof", name[] = "branch_weights";
    LLVMBasicBlockRef before = LLVMGetInsertBlock(e->builder), after = guard_begin(e, condition);
    LLVMMetadataRef weights[] = {LLVMMDStringInContext2(e->context, name, sizeof name - 1),
                                 LLVMValueAsMetadata(LLVMConstInt(e->int32, 1, false)),
                                 LLVMValueAsMetadata(LLVMConstInt(e->int32, 1 << 20, false))};
    LLVMSetMetadata(LLVMGetBasicBlockTerminator(before),
                    LLVMGetMDKindIDInContext(e->context, kind, sizeof kind - 1),
                    LLVMMetadataAsValue(e->context, LLVMMDNodeInContext2(e->context, weights, 3)));
    return after;
}

void guard_end(Emitter *e, LLVMBasicBlockRef after)
{
    LLVMBuildBr(e->builder, after);
    LLVMMoveBasicBlockAfter(after, LLVMGetInsertBlock(e->builder));
    LLVMPositionBuilderAtEnd(e->builder, after);
}
