/* In `target += c * sum(f)` the sum's adjoint is known beforehand, so each row of it can be a term of the
 * target: one loop then does the work of a forward and a backward one, and the passes on terms see it. */
#include "dsl/passes/passes.h"
#include "dsl/passes/terms.h"

typedef struct {
    int reads, writes;
    Operation *writer;
} BufferUse;

static BufferUse *find_uses(Program *program)
{
    BufferUse *uses = ARENA_NEW(&program->scratch, BufferUse, program->buffers.count);
    FOR_EACH (operation, program->operations) {
        BufferList reads = operation_reads(program, operation), writes = operation_writes(program, operation);
        FOR_EACH (buffer, reads)
            uses[*buffer].reads++;
        FOR_EACH (buffer, writes)
            uses[*buffer] = (BufferUse){uses[*buffer].reads, uses[*buffer].writes + 1, operation};
    }
    return uses;
}

/* The map that makes the sums which the term loads, each just once; or NULL. */
static Operation *summing_map(const Program *program, const BufferUse *uses, const Operation *map, Term term)
{
    Node node = ir_node(&program->graph, term.value);
    if (node.op != IR_LOAD)
        return NULL;
    Access access = load_access(&node);
    BufferUse use = uses[access.buffer];
    bool reads_each = program->buffers.items[access.buffer].size == map->rows &&
                      (map->rows == 1 || access.index.pattern == PATTERN_CONSECUTIVE);
    bool is_sum = use.writes == 1 && !use.writer->scan && use.writer->writes.count == 1 &&
                  use.writer->writes.items[0].kind == WRITE_ADD;
    return reads_each && is_sum && use.reads == 1 ? use.writer : NULL;
}

static bool is_used_in_others(Program *program, Terms terms, const Term *term)
{
    FOR_EACH (other, terms) {
        Walk walk = walk_from(&program->graph, &program->scratch, &other->value, 1);
        if (other != term && walk_holds(&walk, term->value))
            return true;
    }
    return false;
}

static void distribute_in(Program *program, const BufferUse *uses, Operation *map)
{
    Graph *graph = &program->graph;
    Terms terms = terms_of_target(program, map->writes.items[0].value);
    Ref rest = ir_constant(graph, 0);
    bool has_changed = false;
    FOR_EACH (term, terms) {
        Operation *summing = summing_map(program, uses, map, *term);
        if (!summing || is_used_in_others(program, terms, term)) {
            rest = add_term(graph, rest, *term);
            continue;
        }
        Write *write = summing->writes.items;
        *write =
            (Write){WRITE_ADD, {.buffer = BUFFER_TARGET}, ir_scale(graph, write->value, term->coefficient)};
        has_changed = true;
    }
    if (has_changed)
        map->writes.items[0].value = rest;
}

/* Backwards, so that sums within sums follow. */
void pass_distribute(Program *program)
{
    const BufferUse *uses = find_uses(program);
    for (int i = program->operations.count - 1; i >= 0; i--) {
        ArenaMark mark = arena_mark(&program->scratch);
        if (only_adds_terms(&program->operations.items[i]))
            distribute_in(program, uses, &program->operations.items[i]);
        arena_release(&program->scratch, mark);
    }
}
