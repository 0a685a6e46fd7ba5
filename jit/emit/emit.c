/* The function as a whole: its operations in order, and the loops over their segments and steps. */
#include <math.h>
#include <string.h>

#include "jit/code.h"
#include "jit/emit/emitter.h"
#include "jit/externals.h"

/* Some microseconds of the cheapest work, beside which starting a part and adding its sums cost little. */
enum { USUAL_PART_ROWS = 1 << 14 };

typedef struct {
    const Operation *operation;
    Loops loops;
    BufferList reads, writes;
    MapCode *map;
} Running;

static void emit_segment(Emitter *e, const Running *running, Llvm segment)
{
    const Loops *loops = &running->loops;
    Llvm first_row = index_value(e, loops->starts, segment), length = int_constant(e, loops->length, 1);
    LLVMBasicBlockRef after = NULL;
    if (!loops->length) {
        Llvm end = index_value(e, loops->starts, index_sum(e, segment, int_constant(e, 1, 1)));
        length = LLVMBuildSub(e->builder, end, first_row, "");
        if (running->operation->scan)
            after = guard_begin(e, LLVMBuildICmp(e->builder, LLVMIntSGT, end, first_row, ""));
    }
    if (running->map)
        map_segment(e, running->map, segment, first_row, length);
    else
        matrix_segment(e, running->operation, first_row, length);
    if (after)
        guard_end(e, after);
}

static void emit_segments(Emitter *e, const Running *running)
{
    Llvm zero = int_constant(e, 0, 1);
    if (running->loops.segments == 1) {
        emit_segment(e, running, zero);
        return;
    }
    Slice all = {zero, int_constant(e, running->loops.segments, 1)};
    Slice ours = e->parts && e->parts->takes_segments ? part_slice(e, all.end, 1) : all;
    CountedLoop loop = loop_begin(e, ours.begin, "segments");
    emit_segment(e, running, loop.counter);
    loop_end(e, loop, 1, ours.end);
}

static void emit_scan(Emitter *e, Scan scan, const Running *members, int count)
{
    CountedLoop loop = loop_begin(e, int_constant(e, scan.backwards ? scan.steps - 1 : 0, 1), "steps");
    for (const Running *member = members; member < members + count; member++) {
        Llvm segment = index_sum(e, loop.counter, int_constant(e, -member->loops.first_step, 1));
        Llvm segments = int_constant(e, member->loops.segments, 1);
        LLVMBasicBlockRef after = NULL;
        if (member->loops.segments < scan.steps)
            after = guard_begin(e, LLVMBuildICmp(e->builder, LLVMIntULT, segment, segments, ""));
        emit_segment(e, member, segment);
        if (after)
            guard_end(e, after);
    }
    loop_end(e, loop, scan.backwards ? -1 : 1, int_constant(e, scan.backwards ? -1 : scan.steps, 1));
}

static void prepare_buffers(Emitter *e, BufferList buffers)
{
    FOR_EACH (buffer, buffers) {
        clear_buffer(e, *buffer);
        e->plan.homes[*buffer].cleared.count = 0;
    }
}

/* Counts one operation more, or with `change` -1 one less, for each buffer in the list. */
static void count_buffers(int *counts, BufferList buffers, int change)
{
    FOR_EACH (buffer, buffers) {
        bool is_repeat = false;
        for (const int32_t *earlier = buffers.items; earlier < buffer; earlier++)
            is_repeat |= *earlier == *buffer;
        counts[*buffer] += is_repeat ? 0 : change;
    }
}

static void count_uses(Emitter *e, const Running *member, int change)
{
    count_buffers(e->scan_readers, member->reads, change);
    count_buffers(e->scan_writers, member->writes, change);
}

/* One operation, or the run of them that makes a scan. */
static void emit_group(Emitter *e, const Operation *operations, int count)
{
    Program *program = e->program;
    Running *members = ARENA_NEW(&program->scratch, Running, count), *end = members + count;
    for (int i = 0; i < count; i++) {
        const Operation *operation = &operations[i];
        members[i] = (Running){operation, plan_loops(program, operation), operation_reads(program, operation),
                               operation_writes(program, operation), NULL};
        prepare_buffers(e, members[i].reads);
        prepare_buffers(e, members[i].writes);
        count_uses(e, &members[i], 1);
    }
    Parts parts = plan_parts(program, operations, &members->loops, e->part_rows);
    SetAside outer = parts.count > 1 ? part_begin(e, &parts) : (SetAside){0};
    for (Running *member = members; member < end; member++)
        member->map = member->operation->is_matrix ? NULL : map_begin(e, member->operation, &member->loops);
    if (operations->scan)
        emit_scan(e, program->scans.items[operations->scan], members, count);
    else
        emit_segments(e, members);
    for (const Running *member = members; member < end; member++) {
        if (member->map)
            map_end(e, member->map);
        count_uses(e, member, -1);
    }
    if (parts.count > 1)
        part_end(e, &outer, operations);
}

static Llvm read_clock(Emitter *e)
{
    return call_overloaded(e, "llvm.readcyclecounter", NULL, 0, NULL, 0);
}

