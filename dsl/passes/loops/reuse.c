/* The backward half of the adjoint, and any map that shares a lazy array with another, would compute again
 * what has been computed. Where that is costly, the first map stores it and the later one loads it. */
#include "dsl/passes/passes.h"

enum { CHEAPEST_SAVED = 6 };

typedef struct {
    int operation; /* the last that computes the node, plus 1 */
    Ref load;      /* of where that one stores it, or 0 */
} Computed;

typedef struct {
    Ref node, load;
} Replacement;

typedef LIST(Replacement) Replacements;

static bool is_streamed(const Program *program, Access access)
{
    return !program->patterns.items[access.index.pattern].rows && access.buffer >= BUFFER_FIRST_TEMPORARY;
}

static Ref earlier_value(Program *program, Computed *computed, Ref ref, const Operation *map)
{
    Node node = ir_node(&program->graph, ref);
    Operation *earlier = computed->operation ? &program->operations.items[computed->operation - 1] : NULL;
    if (!earlier || earlier->rows != map->rows || (map->scan && earlier->scan == map->scan))
        return 0;
    if (!computed->load && ir_ops[node.op].cost >= CHEAPEST_SAVED) {
        Access access = {program_add_buffer(program, map->rows), {0, PATTERN_CONSECUTIVE}};
        map_write(program, earlier, WRITE_STORE, access, ref);
        computed->load = program_load(program, access);
    }
    return computed->load;
}

static void find_reusable(Program *program, int index, Computed *computed, Replacements *replacements)
{
    Operation *map = &program->operations.items[index];
    Walk walk = map_walk(program, map);
    Ref *remade = ARENA_NEW(&program->scratch, Ref, walk.count);
    bool *is_needed = ARENA_NEW(&program->scratch, bool, walk.count);
    for (int i = 0; i < map->writes.count; i++)
        is_needed[walk.roots[i]] = true;
    for (int position = walk.count - 1; position >= 0; position--) {
        const WalkNode *at = &walk.nodes[position];
        /* What no row changes is the emitter's to remember. */
        if (!is_needed[position] || !at->arity || !ir_axes(&program->graph, at->ref))
            continue;
        remade[position] = earlier_value(program, &computed[at->ref], at->ref, map);
        for (int i = 0; !remade[position] && i < at->arity; i++)
            is_needed[at->args[i]] = true;
        if (!remade[position])
            computed[at->ref] = (Computed){index + 1, 0};
    }
    for (int i = 0; i < map->writes.count; i++) {
        Write write = map->writes.items[i];
        if (write.kind == WRITE_STORE && is_streamed(program, write.to) &&
            computed[write.value].operation == index + 1)
            computed[write.value].load = program_load(program, write.to);
    }
    for (int position = 0; position < walk.count; position++)
        if (remade[position])
            ARENA_PUSH(&program->scratch, *replacements,
                       (Replacement){walk.nodes[position].ref, remade[position]});
}

static void replace_in(Program *program, Operation *map, Replacements replacements)
{
    Walk walk = map_walk(program, map);
    Ref *remade = ARENA_NEW(&program->scratch, Ref, walk.count);
    for (int position = 0; position < walk.count; position++)
        FOR_EACH (replacement, replacements)
            remade[position] =
                replacement->node == walk.nodes[position].ref ? replacement->load : remade[position];
    map_remake(program, map, &walk, remade);
}

/* Nothing is replaced until all is decided, since nodes are recognised by their Refs. */
void pass_reuse(Program *program)
{
    Computed *computed = ARENA_NEW(&program->scratch, Computed, program->graph.nodes.count);
    Replacements *replacements = ARENA_NEW(&program->scratch, Replacements, program->operations.count);
    for (int i = 0; i < program->operations.count; i++)
        find_reusable(program, i, computed, &replacements[i]);
    for (int i = 0; i < program->operations.count; i++)
        if (replacements[i].count)
            replace_in(program, &program->operations.items[i], replacements[i]);
}
