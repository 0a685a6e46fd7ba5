/* Makes the recorded templates into operations: blocks become buffers, and slots indices and columns. */
#include "dsl/ir/group.h"
#include "dsl/lower/recorder.h"

static int root_block(Recorder *recorder, int block)
{
    Block *blocks = recorder->blocks.items;
    while (blocks[block].parent != block)
        block = blocks[block].parent = blocks[blocks[block].parent].parent;
    return block;
}

/* A load reads one buffer, so all the results that one slot points at must lie in the same. */
static void join_blocks(Recorder *recorder, const Slot *slot)
{
    for (int64_t row = 1; slot->is_address && slot->values && row < slot->count; row++) {
        int a = root_block(recorder, block_of(slot->values[row - 1]));
        int b = root_block(recorder, block_of(slot->values[row]));
        if (holds_results(&recorder->blocks.items[a]))
            recorder->blocks.items[a > b ? a : b].parent = a > b ? b : a;
    }
}

/* Joined blocks lie in the order of their making. A recurrence's start is then just before its later
 * values, so that "the previous one" is a plain stride. */
static void make_buffers(Recorder *recorder)
{
    Program *program = recorder->program;
    FOR_EACH (template, recorder->templates)
        for (int slot = 0; slot < template->slot_count; slot++)
            join_blocks(recorder, &template->slots[slot]);
    int64_t *sizes = ARENA_NEW(recorder->scratch, int64_t, recorder->blocks.count);
    for (int id = 0; id < recorder->blocks.count; id++) {
        Block *block = &recorder->blocks.items[id];
        if (!holds_results(block))
            continue;
        block->base = (int32_t)sizes[root_block(recorder, id)];
        sizes[root_block(recorder, id)] += block->size;
    }
    for (int id = 0; id < recorder->blocks.count; id++) {
        Block *block = &recorder->blocks.items[id];
        int root = root_block(recorder, id);
        if (!holds_results(block))
            continue;
        block->buffer =
            root == id ? program_add_buffer(program, sizes[id]) : recorder->blocks.items[root].buffer;
        program->buffers.items[block->buffer].holds_maxima =
            block->owner >= 0 && recorder->templates.items[block->owner].form.write == WRITE_MAX;
    }
}

static Index index_of(Recorder *recorder, Slot *slot)
{
    Program *program = recorder->program;
    int32_t rows = (int32_t)slot->count, listed = slot->values ? rows : 1;
    int32_t *cells = POOL_NEW(&program->pool, int32_t, listed);
    for (int32_t row = 0; row < listed; row++) {
        double value = slot_at(slot, row);
        cells[row] = offset_of(value) + (slot->is_address ? recorder->blocks.items[block_of(value)].base : 0);
    }
    Index index = index_from(program, cells, listed);
    if (!slot->values)
        return index_strided(program, index.base, (int32_t)slot->step, rows);
    pool_release(&program->pool, slot->values);
    return index;
}

static Access access_of(Recorder *recorder, Slot *slot)
{
    int32_t buffer = recorder->blocks.items[block_of(slot_at(slot, 0))].buffer;
    return (Access){buffer, index_of(recorder, slot)};
}

static Ref link_node(Recorder *recorder, const TemplateNode *node, const Ref *made, Slot **slot)
{
    Program *program = recorder->program;
    Graph *graph = &program->graph;
    if (node->op == IR_FETCH)
        return program_load(program, access_of(recorder, (*slot)++));
    if (node->op == IR_COLUMN) {
        const Slot *data = (*slot)++;
        return data->values ? column_from(program, data->values, (int32_t)data->count)
                            : ir_constant(graph, data->first);
    }
    Ref args[3] = {0};
    for (int i = 0; i < ir_ops[node->op].arity; i++)
        args[i] = made[node->args[i]];
    if (node->op == IR_SPECIAL)
        return ir_special(graph, node->tag, args[0], args[1], args[2]);
    return ir_op(graph, (IrOp)node->op, args[0], args[1], args[2]);
}

static void link_map(Recorder *recorder, const Template *template, Operation *map)
{
    Ref *made = ARENA_NEW(recorder->scratch, Ref, template->node_count);
    Slot *slot = template->slots;
    for (int i = 0; i < template->node_count; i++)
        made[i] = link_node(recorder, &template->nodes[i], made, &slot);
    Access to =
        template->form.yield == YIELDS_TERM ? (Access){.buffer = BUFFER_TARGET} : access_of(recorder, slot);
    map_write(recorder->program, map, (WriteKind) template->form.write, to, made[template->node_count - 1]);
}

static MatrixCall link_call(Recorder *recorder, const Template *template)
{
    MatrixCall call = {.kernel = (Kernel) template->form.kernel, .flags = template->form.flags};
    Slot *slot = template->slots;
    for (int i = 0; i < ir_kernels[call.kernel].operands; i++)
        call.matrices[i] = access_of(recorder, slot++);
    for (int i = 0; i < 3; i++)
        call.sizes[i] = index_of(recorder, slot++);
    call.matrices[MATRIX_C] = access_of(recorder, slot);
    return call;
}

void record_finish(Recorder *recorder)
{
    Program *program = recorder->program;
    const Placement *placements = schedule_templates(recorder);
    make_buffers(recorder);
    for (const Placement *at = placements; at < placements + recorder->templates.count; at++) {
        const Template *template = &recorder->templates.items[at->owner];
        if (template->rows == 0)
            continue;
        Operation operation = {.rows = (int32_t)template->rows,
                               .statement = template->statement,
                               .scan = at->scan,
                               .is_matrix = template->form.is_matrix};
        if (operation.is_matrix)
            operation.call = link_call(recorder, template);
        else
            link_map(recorder, template, &operation);
        if (at->scan) {
            operation.step = index_from(program, at->steps, operation.rows);
            int32_t *order = rows_sorted_by(program, operation.step, operation.rows);
            if (order)
                operation_select_rows(program, &operation, order, operation.rows);
            pool_release(&program->pool, order);
        }
        POOL_PUSH(&program->pool, program->operations, operation);
    }
}