static void add_cycles(Emitter *e, Llvm started, int operation)
{
    Llvm cycles =
        LLVMBuildSIToFP(e->builder, LLVMBuildSub(e->builder, read_clock(e), started, ""), e->real, "");
    write_cell(e, WRITE_ADD, buffer_address(e, BUFFER_DIRECTION, operation), cycles);
}

static void add_text_attribute(Emitter *e, const char *name, const char *value)
{
    LLVMAddAttributeAtIndex(
        e->function, (LLVMAttributeIndex)LLVMAttributeFunctionIndex,
        LLVMCreateStringAttribute(e->context, name, (unsigned)strlen(name), value, (unsigned)strlen(value)));
}

void begin_function(Emitter *e, const char *name, LLVMTypeRef result, LLVMTypeRef *arguments, int count)
{
    e->function =
        LLVMAddFunction(e->module, name, LLVMFunctionType(result, arguments, (unsigned)count, false));
    add_attribute(e, e->function, LLVMAttributeFunctionIndex, "nounwind", 0);
    for (int i = 0; i < count; i++)
        if (arguments[i] == e->pointer)
            add_attribute(e, e->function, i + 1, "noalias", 0);
    /* Or spilled vectors would straddle cache lines. */
    add_attribute(e, e->function, LLVMAttributeFunctionIndex, "alignstack", e->target->width == 8 ? 64 : 32);
    /* LLVM only uses the gather instruction when it tunes for a processor where it thinks that fast. */
    add_text_attribute(e, "tune-cpu",
                       e->target->tuning.gathers && e->target->level == LEVEL_AVX2 ? "skylake"
                                                                                   : e->target->cpu);
    /* Without these LLVM splits 512-bit vectors in two, and passes them to SLEEF in the wrong registers. */
    const char *bits = e->target->width == 8 ? "512" : "256";
    add_text_attribute(e, "min-legal-vector-width", bits);
    add_text_attribute(e, "prefer-vector-width", bits);

    e->slots_block = LLVMAppendBasicBlockInContext(e->context, e->function, "slots");
    LLVMBasicBlockRef start = LLVMAppendBasicBlockInContext(e->context, e->function, "start");
    LLVMPositionBuilderAtEnd(e->builder, e->slots_block);
    LLVMBuildBr(e->builder, start);
    LLVMPositionBuilderAtEnd(e->builder, start);
}

static void end_function(Emitter *e)
{
    Llvm target = load_real(e, buffer_address(e, BUFFER_TARGET, 0));
    Llvm is_nan = LLVMBuildFCmp(e->builder, LLVMRealUNO, target, target, "");
    LLVMBuildRet(e->builder, LLVMBuildSelect(e->builder, is_nan, real_constant(e, -INFINITY, 1), target, ""));
}

void emit_program(Emission *emission)
{
    Program *program = emission->program;
    Arena *arena = &program->arena;
    LLVMContextRef context = LLVMGetModuleContext(emission->module);
    int32_t part_rows = emission->target->part_rows ? emission->target->part_rows : USUAL_PART_ROWS;
    Emitter e = {.program = program,
                 .target = emission->target,
                 .module = emission->module,
                 .context = context,
                 .builder = emission->builder,
                 .real = LLVMDoubleTypeInContext(context),
                 .int32 = LLVMInt32TypeInContext(context),
                 .int64 = LLVMInt64TypeInContext(context),
                 .pointer = LLVMPointerTypeInContext(context, 0),
                 .plan = plan_workspace(program, WORKSPACE_HEADER_CELLS, part_rows),
                 .part_rows = part_rows,
                 .registers = ARENA_NEW(arena, Llvm *, program->buffers.count),
                 .invariants = ARENA_NEW(arena, Llvm, program->graph.nodes.count),
                 .scan_writers = ARENA_NEW(arena, int, program->buffers.count),
                 .scan_readers = ARENA_NEW(arena, int, program->buffers.count),
                 .datum_ids = {.pool = &program->pool}};
    e.constants = LLVMAddGlobal(e.module, LLVMInt8TypeInContext(context), CONSTANTS_SYMBOL);
    begin_function(&e, ENTRY_SYMBOL, e.real, (LLVMTypeRef[]){e.pointer, e.pointer, e.pointer, e.pointer}, 4);
    prepare_buffers(&e, (BufferList){(int32_t[]){BUFFER_TARGET, BUFFER_OUTPUT}, 2, 2});
    for (int first = 0, end; first < program->operations.count; first = end) {
        end = operations_group_end(&program->operations, first);
        ArenaMark mark = arena_mark(&program->scratch);
        Llvm started = program->operations.items[first].is_timed ? read_clock(&e) : NULL;
        emit_group(&e, program->operations.items + first, end - first);
        if (started)
            add_cycles(&e, started, first);
        arena_release(&program->scratch, mark);
    }
    end_function(&e);
    emission->constants = gather_constants(&e);
    emission->constant_bytes = e.constant_bytes;
    emission->workspace_cells = (size_t)(e.plan.cells + e.sum_cells);
    emission->has_parts = e.has_parts;
}
