/* Making programs and their operations. */
#include "dsl/ir/program.h"

#include "lib/base/memory.h"

#define KERNEL_INFO(id, function, operands) [KERNEL_##id] = {#function, function, operands, NULL},
#define HOST_KERNEL_INFO(id, function, operands) [KERNEL_##id] = {#function, NULL, operands, function},
const KernelInfo ir_kernels[KERNEL_COUNT] = {IR_KERNELS(KERNEL_INFO) IR_HOST_KERNELS(HOST_KERNEL_INFO)};

int64_t kernel_cells(Kernel kernel, unsigned flags, int matrix, const int64_t sizes[3])
{
    int64_t m = sizes[0], n = sizes[1], k = sizes[2];
    switch (kernel) {
    case KERNEL_PRODUCT: return matrix == MATRIX_A ? m * k : matrix == MATRIX_B ? k * n : m * n;
    case KERNEL_ADD: return m * n;
    case KERNEL_SOLVE_LOWER:
    case KERNEL_SOLVE: return matrix != MATRIX_A ? m * n : flags & MATRIX_FROM_RIGHT ? n * n : m * m;
    case KERNEL_CHOLESKY: return m * m + (matrix == MATRIX_C);
    case KERNEL_LOGDET: return matrix == MATRIX_C ? 1 : m * m;
    case KERNEL_MARKOV_CHOLESKY: return m * markov_record(k) + (matrix == MATRIX_C);
    case KERNEL_MARKOV_CHOLESKY_ADJOINT: return m * markov_record(k);
    case KERNEL_MARKOV_SQUARES:
        if (matrix != MATRIX_C)
            return m * (matrix == MATRIX_A ? markov_record(k) : n);
        return 1 + (flags & MATRIX_SLOPES_BY_A ? m * markov_record(k) : 0) +
               (flags & MATRIX_SLOPES_BY_B ? m * n : 0);
    case KERNEL_HOST:
    case KERNEL_HOST_TANGENT: return matrix == MATRIX_C ? n : m - n;
    case KERNEL_HOST_ADJOINT: return matrix == MATRIX_B ? n : m - n;
    case KERNEL_HOST_CURVATURE: return matrix == MATRIX_A ? 2 * (m - n) : matrix == MATRIX_B ? n : m - n;
    default: return m * m;
    }
}

int64_t kernel_scratch(Kernel kernel, int64_t m)
{
    if (kernel >= KERNEL_MARKOV_CHOLESKY)
        return m * MARKOV_SCRATCH;
    if (ir_kernels[kernel].host)
        return m;
    bool pivots = kernel == KERNEL_SOLVE || kernel == KERNEL_LOGDET || kernel == KERNEL_INVERSE_TRANSPOSE;
    return pivots ? m * (m + 1) : kernel == KERNEL_CHOLESKY_ADJOINT ? m * m : 0;
}

void matrix_sizes(const Program *program, const MatrixCall *call, int32_t row, int64_t sizes[3])
{
    for (int i = 0; i < 3; i++)
        sizes[i] = index_at(program, call->sizes[i], row);
}

Program *program_new(void)
{
    Program *program = mem_alloc(1, sizeof *program);
    if (!program)
        return NULL;
    program->pool.trap = program->arena.trap = program->scratch.trap = &program->trap;
    program->graph.pool = program->pattern_ids.pool = program->column_ids.pool = &program->pool;
    return program;
}

void program_begin(Program *program, bool simplifies)
{
    program->graph.simplifies = simplifies;
    for (int buffer = 0; buffer < BUFFER_FIRST_TEMPORARY; buffer++)
        program_add_buffer(program, buffer == BUFFER_TARGET);
    program_add_scan(program, (Scan){0});
    POOL_PUSH(&program->pool, program->patterns, (Pattern){.stride = 0});
    POOL_PUSH(&program->pool, program->patterns, (Pattern){.stride = 1});
}

void program_free(Program *program)
{
    if (!program)
        return;
    pool_free(&program->pool);
    arena_free(&program->arena);
    arena_free(&program->scratch);
    mem_free(program);
}

void program_check_cells(Program *program, int64_t size)
{
    trap_check(&program->trap, MAX_CELLS, size, "an array of the model has");
    if (size > PROGRAM_MAX_CELLS)
        trap_fail(&program->trap, PMJIT_ERROR_MODEL, (Span){0},
                  "the model needs an array of %lld cells, and the limit is %d", (long long)size,
                  PROGRAM_MAX_CELLS);
}

int32_t program_add_buffer(Program *program, int64_t size)
{
    program_check_cells(program, size);
    POOL_PUSH(&program->pool, program->buffers, (Buffer){.size = (int32_t)size});
    return program->buffers.count - 1;
}

