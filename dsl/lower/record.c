#include <math.h>
#include <string.h>

#include "dsl/lower/recorder.h"

enum { MAX_BLOCKS = 1 << 20 }; /* so that addresses are exact in a double */
enum { SLOT_STEPS = 8 };       /* for one row of it, here and in the passes that follow */

static double address_in(int block, int64_t offset)
{
    return (double)(((int64_t)block << 32) + offset);
}

static void check_cells(const Recorder *recorder, int64_t cells)
{
    trap_check(&recorder->program->trap, MAX_CELLS, cells, "what this keeps in memory has");
}

static int add_block(Recorder *recorder, int32_t buffer, int owner)
{
    int block = recorder->blocks.count;
    if (block > MAX_BLOCKS)
        trap_fail(&recorder->program->trap, PMJIT_ERROR_MODEL, recorder->statement,
                  "this needs more than the limit of %d arrays", MAX_BLOCKS);
    POOL_PUSH(recorder->pool, recorder->blocks, (Block){.buffer = buffer, .owner = owner, .parent = block});
    return block;
}

Recorder *recorder_new(Program *program, Graph *graph, Pool *pool, Arena *scratch)
{
    Recorder *recorder = POOL_NEW(pool, Recorder, 1);
    *recorder = (Recorder){.program = program,
                           .graph = graph,
                           .pool = pool,
                           .scratch = scratch,
                           .template_ids = {.pool = pool},
                           .known_results = {.pool = pool}};
    recorder->constants_block = add_block(recorder, BUFFER_CONSTANTS, -1);
    return recorder;
}

void record_statement(Recorder *recorder, Span statement, int group)
{
    recorder->statement = statement;
    recorder->group = group;
}

double record_external(Recorder *recorder, int32_t buffer)
{
    return address_in(add_block(recorder, buffer, -1), 0);
}

void record_place(Recorder *recorder, double address, int64_t offset)
{
    check_cells(recorder, offset);
    recorder->blocks.items[block_of(address)].base = (int32_t)offset;
}

double record_constants(Recorder *recorder, const Domain *domain, Ref value)
{
    Program *program = recorder->program;
    int64_t first = program->buffers.items[BUFFER_CONSTANTS].size, end = first + domain->rows;
    check_cells(recorder, end);
    if (end >= recorder->constants_capacity) {
        recorder->constants_capacity = end + first + 1;
        program->constants = pool_resize(&program->pool, program->constants,
                                         (size_t)recorder->constants_capacity, sizeof(double));
    }
    ArenaMark mark = arena_mark(recorder->scratch);
    for (Rows rows = rows_begin(recorder->graph, recorder->scratch, domain, &value, 1); rows_next(&rows);)
        memcpy(program->constants + first + rows.first, rows_result(&rows, 0),
               (size_t)rows.count * sizeof(double));
    arena_release(recorder->scratch, mark);

    Digest digest =
        digest_add((Digest){0}, program->constants + first, (size_t)domain->rows * sizeof(double));
    int64_t *known = digest_map_at(&recorder->known_results, digest);
    if (*known < 0) {
        *known = (int64_t)address_in(recorder->constants_block, first);
        program->buffers.items[BUFFER_CONSTANTS].size = (int32_t)end;
    }
    return (double)*known;
}

/* ---- Slots ---- */

static bool continues_steps(Slot *slot, double value)
{
    if (slot->count == 0)
        slot->first = value, slot->step = 0;
    if (slot->count == 1 && slot->is_address)
        slot->step = block_of(value) == block_of(slot->first) ? value - slot->first : 0;
    double expected = slot_at(slot, slot->count);
    return value == expected ? signbit(value) == signbit(expected) : isnan(value) && isnan(expected);
}

/* `coming` says how many more rows are sure to follow, so that one large piece allocates just once. */
static void slot_append(Recorder *recorder, Slot *slot, const double *values, int count, int64_t coming)
{
    int done = 0;
    for (; !slot->values && done < count && continues_steps(slot, values[done]); done++)
        slot->count++;
    if (done == count)
        return;
    Pool *pool = &recorder->program->pool; /* the program takes data columns over as they are */
    if (slot->count + count - done > slot->capacity) {
        int64_t needed = slot->count + count - done + coming;
        int64_t capacity = needed > 2 * slot->capacity ? needed : 2 * slot->capacity;
        double *grown = pool_resize(pool, slot->values, (size_t)capacity, sizeof(double));
        for (int64_t row = 0; !slot->values && row < slot->count; row++)
            grown[row] = slot_at(slot, row);
        slot->values = grown;
        slot->capacity = capacity;
    }
    memcpy(slot->values + slot->count, values + done, (size_t)(count - done) * sizeof(double));
    slot->count += count - done;
}

