#include "dsl/bind/arrays/axes.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "dsl/bind/model/labels.h"
#include "dsl/bind/model/unknowns.h"

static bool is_untouched(const Node *node, Ref ref, const void *context)
{
    (void)ref;
    return !(node->axes & ((const Substitution *)context)->axes);
}

Ref substitute(Binder *b, Ref expression, const Substitution *substitution)
{
    if (!(ir_axes(b->graph, expression) & substitution->axes))
        return expression;
    ArenaMark mark = arena_mark(&b->scratch);
    Walk walk = walk_until(b->graph, &b->scratch, &expression, 1, is_untouched, substitution);
    Ref *remade = ARENA_NEW(&b->scratch, Ref, walk.count);
    for (int i = 0; i < walk.count; i++) {
        const Node *node = &b->graph->nodes.items[walk.nodes[i].ref];
        bool is_replaced = node->op == IR_AXIS && node->axes & substitution->axes;
        remade[i] = is_replaced ? substitution->by[node->tag] : walk_remake(b->graph, &walk, i, remade);
    }
    Ref result = remade[walk.roots[0]];
    arena_release(&b->scratch, mark);
    return result;
}

int open_axis(Binder *b, int64_t extent)
{
    if (b->at.end_axis == MAX_AXES)
        fail(b, "loops and reductions are nested more than the limit of %d deep", MAX_AXES - FIRST_LOOP_AXIS);
    b->axes[b->at.end_axis] = (Axis){.extent = extent};
    return b->at.end_axis++;
}

AxisSet open_axes(const Binder *b)
{
    return (AxisSet)((1ULL << b->at.end_axis) - (1ULL << b->at.first_axis));
}

static void add_to_domain(Binder *b, Domain *domain, int axis, int64_t extent)
{
    domain->axes[domain->count] = axis;
    domain->extents[domain->count++] = extent;
    if (__builtin_mul_overflow(domain->rows, extent, &domain->rows))
        domain->rows = INT64_MAX;
    trap_check(b->trap, MAX_ROWS, domain->rows, "with the loops around it, this has");
}

Domain domain_over(Binder *b, AxisSet axes, Shape shape)
{
    Domain domain;
    domain.count = 0;
    domain.rows = 1;
    for (int axis = 0; axis < MAX_RANK; axis++)
        if (axes & (1U << axis))
            add_to_domain(b, &domain, axis, extent(shape, axis));
    for (int axis = b->at.end_axis - 1; axis >= FIRST_LOOP_AXIS; axis--)
        if (axes & (1U << axis))
            add_to_domain(b, &domain, axis, b->axes[axis].extent);
    return domain;
}

void give_up(Binder *b, AxisSet axes)
{
    assert(axes >> FIRST_LOOP_AXIS);
    b->abandoned_axis = MAX_AXES - 1 - __builtin_clz(axes);
    trap_raise(b->trap, NULL);
}

/* The first row where the condition holds, or -1. */
static int64_t first_row_where(Binder *b, Ref condition, const Domain *domain)
{
    if (ir_has(b->graph, condition, NODE_KNOWN))
        return domain->rows && ir_node(b->graph, condition).value != 0 ? 0 : -1;
    ArenaMark mark = arena_mark(&b->scratch);
    int64_t found = -1;
    for (Rows rows = rows_begin(b->graph, &b->scratch, domain, &condition, 1); found < 0 && rows_next(&rows);)
        for (int i = rows.count - 1; i >= 0; i--)
            found = rows_result(&rows, 0)[i] != 0 ? rows.first + i : found;
    arena_release(&b->scratch, mark);
    return found;
}

bool holds_anywhere(Binder *b, Ref condition, Shape shape)
{
    Domain domain = domain_over(b, ir_axes(b->graph, condition), shape);
    return shape_size(shape) > 0 && first_row_where(b, condition, &domain) >= 0;
}

bool find_spot(Binder *b, Ref condition, Shape shape, Spot *spot)
{
    condition = ir_and(b->graph, condition, b->at.mask.data);
    Domain domain = domain_over(b, ir_axes(b->graph, condition), shape);
    int64_t row = shape_size(shape) ? first_row_where(b, condition, &domain) : -1;
    if (row < 0)
        return false;
    /* The condition holds all along any other axis, so its start will do. */
    spot->positions.axes = 0;
    for (int axis = 0; axis < b->at.end_axis; axis++)
        replace_axis(&spot->positions, axis, constant(b, 0));
    for (int i = 0; i < domain.count; row /= domain.extents[i++])
        replace_axis(&spot->positions, domain.axes[i], constant(b, (double)(row % domain.extents[i])));
    return true;
}

double value_at(Binder *b, Ref data, const Spot *spot)
{
    Ref known = substitute(b, data, &spot->positions);
    return ir_node(b->graph, known).value;
}

const char *cell_at(Binder *b, Ref data, const Spot *spot)
{
    Ref known = substitute(b, data, &spot->positions);
    Node node = ir_node(b->graph, known);
    if (node.op != IR_TABLE || !node.table->origin)
        return NULL;
    const DataArray *origin = node.table->origin;
    return cell_text(&b->arena, origin->name, data_shape(origin),
                     (int64_t)ir_node(b->graph, node.args[0]).value);
}

