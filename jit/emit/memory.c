/* Loads and writes. The caller's arrays have no padding, so nothing here touches a cell of theirs that no
 * row has; in the workspace a partial vector may read, and write back, the cells after its own. */
#include <llvm/Config/llvm-config.h>
#include <math.h>

#include "jit/emit/emitter.h"

enum { ARGUMENT_WORKSPACE, ARGUMENT_INPUT, ARGUMENT_OUTPUT, ARGUMENT_DIRECTION };

Llvm cell_address(Emitter *e, Llvm first, Llvm offset)
{
    return LLVMIsNull(offset) ? first : LLVMBuildGEP2(e->builder, e->real, first, &offset, 1, "");
}

Llvm workspace_address(Emitter *e, int64_t cell)
{
    return cell_address(e, LLVMGetParam(e->function, ARGUMENT_WORKSPACE), int_constant(e, cell, 1));
}

static Llvm memory_address(Emitter *e, int32_t buffer, int32_t cell)
{
    if (buffer >= BUFFER_FIRST_TEMPORARY)
        return workspace_address(e, e->plan.homes[buffer].offset + cell);
    Llvm first = buffer == BUFFER_CONSTANTS
                     ? datum_address(e, DATUM_MATRICES, 0, e->program->buffers.items[buffer].size)
                     : LLVMGetParam(e->function, buffer == BUFFER_INPUT    ? ARGUMENT_INPUT
                                                 : buffer == BUFFER_OUTPUT ? ARGUMENT_OUTPUT
                                                                           : ARGUMENT_DIRECTION);
    return cell_address(e, first, int_constant(e, cell, 1));
}

Llvm buffer_address(Emitter *e, int32_t buffer, int32_t cell)
{
    if (!e->plan.homes[buffer].in_registers)
        return memory_address(e, buffer, cell);
    if (!e->registers[buffer])
        e->registers[buffer] = ARENA_NEW(&e->program->arena, Llvm, e->program->buffers.items[buffer].size);
    if (!e->registers[buffer][cell])
        e->registers[buffer][cell] = new_slot(e, e->real);
    return e->registers[buffer][cell];
}

static Llvm load_lanes(Emitter *e, Llvm address, int count)
{
    Llvm load = LLVMBuildLoad2(e->builder, lanes_of(e->real, count), address, "");
    LLVMSetAlignment(load, sizeof(double));
    /* In haste, LLVM would fold this into a blend of two lanes, which reads the cell after it too. */
    LLVMSetVolatile(load, e->target->is_hasty && count == 1 && !LLVMIsAAllocaInst(address));
    return load;
}

Llvm load_real(Emitter *e, Llvm address)
{
    return load_lanes(e, address, 1);
}

static void store(Emitter *e, Llvm address, Llvm value)
{
    LLVMSetAlignment(LLVMBuildStore(e->builder, value, address), sizeof(double));
}

void clear_buffer(Emitter *e, int32_t buffer)
{
    const Home *home = &e->plan.homes[buffer];
    bool holds_maxima = e->program->buffers.items[buffer].holds_maxima;
    Llvm start = real_constant(e, holds_maxima ? -INFINITY : 0, 1);
    FOR_EACH (range, home->cleared) {
        if (home->in_registers) {
            for (int32_t cell = range->begin; cell < range->end; cell++)
                store(e, buffer_address(e, buffer, cell), start);
        } else if (holds_maxima) {
            CountedLoop loop = loop_begin(e, int_constant(e, range->begin, 1), "clear");
            store(e, cell_address(e, buffer_address(e, buffer, 0), loop.counter), start);
            loop_end(e, loop, 1, int_constant(e, range->end, 1));
        } else {
            LLVMBuildMemSet(e->builder, buffer_address(e, buffer, range->begin),
                            LLVMConstNull(LLVMInt8TypeInContext(e->context)),
                            int_constant(e, (int64_t)sizeof(double) * (range->end - range->begin), 1),
                            sizeof(double));
        }
    }
}

Llvm only_rows(Emitter *e, Lanes lanes, Llvm value, double filler)
{
    return rows_or(e, lanes, value, real_constant(e, filler, lanes.width));
}

Llvm rows_or(Emitter *e, Lanes lanes, Llvm value, Llvm rest)
{
    Llvm mask = lanes.mask, flags[MAX_LANES];
    if (!mask && lanes.count == lanes.width)
        return value;
    for (int lane = 0; !mask && lane < lanes.width; lane++)
        flags[lane] = LLVMConstInt(LLVMInt1TypeInContext(e->context), lane < lanes.count, false);
    return LLVMBuildSelect(e->builder, mask ? mask : LLVMConstVector(flags, (unsigned)lanes.width), value,
                           rest, "");
}