static void truncate_rows(Template *template, int64_t rows)
{
    template->rows = rows;
    for (int i = 0; i < template->slot_count; i++)
        template->slots[i].count = rows;
}

/* ---- Pieces ---- */

typedef struct {
    Template shape; /* its form and nodes */
    Digest digest;
    LIST(Ref) fillers; /* an expression for each slot, and then the one that says which rows to keep */
} Request;

static bool takes_slot(const Node *node, Ref ref, const void *context)
{
    (void)ref, (void)context;
    return node->flags & NODE_DATA || node->op == IR_FETCH;
}

static TemplateNode template_node(Recorder *recorder, Request *request, const WalkNode *at)
{
    Node node = ir_node(recorder->graph, at->ref);
    if (!takes_slot(&node, at->ref, NULL))
        return (TemplateNode){(int32_t)node.op, {at->args[0], at->args[1], at->args[2]}, node.tag};
    bool is_fetch = node.op == IR_FETCH;
    ARENA_PUSH(recorder->scratch, request->fillers, is_fetch ? node.args[0] : at->ref);
    return is_fetch ? (TemplateNode){.op = IR_FETCH, .tag = node.tag} : (TemplateNode){.op = IR_COLUMN};
}

static void describe(Recorder *recorder, Request *request, const WalkNode *nodes, int count, Ref cell,
                     Ref keep)
{
    Template *shape = &request->shape;
    shape->nodes = ARENA_NEW(recorder->scratch, TemplateNode, count);
    shape->node_count = count;
    for (int i = 0; i < count; i++)
        shape->nodes[i] = template_node(recorder, request, &nodes[i]);
    ARENA_PUSH(recorder->scratch, request->fillers, cell);
    shape->slot_count = request->fillers.count;
    ARENA_PUSH(recorder->scratch, request->fillers, keep ? keep : ir_constant(recorder->graph, 1));
    request->digest = digest_add((Digest){0}, &shape->form, sizeof shape->form);
    request->digest = digest_add(request->digest, shape->nodes, (size_t)count * sizeof *shape->nodes);
}

static Request map_request(Recorder *recorder, Yield yield, WriteKind write, Ref value, Ref cell, Ref keep)
{
    Request request = {.shape.form = {.yield = (int32_t)yield, .write = (int32_t)write}};
    Walk walk = walk_until(recorder->graph, recorder->scratch, &value, 1, takes_slot, NULL);
    describe(recorder, &request, walk.nodes, walk.count, cell, keep);
    return request;
}

static int template_for(Recorder *recorder, const Request *request)
{
    int64_t site[] = {(int64_t)recorder->statement.start, recorder->group};
    int64_t *id = digest_map_at(&recorder->template_ids, digest_add(request->digest, site, sizeof site));
    if (*id >= 0)
        return (int)*id;
    Template template = request->shape;
    template.statement = recorder->statement;
    template.nodes = POOL_NEW(recorder->pool, TemplateNode, template.node_count);
    memcpy(template.nodes, request->shape.nodes, (size_t)template.node_count * sizeof *template.nodes);
    template.slots = POOL_NEW(recorder->pool, Slot, template.slot_count);
    for (int i = 0, slot = 0; i < template.node_count; i++)
        if (template.nodes[i].op == IR_FETCH || template.nodes[i].op == IR_COLUMN)
            template.slots[slot++].is_address = template.nodes[i].op == IR_FETCH;
    template.slots[template.slot_count - 1].is_address = true;
    if (template.form.yield == YIELDS_RESULTS)
        template.block = add_block(recorder, 0, recorder->templates.count);
    POOL_PUSH(recorder->pool, recorder->templates, template);
    *id = recorder->templates.count - 1;
    return (int)*id;
}