const char *spot_text(Binder *b, const Spot *spot)
{
    const char *text = "";
    FOR_EACH (variable, b->variables)
        if (variable->counts_turns && is_scalar(variable->value) && is_data(b, variable->value.element))
            text = arena_format(&b->arena, "%s%s%s = %s", text, *text ? ", " : "where ", variable->name->text,
                                number_text(value_at(b, variable->value.element, spot)).text);
    const char *cell = "";
    for (int axis = b->at.end_axis - 1; axis >= b->at.first_axis; axis--)
        if (b->axes[axis].is_cell)
            cell = arena_format(&b->arena, "%s%s%.0f", cell, *cell ? "," : "at element ",
                                ir_node(b->graph, spot->positions.by[axis]).value + 1);
    if (!*text && !*cell)
        return "";
    return arena_format(&b->arena, " (%s%s%s)", text, *text && *cell ? ", " : "", cell);
}

Ref settle(Binder *b, Ref expression)
{
    Graph *graph = b->graph;
    if (ir_has(graph, expression, NODE_KNOWN))
        return constant(b, ir_node(graph, expression).value);
    Spot spot;
    if (!is_data(b, expression) || !find_spot(b, constant(b, 1), (Shape){0}, &spot))
        return expression;
    Ref first = constant(b, value_at(b, expression, &spot));
    return find_spot(b, ir_not(graph, ir_equal(graph, expression, first)), (Shape){0}, &spot) ? expression
                                                                                              : first;
}

static Ref known_to_be(Binder *b, Ref condition, bool truth, int *budget)
{
    Graph *graph = b->graph;
    Node node = ir_node(graph, condition);
    if (node.flags & NODE_DATA)
        return truth ? condition : ir_not(graph, condition);
    if (node.op == IR_NOT)
        return known_to_be(b, node.args[0], !truth, budget);
    bool selects = node.op == IR_SELECT;
    if ((!selects && node.op != IR_AND && node.op != IR_OR) || --*budget < 0)
        return constant(b, 0);
    Ref first = known_to_be(b, node.args[selects], truth, budget);
    Ref second = known_to_be(b, node.args[selects + 1], truth, budget);
    if (selects && is_data(b, node.args[0]))
        return ir_select(graph, node.args[0], first, second);
    return selects || (node.op == IR_AND) == truth ? ir_and(graph, first, second)
                                                   : ir_or(graph, first, second);
}

Ref decided_by_data(Binder *b, Ref condition, bool truth)
{
    enum { MOST_PARTS = 256 };
    return known_to_be(b, condition, truth, &(int){MOST_PARTS});
}

/* Sorts the parts of a conjunction, so that `i > 1 && x[i] > θ` still guards indices by its first. */
static void add_to_mask(Binder *b, Ref condition, int depth)
{
    enum { DEEPEST = 64 };
    Graph *graph = b->graph;
    Node node = ir_node(graph, condition);
    Ref negated = ir_match(graph, condition, IR_NOT);
    if (node.flags & NODE_DATA) {
        b->at.mask.data = ir_and(graph, b->at.mask.data, settle(b, condition));
    } else if (node.op == IR_AND && depth < DEEPEST) {
        add_to_mask(b, node.args[0], depth + 1);
        add_to_mask(b, node.args[1], depth + 1);
    } else if (negated && ir_match(graph, negated, IR_OR) && depth < DEEPEST) {
        add_to_mask(b, ir_not(graph, ir_node(graph, negated).args[0]), depth + 1);
        add_to_mask(b, ir_not(graph, ir_node(graph, negated).args[1]), depth + 1);
    } else {
        Ref is_possible = ir_not(graph, decided_by_data(b, condition, false));
        b->at.mask.data = ir_and(graph, b->at.mask.data, settle(b, is_possible));
        b->at.mask.parameters = ir_and(graph, b->at.mask.parameters, condition);
    }
}

bool narrow_mask(Binder *b, Ref condition)
{
    add_to_mask(b, condition, 0);
    return !ir_equals(b->graph, b->at.mask.data, 0);
}

double *evaluate_rows(Binder *b, Ref data, const Domain *domain)
{
    double *cells = ARENA_NEW(&b->arena, double, domain->rows);
    ArenaMark mark = arena_mark(&b->scratch);
    for (Rows rows = rows_begin(b->graph, &b->scratch, domain, &data, 1); rows_next(&rows);)
        memcpy(cells + rows.first, rows_result(&rows, 0), (size_t)rows.count * sizeof *cells);
    arena_release(&b->scratch, mark);
    return cells;
}

Ref read_table(Binder *b, const double *cells, int64_t count, Ref index)
{
    Table *table = ARENA_NEW(&b->arena, Table, 1);
    *table = (Table){.cells = cells, .count = count, .flags = NODE_VARYING};
    return ir_table(b->graph, table, index);
}

Recorder *recorder(Binder *b)
{
    record_statement(b->recorder, b->at.statement, b->at.attempts);
    return b->recorder;
}

Ref materialise(Binder *b, Ref expression, Shape shape)
{
    if (ir_has(b->graph, expression, NODE_KNOWN))
        return expression;
    if (shape_size(shape) == 0)
        return constant(b, 0);
    Domain domain = domain_over(b, ir_axes(b->graph, expression), shape);
    Ref row = domain_row(b->graph, &domain);
    if (is_data(b, expression))
        return read_table(b, evaluate_rows(b, expression, &domain), domain.rows, row);
    Ref stored = ir_fetch(b->graph, REGION_COMPUTED,
                          ir_shift(b->graph, row, record_store(recorder(b), &domain, expression)));
    labels_note_result(b, stored, &domain, expression);
    return stored;
}