/* LLVM 22 moved the alignment of masked accesses from an argument to an attribute. */
static Llvm call_masked(Emitter *e, const char *name, Llvm *arguments, int alignment_at, int width)
{
    int count = 4;
    if (LLVM_VERSION_MAJOR >= 22)
        for (count = alignment_at; count < 3; count++)
            arguments[count] = arguments[count + 1];
    return call_overloaded(e, name,
                           (LLVMTypeRef[]){lanes_of(e->real, width), LLVMTypeOf(arguments[alignment_at - 1])},
                           2, arguments, count);
}

/* Masked stores are slow before AVX-512, above all on AMD. */
static bool needs_masking(const Emitter *e, Lanes lanes, bool is_padded)
{
    return lanes.mask && (!is_padded || e->target->level == LEVEL_AVX512);
}

Llvm load_run(Emitter *e, Lanes lanes, Llvm address, bool is_padded)
{
    if (!needs_masking(e, lanes, is_padded))
        return some_lanes(e, load_lanes(e, address, lanes.count), 0, lanes.width);
    Llvm arguments[] = {address, LLVMConstInt(e->int32, sizeof(double), false), lanes.mask,
                        real_constant(e, 0, lanes.width)};
    return call_masked(e, "llvm.masked.load", arguments, 1, lanes.width);
}

Llvm combined(Emitter *e, WriteKind kind, Llvm old, Llvm value)
{
    if (kind == WRITE_ADD)
        return fused_sum(e, value, old);
    return LLVMBuildSelect(e->builder, LLVMBuildFCmp(e->builder, LLVMRealOGT, value, old, ""), value, old,
                           "");
}

Llvm combined_lanes(Emitter *e, WriteKind kind, Llvm vector)
{
    for (int half = width_of(vector) / 2; half >= 1; half /= 2)
        vector = combined(e, kind, some_lanes(e, vector, 0, half), some_lanes(e, vector, half, half));
    return vector;
}

void write_run(Emitter *e, Lanes lanes, WriteKind kind, Llvm address, bool is_padded, Llvm value)
{
    bool blends = lanes.mask && !needs_masking(e, lanes, is_padded);
    Llvm old = kind != WRITE_STORE || blends ? load_run(e, lanes, address, is_padded) : NULL;
    value = kind == WRITE_STORE ? value : combined(e, kind, old, value);
    if (blends)
        store(e, address, LLVMBuildSelect(e->builder, lanes.mask, value, old, ""));
    else if (lanes.mask)
        call_masked(e, "llvm.masked.store",
                    (Llvm[]){value, address, LLVMConstInt(e->int32, sizeof(double), false), lanes.mask}, 2,
                    lanes.width);
    else
        store(e, address, some_lanes(e, value, 0, lanes.count));
}

Llvm write_cell(Emitter *e, WriteKind kind, Llvm address, Llvm value)
{
    value = kind == WRITE_STORE ? value : combined(e, kind, load_real(e, address), value);
    store(e, address, value);
    return value;
}

/* Offsets past the last row are valid too, so no lane needs masking. */
Llvm load_gathered(Emitter *e, Llvm first, Llvm offsets)
{
    int width = width_of(offsets);
    Llvm arguments[] = {LLVMBuildGEP2(e->builder, e->real, first, &offsets, 1, ""),
                        LLVMConstInt(e->int32, sizeof(double), false),
                        LLVMConstAllOnes(lanes_of(LLVMInt1TypeInContext(e->context), width)),
                        real_constant(e, 0, width)};
    return call_masked(e, "llvm.masked.gather", arguments, 1, width);
}

Llvm load_scattered(Emitter *e, Lanes lanes, Llvm first, const Llvm *offsets)
{
    Llvm parts[MAX_LANES] = {0};
    for (int lane = 0; lane < lanes.count; lane++)
        parts[lane] = load_real(e, cell_address(e, first, offsets[lane]));
    return joined_lanes(e, parts, lanes.width);
}

/* One lane after another, so that those that hit one cell all count. In a part, even adding 0 to the cell of
 * a lane with no row could undo the work of another thread. */
void write_scattered(Emitter *e, Lanes lanes, WriteKind kind, Llvm first, const Llvm *offsets, Llvm value)
{
    bool diverts = lanes.mask && (kind == WRITE_STORE || e->parts);
    if (lanes.mask && !diverts)
        value = only_rows(e, lanes, value, kind == WRITE_ADD ? 0 : -INFINITY);
    for (int lane = 0; lane < lanes.count; lane++) {
        Llvm address = cell_address(e, first, offsets[lane]);
        if (diverts)
            address = LLVMBuildSelect(e->builder, lane_of(e, lanes.mask, lane), address,
                                      workspace_address(e, e->plan.kernel_scratch), "");
        write_cell(e, kind, address, lane_of(e, value, lane));
    }
}