/* Appends the rows, which write from `base` on. Returns a digest of the work, if it has results. */
static Digest append_rows(Recorder *recorder, Template *template, const Request *request,
                          const Domain *domain, double base)
{
    int slots = template->slot_count;
    Digest digest = request->digest;
    trap_spend_each(&recorder->program->trap, domain->rows, SLOT_STEPS * slots);
    Rows rows = rows_begin(recorder->graph, recorder->scratch, domain, request->fillers.items, slots + 1);
    double *batch = ARENA_NEW(recorder->scratch, double, (size_t)slots *(size_t)rows.pitch);
    bool keeps_all = ir_equals(recorder->graph, request->fillers.items[slots], 1);
    while (rows_next(&rows)) {
        const double *keep = rows_result(&rows, slots);
        double *next = batch;
        for (int slot = 0; slot < slots; slot++) {
            const double *values = rows_result(&rows, slot);
            for (int i = 0; i < rows.count; i++)
                if (keep[i] != 0)
                    *next++ = values[i];
        }
        int kept = (int)((next - batch) / slots);
        if (template->form.yield == YIELDS_RESULTS)
            digest = digest_add(digest, batch, (size_t)(next - batch) * sizeof *batch);
        for (int i = 1; i <= kept; i++)
            next[-i] += base;
        for (int slot = 0; slot < slots; slot++)
            slot_append(recorder, &template->slots[slot], batch + (ptrdiff_t)slot * kept, kept,
                        keeps_all ? domain->rows - rows.first - rows.count : 0);
        template->rows += kept;
        trap_check(&recorder->program->trap, MAX_ROWS, template->rows, "over all its turns, this has");
    }
    return digest;
}

static double record_results(Recorder *recorder, const Request *request, const Domain *domain, int64_t cells)
{
    int owner = template_for(recorder, request);
    Template *template = &recorder->templates.items[owner];
    Block *block = &recorder->blocks.items[template->block];
    check_cells(recorder, block->size + cells);
    int64_t rows_before = template->rows;
    double base = address_in(template->block, block->size);
    Digest digest = append_rows(recorder, template, request, domain, base);

    int64_t *known = digest_map_at(&recorder->known_results, digest_add(digest, &cells, sizeof cells));
    if (*known >= 0) {
        truncate_rows(template, rows_before);
        return (double)*known;
    }
    *known = (int64_t)base;
    block->size += cells;
    POOL_PUSH(recorder->pool, recorder->pieces, (Piece){owner, (int32_t)domain->rows, (int32_t)cells});
    return base;
}

double record_reduction(Recorder *recorder, const Domain *domain, WriteKind kind, Ref cell, int64_t cells,
                        Ref value)
{
    ArenaMark mark = arena_mark(recorder->scratch);
    Request request = map_request(recorder, YIELDS_RESULTS, kind, value, cell, 0);
    double address = record_results(recorder, &request, domain, cells);
    arena_release(recorder->scratch, mark);
    return address;
}

double record_store(Recorder *recorder, const Domain *domain, Ref value)
{
    return record_reduction(recorder, domain, WRITE_STORE, domain_row(recorder->graph, domain), domain->rows,
                            value);
}

/* `k` stands for the last size, which need not be the same on all rows. */
static double record_kernel(Recorder *recorder, const Domain *domain, Kernel kernel, unsigned flags,
                            const int64_t sizes[3], Ref k, const Ref operands[2])
{
    ArenaMark mark = arena_mark(recorder->scratch);
    Graph *graph = recorder->graph;
    WalkNode nodes[5];
    int count = 0;
    for (int i = 0; i < ir_kernels[kernel].operands; i++)
        nodes[count++] = (WalkNode){.ref = operands[i]};
    for (int i = 0; i < 3; i++)
        nodes[count++] = (WalkNode){.ref = i == 2 ? k : ir_constant(graph, (double)sizes[i])};
    int64_t cells = kernel_cells(kernel, flags, MATRIX_C, sizes);
    Request request = {.shape.form = {.is_matrix = true, .kernel = (int32_t)kernel, .flags = flags}};
    describe(recorder, &request, nodes, count, ir_scale(graph, domain_row(graph, domain), (double)cells), 0);
    double address = record_results(recorder, &request, domain, cells * domain->rows);
    arena_release(recorder->scratch, mark);
    return address;
}

double record_call(Recorder *recorder, const Domain *domain, Kernel kernel, unsigned flags,
                   const int64_t sizes[3], const Ref operands[2])
{
    return record_kernel(recorder, domain, kernel, flags, sizes,
                         ir_constant(recorder->graph, (double)sizes[2]), operands);
}

double record_host_call(Recorder *recorder, const Domain *domain, unsigned site, Ref operand,
                        int64_t operand_cells, int64_t result_cells, Ref frame)
{
    int64_t sizes[3] = {operand_cells + result_cells, result_cells};
    return record_kernel(recorder, domain, KERNEL_HOST, site, sizes, frame, (Ref[2]){operand});
}