Access program_add_constants(Program *program, int64_t count)
{
    int32_t first = program->buffers.items[BUFFER_CONSTANTS].size;
    program_check_cells(program, first + count);
    program->constants =
        pool_resize(&program->pool, program->constants, (size_t)(first + count), sizeof(double));
    program->buffers.items[BUFFER_CONSTANTS].size += (int32_t)count;
    return (Access){BUFFER_CONSTANTS, {first, PATTERN_UNIFORM}};
}

int program_add_scan(Program *program, Scan scan)
{
    POOL_PUSH(&program->pool, program->scans, scan);
    return program->scans.count - 1;
}

unsigned program_host_site(Program *program, HostSite site)
{
    FOR_EACH (known, program->host_sites)
        if (known->function == site.function && known->place.start == site.place.start)
            return (unsigned)(known - program->host_sites.items);
    POOL_PUSH(&program->pool, program->host_sites, site);
    return (unsigned)program->host_sites.count - 1;
}

Operation map_like(const Operation *like)
{
    return (Operation){.rows = like->rows,
                       .statement = like->statement,
                       .scan = like->scan,
                       .step = like->step,
                       .is_derivative = like->is_derivative};
}

void map_write(Program *program, Operation *map, WriteKind kind, Access to, Ref value)
{
    trap_spend(&program->trap, kind == WRITE_ADD ? map->writes.count : 0);
    if (kind == WRITE_ADD)
        FOR_EACH (write, map->writes)
            if (write->kind == kind && write->to.buffer == to.buffer &&
                index_equal(write->to.index, to.index)) {
                write->value = ir_add(&program->graph, write->value, value);
                return;
            }
    ARENA_PUSH(&program->arena, map->writes, (Write){kind, to, value});
}

Walk map_walk(Program *program, const Operation *map)
{
    Ref *roots = ARENA_NEW(&program->scratch, Ref, map->writes.count);
    for (int i = 0; i < map->writes.count; i++)
        roots[i] = map->writes.items[i].value;
    return walk_from(&program->graph, &program->scratch, roots, map->writes.count);
}

void map_remake(Program *program, Operation *map, const Walk *walk, Ref *remade)
{
    walk_remake_rest(&program->graph, walk, remade);
    for (int i = 0; i < map->writes.count; i++)
        map->writes.items[i].value = remade[walk->roots[i]];
}

BufferList operation_reads(Program *program, const Operation *operation)
{
    BufferList buffers = {0};
    for (int i = 0; operation->is_matrix && i < ir_kernels[operation->call.kernel].operands; i++)
        ARENA_PUSH(&program->scratch, buffers, operation->call.matrices[i].buffer);
    Walk walk = map_walk(program, operation);
    for (int i = 0; i < walk.count; i++) {
        Node node = ir_node(&program->graph, walk.nodes[i].ref);
        if (node.op == IR_LOAD)
            ARENA_PUSH(&program->scratch, buffers, load_access(&node).buffer);
    }
    return buffers;
}

BufferList operation_writes(Program *program, const Operation *operation)
{
    BufferList buffers = {0};
    if (operation->is_matrix)
        ARENA_PUSH(&program->scratch, buffers, operation->call.matrices[MATRIX_C].buffer);
    FOR_EACH (write, operation->writes)
        ARENA_PUSH(&program->scratch, buffers, write->to.buffer);
    return buffers;
}

static bool holds(BufferList buffers, int32_t wanted)
{
    FOR_EACH (buffer, buffers)
        if (*buffer == wanted)
            return true;
    return false;
}

bool operation_does_read(Program *program, const Operation *operation, int32_t buffer)
{
    return holds(operation_reads(program, operation), buffer);
}

const Operation *whole_buffer_writer(Program *program, int32_t buffer)
{
    const Operation *writer = NULL;
    FOR_EACH (operation, program->operations) {
        if (!holds(operation_writes(program, operation), buffer))
            continue;
        if (writer)
            return NULL;
        writer = operation;
    }
    bool is_plain = writer && !writer->scan && writer->writes.count == 1 &&
                    writer->rows == program->buffers.items[buffer].size &&
                    writer->writes.items[0].kind == WRITE_STORE &&
                    index_equal(writer->writes.items[0].to.index, (Index){0, PATTERN_CONSECUTIVE});
    return is_plain ? writer : NULL;
}

void mark_written_buffers(const Program *program, int first, int end, bool *marks, bool mark)
{
    for (int i = first; i < end; i++) {
        const Operation *operation = &program->operations.items[i];
        if (operation->is_matrix)
            marks[operation->call.matrices[MATRIX_C].buffer] = mark;
        FOR_EACH (write, operation->writes)
            marks[write->to.buffer] = mark;
    }
}

int operations_group_end(const Operations *operations, int first)
{
    int scan = operations->items[first].scan, end = first + 1;
    while (scan && end < operations->count && operations->items[end].scan == scan)
        end++;
    return end;
}
