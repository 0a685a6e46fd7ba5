/* A map in parts: a function of its own runs one part, and the main one then takes in the parts' sums. */
#include "jit/emit/emitter.h"

enum { CODE_ARGUMENTS = 4, ARGUMENT_PART = 4, ARGUMENT_SUMS = 5 };

Llvm part_sums(Emitter *e)
{
    return LLVMGetParam(e->function, ARGUMENT_SUMS);
}

Slice part_slice(Emitter *e, Llvm count, int step)
{
    Llvm part = LLVMGetParam(e->function, ARGUMENT_PART), parts = int_constant(e, e->parts->count, 1),
         ends[2];
    for (int i = 0; i < 2; i++) {
        Llvm scaled = LLVMBuildNSWMul(e->builder, count, index_sum(e, part, int_constant(e, i, 1)), "");
        ends[i] = LLVMBuildUDiv(e->builder, scaled, parts, "");
        ends[i] = step > 1 ? LLVMBuildNSWMul(e->builder, ends[i], int_constant(e, step, 1), "") : ends[i];
    }
    return (Slice){ends[0], ends[1]};
}

SetAside part_begin(Emitter *e, const Parts *parts)
{
    SetAside outer = {e->function, e->slots_block, LLVMGetInsertBlock(e->builder), e->invariants, e->exps};
    e->parts = parts;
    e->invariants = ARENA_NEW(&e->program->scratch, Llvm, e->program->graph.nodes.count);
    e->exps = (Refs){0};
    LLVMTypeRef arguments[] = {e->pointer, e->pointer, e->pointer, e->pointer, e->int64, e->pointer};
    begin_function(e, "part", LLVMVoidTypeInContext(e->context), arguments, ARGUMENT_SUMS + 1);
    LLVMSetLinkage(e->function, LLVMInternalLinkage);
    return outer;
}

static void add_copy(Emitter *e, const Write *write, WriteCopy copy, int64_t sums)
{
    Llvm to = buffer_address(e, write->to.buffer, copy.first),
         from = workspace_address(e, sums + copy.offset);
    Llvm zero = int_constant(e, 0, 1);
    CountedLoop loop = copy.count > 1 ? loop_begin(e, zero, "sums") : (CountedLoop){zero, NULL};
    write_cell(e, WRITE_ADD, cell_address(e, to, loop.counter),
               load_real(e, cell_address(e, from, loop.counter)));
    if (copy.count > 1)
        loop_end(e, loop, 1, int_constant(e, copy.count, 1));
}

void part_end(Emitter *e, const SetAside *outer, const Operation *map)
{
    const Parts *parts = e->parts;
    Llvm part = e->function, arguments[CODE_ARGUMENTS + 4];
    LLVMBuildRetVoid(e->builder);
    e->parts = NULL;
    e->function = outer->function;
    e->slots_block = outer->slots_block;
    e->invariants = outer->invariants;
    e->exps = outer->exps;
    LLVMPositionBuilderAtEnd(e->builder, outer->block);

    int64_t sums = e->plan.cells, cells = parts->count * parts->sum_cells;
    e->sum_cells = cells > e->sum_cells ? cells : e->sum_cells;
    e->has_parts = true;
    for (unsigned i = 0; i < CODE_ARGUMENTS; i++)
        arguments[i] = LLVMGetParam(e->function, i);
    arguments[CODE_ARGUMENTS] = part;
    arguments[CODE_ARGUMENTS + 1] = int_constant(e, parts->count, 1);
    arguments[CODE_ARGUMENTS + 2] = workspace_address(e, sums);
    arguments[CODE_ARGUMENTS + 3] = int_constant(e, parts->sum_cells, 1);
    call_external(e, "map_in_parts", LLVMVoidTypeInContext(e->context), arguments, CODE_ARGUMENTS + 4, false);
    for (int i = 0; i < map->writes.count; i++) {
        if (parts->copies[i].is_copied)
            add_copy(e, &map->writes.items[i], parts->copies[i], sums);
    }
}