void record_output(Recorder *recorder, const Domain *domain, double address, Ref value)
{
    ArenaMark mark = arena_mark(recorder->scratch);
    Request request =
        map_request(recorder, YIELDS_OUTPUT, WRITE_STORE, value, domain_row(recorder->graph, domain), 0);
    int owner = template_for(recorder, &request);
    append_rows(recorder, &recorder->templates.items[owner], &request, domain, address);
    arena_release(recorder->scratch, mark);
}

static void append_undoably(Recorder *recorder, const Request *request, const Domain *domain, bool undoable)
{
    int owner = template_for(recorder, request);
    Template *template = &recorder->templates.items[owner];
    if (undoable)
        POOL_PUSH(recorder->pool, recorder->undoable_terms, (Piece){owner, (int32_t)template->rows, 0});
    append_rows(recorder, template, request, domain, 0);
}

void record_term(Recorder *recorder, const Domain *domain, Ref keep, Ref value, bool undoable)
{
    ArenaMark mark = arena_mark(recorder->scratch);
    Request request =
        map_request(recorder, YIELDS_TERM, WRITE_ADD, value, ir_constant(recorder->graph, 0), keep);
    append_undoably(recorder, &request, domain, undoable);
    arena_release(recorder->scratch, mark);
}

void record_write(Recorder *recorder, const Domain *domain, Ref keep, WriteKind kind, Ref address, Ref value,
                  bool undoable)
{
    ArenaMark mark = arena_mark(recorder->scratch);
    Request request = map_request(recorder, YIELDS_RESERVED, kind, value, address, keep);
    append_undoably(recorder, &request, domain, undoable);
    arena_release(recorder->scratch, mark);
}

double record_reserve(Recorder *recorder)
{
    if (recorder->harmless == 0)
        recorder->harmless = record_store(recorder, &(Domain){.rows = 1}, ir_constant(recorder->graph, 1));
    int block = add_block(recorder, 0, -1);
    recorder->blocks.items[block].is_reserved = true;
    return address_in(block, 0);
}

void record_resize(Recorder *recorder, double address, int64_t cells)
{
    check_cells(recorder, cells);
    recorder->blocks.items[block_of(address)].size = cells;
}

void record_find_reads(const Recorder *recorder, double address, bool *is_read)
{
    FOR_EACH (template, recorder->templates)
        for (int slot = 0; template->form.yield != YIELDS_OUTPUT && slot < template->slot_count - 1; slot++)
            for (int64_t row = 0; template->slots[slot].is_address && row < template->rows; row++) {
                double read = slot_at(&template->slots[slot], row);
                if (block_of(read) == block_of(address))
                    memset(is_read + offset_of(read), true, (size_t)template_cells(template, slot, row));
            }
}

double record_seed(Recorder *recorder)
{
    if (recorder->seed == 0)
        recorder->seed = record_external(recorder, BUFFER_DIRECTION);
    recorder->program->buffers.items[BUFFER_DIRECTION].size = 1;
    return recorder->seed;
}

static bool reads_any(const Template *template, const bool *blocks)
{
    for (const Slot *slot = template->slots; slot < template->slots + template->slot_count - 1; slot++)
        for (int64_t row = 0; slot->is_address && row < slot->count && (slot->values || row == 0); row++)
            if (blocks[block_of(slot_at(slot, row))])
                return true;
    return false;
}

Span record_random_term(Recorder *recorder)
{
    if (recorder->seed == 0)
        return (Span){0};
    bool *is_random = ARENA_NEW(recorder->scratch, bool, recorder->blocks.count);
    is_random[block_of(recorder->seed)] = true;
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        FOR_EACH (template, recorder->templates)
            if (template->form.yield == YIELDS_RESULTS && !is_random[template->block] &&
                reads_any(template, is_random))
                has_grown = is_random[template->block] = true;
    }
    FOR_EACH (template, recorder->templates)
        if (template->form.yield == YIELDS_TERM && reads_any(template, is_random))
            return template->statement;
    return (Span){0};
}

int record_mark_terms(const Recorder *recorder)
{
    return recorder->undoable_terms.count;
}

void record_undo_terms(Recorder *recorder, int mark)
{
    while (recorder->undoable_terms.count > mark) {
        Piece before = recorder->undoable_terms.items[--recorder->undoable_terms.count];
        truncate_rows(&recorder->templates.items[before.owner], before.rows);
    }
}

void record_keep_terms(Recorder *recorder)
{
    recorder->undoable_terms.count = 0;
}
