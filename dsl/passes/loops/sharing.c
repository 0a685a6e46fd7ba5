#include "dsl/passes/loops/sharing.h"

typedef struct {
    int a, b, both; /* `b` is -1 for a leaf's pattern, and -2 for its column */
} Known;

typedef struct {
    Program *program;
    int32_t rows, limit;
    Sharing sharing;
    LIST(Known) known;
} Finder;

static int recall(const Finder *finder, int a, int b)
{
    FOR_EACH (known, finder->known)
        if (known->a == a && known->b == b)
            return known->both;
    return -1;
}

static int add_division(Finder *finder, Classes classes)
{
    if (!classes.of_row)
        return SHARED_BY_NONE;
    ARENA_PUSH(&finder->program->scratch, finder->sharing.divisions, classes);
    return finder->sharing.divisions.count - 1;
}

static int of_leaf(Finder *finder, Ref leaf)
{
    Node node = ir_node(&finder->program->graph, leaf);
    if (!node.axes)
        return SHARED_BY_ALL;
    int kind = node.op == IR_LOAD ? -1 : -2,
        id = node.op == IR_LOAD ? load_access(&node).index.pattern : node.args[0];
    int division = recall(finder, id, kind);
    if (division < 0) {
        division = add_division(finder, classes_of_leaf(finder->program, leaf, finder->rows, finder->limit));
        ARENA_PUSH(&finder->program->scratch, finder->known, (Known){id, kind, division});
    }
    return division;
}

static int of_both(Finder *finder, int a, int b)
{
    if (a > b)
        return of_both(finder, b, a);
    if (a == SHARED_BY_ALL || a == b)
        return b;
    int both = a == SHARED_BY_NONE ? a : recall(finder, a, b);
    if (both >= 0)
        return both;
    Classes first = finder->sharing.divisions.items[a], second = finder->sharing.divisions.items[b];
    Classes classes = classes_in_both(finder->program, first, second, finder->rows, finder->limit);
    both = classes.count == first.count ? a : classes.count == second.count ? b : -1;
    if (both >= 0)
        pool_release(&finder->program->pool, classes.of_row);
    else
        both = add_division(finder, classes);
    ARENA_PUSH(&finder->program->scratch, finder->known, (Known){a, b, both});
    return both;
}

Sharing find_sharing(Program *program, const Walk *walk, int32_t rows)
{
    Finder finder = {.program = program, .rows = rows, .limit = rows - rows / 4 - 1};
    ARENA_PUSH(&program->scratch, finder.sharing.divisions, (Classes){1, NULL});
    ARENA_PUSH(&program->scratch, finder.sharing.divisions, (Classes){rows, NULL});
    int *of_node = finder.sharing.of_node = ARENA_NEW(&program->scratch, int, walk->count);
    for (int position = 0; position < walk->count; position++) {
        const WalkNode *at = &walk->nodes[position];
        of_node[position] = at->arity ? SHARED_BY_ALL : of_leaf(&finder, at->ref);
        for (int i = 0; i < at->arity; i++)
            of_node[position] = of_both(&finder, of_node[position], of_node[at->args[i]]);
    }
    return finder.sharing;
}

void sharing_free(Program *program, Sharing *sharing)
{
    FOR_EACH (classes, sharing->divisions)
        pool_release(&program->pool, classes->of_row);
}

void map_keep_one_of_each(Program *program, Operation *map, Classes classes)
{
    if (classes.count == map->rows)
        return;
    int32_t *first = classes_first_rows(program, classes, map->rows);
    operation_select_rows(program, map, first, classes.count);
    pool_release(&program->pool, first);
}
