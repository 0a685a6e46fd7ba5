/* Computes `f(a[index])` as `f(a)[index]` where that is less work. One rule covers what no row changes, what
 * follows one axis of a broadcast, and what follows a group index: the node has few distinct rows. The new
 * map has just the rows that some old row had, so it cannot bring in a NaN from a cell that none reads. */
#include <string.h>

#include "dsl/passes/loops/sharing.h"
#include "dsl/passes/passes.h"

/* In the units of ir_ops: a gather and the scatter of its adjoint, and a loop's start and end. */
enum { GATHER_COST = 12, LOOP_COST = 200 };

typedef struct {
    Program *program;
    Operations result;
    const bool *is_in_scan;  /* by buffer: whether the scan at hand writes it */
    LIST(Ref) uniform_loads; /* by node: where an earlier map left its value */
} Hoister;

typedef struct {
    double cost; /* of its tree, with its derivative */
    bool needs_scan, is_needed;
} NodeFacts;

static NodeFacts *gather_facts(const Hoister *hoister, const Operation *map, const Walk *walk)
{
    Program *program = hoister->program;
    NodeFacts *facts = ARENA_NEW(&program->scratch, NodeFacts, walk->count);
    for (int position = 0; position < walk->count; position++) {
        const WalkNode *at = &walk->nodes[position];
        Node node = ir_node(&program->graph, at->ref);
        NodeFacts *own = &facts[position];
        own->cost = node.axes ? 2 * ir_ops[node.op].cost : 0;
        if (node.op == IR_LOAD) {
            Access access = load_access(&node);
            own->needs_scan = map->scan && hoister->is_in_scan[access.buffer];
            own->cost = program->patterns.items[access.index.pattern].rows ? GATHER_COST : own->cost;
        }
        for (int i = 0; i < at->arity; i++) {
            own->needs_scan |= facts[at->args[i]].needs_scan;
            own->cost += i == 0 || at->args[i] != at->args[0] ? facts[at->args[i]].cost : 0;
        }
    }
    for (int i = 0; i < map->writes.count; i++)
        facts[walk->roots[i]].is_needed = true;
    return facts;
}

static bool pays_to_hoist(const Operation *map, Node node, NodeFacts facts, Classes classes)
{
    if (node.flags & NODE_DATA || ir_ops[node.op].cost == 0 || ir_ops[node.op].arity == 0 || facts.needs_scan)
        return false;
    if (classes.count == 1 || map->scan)
        return true;
    return facts.cost * (map->rows - classes.count) > (double)GATHER_COST * map->rows + LOOP_COST;
}

static Ref *uniform_load_of(Hoister *hoister, Ref node)
{
    while (hoister->uniform_loads.count <= node)
        POOL_PUSH(&hoister->program->pool, hoister->uniform_loads, 0);
    return &hoister->uniform_loads.items[node];
}

static Index index_of_classes(Program *program, Classes classes, int32_t rows)
{
    if (!classes.of_row)
        return index_strided(program, 0, classes.count > 1, rows);
    int32_t *copy = POOL_NEW(&program->pool, int32_t, rows);
    return index_from(program, memcpy(copy, classes.of_row, (size_t)rows * sizeof *copy), rows);
}

/* Adds the node to the map for its division, and returns the load that takes its place. */
static Ref move_node(Hoister *hoister, Operation *smaller, Ref node, Classes classes)
{
    Program *program = hoister->program;
    if (classes.count == 1 && *uniform_load_of(hoister, node))
        return *uniform_load_of(hoister, node);
    Access access = {program_add_buffer(program, classes.count),
                     index_of_classes(program, classes, smaller->rows)};
    map_write(program, smaller, WRITE_STORE, access, node);
    Ref load = program_load(program, access);
    if (classes.count == 1)
        *uniform_load_of(hoister, node) = load;
    return load;
}

/* Changes the map, and appends the maps that must now run before it. */
static void hoist_from(Hoister *hoister, Operation *map)
{
    Program *program = hoister->program;
    if (map->is_matrix || map->rows == 1)
        return;
    ArenaMark mark = arena_mark(&program->scratch);
    Walk walk = map_walk(program, map);
    Sharing sharing = find_sharing(program, &walk, map->rows);
    NodeFacts *facts = gather_facts(hoister, map, &walk);
    Ref *remade = ARENA_NEW(&program->scratch, Ref, walk.count);
    Operation *smaller = ARENA_NEW(&program->scratch, Operation, sharing.divisions.count);
    for (int division = 0; division < sharing.divisions.count; division++)
        smaller[division] = (Operation){.rows = map->rows, .statement = map->statement};

    for (int position = walk.count - 1; position >= 0; position--) {
        const WalkNode *at = &walk.nodes[position];
        int division = sharing.of_node[position];
        /* Out of a scan, rows that are nearly all distinct are better kept in their order. */
        if (map->scan && sharing.divisions.items[division].count > map->rows / 4 && division != SHARED_BY_ALL)
            division = SHARED_BY_NONE;
        Classes classes = sharing.divisions.items[division];
        if (facts[position].is_needed &&
            pays_to_hoist(map, ir_node(&program->graph, at->ref), facts[position], classes))
            remade[position] = move_node(hoister, &smaller[division], at->ref, classes);
        for (int i = 0; !remade[position] && i < at->arity; i++)
            facts[at->args[i]].is_needed |= facts[position].is_needed;
    }
    map_remake(program, map, &walk, remade);
    for (int division = 0; division < sharing.divisions.count; division++) {
        if (smaller[division].writes.count == 0)
            continue;
        map_keep_one_of_each(program, &smaller[division], sharing.divisions.items[division]);
        hoist_from(hoister, &smaller[division]);
        POOL_PUSH(&program->pool, hoister->result, smaller[division]);
    }
    sharing_free(program, &sharing);
    arena_release(&program->scratch, mark);
}

static void hoist(Program *program, bool only_from_scans)
{
    bool *is_in_scan = ARENA_NEW(&program->scratch, bool, program->buffers.count);
    Hoister hoister = {.program = program, .is_in_scan = is_in_scan};
    Operation *operations = program->operations.items;
    for (int first = 0, end; first < program->operations.count; first = end) {
        end = operations_group_end(&program->operations, first);
        mark_written_buffers(program, first, end, is_in_scan, true);
        for (int i = first; i < end && (operations[i].scan || !only_from_scans); i++)
            hoist_from(&hoister, &operations[i]);
        mark_written_buffers(program, first, end, is_in_scan, false);
        for (int i = first; i < end; i++)
            POOL_PUSH(&program->pool, hoister.result, operations[i]);
    }
    pool_release(&program->pool, hoister.uniform_loads.items);
    program_replace_operations(program, hoister.result);
}

void pass_hoist(Program *program)
{
    hoist(program, false);
}

void pass_hoist_from_scans(Program *program)
{
    hoist(program, true);
}
