#include "dsl/passes/passes.h"

static Operation live_part(Program *program, const Operation *operation, const bool *is_live)
{
    Operation part = *operation;
    if (part.is_matrix) {
        part.rows = is_live[part.call.matrices[MATRIX_C].buffer] ? part.rows : 0;
        return part;
    }
    part.writes.items = ARENA_NEW(&program->scratch, Write, operation->writes.count);
    part.writes.count = 0;
    FOR_EACH (write, operation->writes)
        if (is_live[write->to.buffer])
            part.writes.items[part.writes.count++] = *write;
    part.rows = part.writes.count ? part.rows : 0;
    return part;
}

void pass_prune(Program *program)
{
    bool *is_live = ARENA_NEW(&program->scratch, bool, program->buffers.count);
    is_live[BUFFER_TARGET] = is_live[BUFFER_OUTPUT] = true;
    /* A scan reads what its later operations write, so one sweep backwards may not be enough. */
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (int i = program->operations.count - 1; i >= 0; i--) {
            ArenaMark mark = arena_mark(&program->scratch);
            Operation part = live_part(program, &program->operations.items[i], is_live);
            BufferList reads = part.rows ? operation_reads(program, &part) : (BufferList){0};
            FOR_EACH (buffer, reads) {
                has_grown |= !is_live[*buffer];
                is_live[*buffer] = true;
            }
            arena_release(&program->scratch, mark);
        }
    }
    int kept = 0;
    FOR_EACH (operation, program->operations) {
        Operation part = live_part(program, operation, is_live);
        for (int i = 0; i < part.writes.count; i++)
            operation->writes.items[i] = part.writes.items[i];
        operation->writes.count = part.writes.count;
        if (part.rows)
            program->operations.items[kept++] = *operation;
    }
    program->operations.count = kept;
}
