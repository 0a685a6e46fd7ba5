#include "dsl/bind/arrays/store.h"

typedef struct {
    double number; /* or address */
    bool is_computed;
} Cell;

struct Store {
    Value outline;
    AxisSet axes; /* the loops around it along which it varies: it holds one array for each of their rows */
    Mask mask;    /* when it was made */
    Cell *cells;
};

Value store_outline(const Store *store)
{
    return store->outline;
}

static Ref cell_index(Binder *b, const Store *store, const Selection *selection)
{
    Domain copies = domain_over(b, store->axes, (Shape){0});
    Ref first = ir_scale(b->graph, domain_row(b->graph, &copies), (double)shape_size(store->outline.shape));
    return ir_add(b->graph, first, offset_of_cell(b, selection->source, selection->positions));
}

/* One expression can only read numbers or addresses, so numbers among addresses are given addresses. */
static void give_addresses(Binder *b, const Store *store, const double *indices, double *contents,
                           int64_t count)
{
    double *numbers = ARENA_NEW(&b->arena, double, count);
    int64_t found = 0;
    for (int64_t i = 0; i < count; i++)
        if (!store->cells[(int64_t)indices[i]].is_computed)
            numbers[found++] = contents[i];
    Domain domain = domain_over(b, 1, vector_shape(found));
    double address = record_store(recorder(b), &domain, read_table(b, numbers, found, ir_axis(b->graph, 0)));
    for (int64_t i = 0; i < count; i++)
        if (!store->cells[(int64_t)indices[i]].is_computed)
            contents[i] = address++;
}

static Ref read_many(Binder *b, const Store *store, Ref index, Shape shape)
{
    Domain domain = domain_over(b, ir_axes(b->graph, index), shape);
    const double *indices = evaluate_rows(b, index, &domain);
    double *contents = ARENA_NEW(&b->arena, double, domain.rows);
    int64_t computed = 0;
    for (int64_t i = 0; i < domain.rows; i++) {
        Cell cell = store->cells[(int64_t)indices[i]];
        contents[i] = cell.number;
        computed += cell.is_computed;
    }
    if (computed && computed < domain.rows)
        give_addresses(b, store, indices, contents, domain.rows);
    Ref content = read_table(b, contents, domain.rows, domain_row(b->graph, &domain));
    return computed ? ir_fetch(b->graph, REGION_COMPUTED, content) : content;
}

Value store_read(Binder *b, Store *store, const Selection *selection)
{
    if (!selection) {
        Selection all = select_all(b, store->outline.shape);
        return store_read(b, store, &all);
    }
    Value result =
        with_traits(array(selection->shape, constant(b, 0)), store->outline.traits & selection->kept_traits);
    if (shape_size(selection->shape) == 0)
        return result;
    Ref index = cell_index(b, store, selection);
    if (!ir_has(b->graph, index, NODE_KNOWN)) {
        result.element = read_many(b, store, index, selection->shape);
        return result;
    }
    Cell cell = store->cells[(int64_t)ir_node(b->graph, index).value];
    result.element = ir_varying(b->graph, cell.number);
    if (cell.is_computed)
        result.element = ir_fetch(b->graph, REGION_COMPUTED, result.element);
    return result;
}

static void put(Binder *b, Store *store, const Selection *selection, Ref element)
{
    if (shape_size(selection->shape) == 0)
        return;
    Node node = ir_node(b->graph, element);
    bool is_computed = !(node.flags & NODE_DATA);
    if (is_computed && (node.op != IR_FETCH || node.tag != REGION_COMPUTED))
        element = materialise(b, element, selection->shape);
    Ref roots[] = {cell_index(b, store, selection),
                   is_computed ? ir_match(b->graph, element, IR_FETCH) : element};
    Domain domain = domain_over(b, store->axes | axes_of_shape(selection->shape), selection->shape);
    ArenaMark mark = arena_mark(&b->scratch);
    for (Rows rows = rows_begin(b->graph, &b->scratch, &domain, roots, 2); rows_next(&rows);)
        for (int i = 0; i < rows.count; i++)
            store->cells[(int64_t)rows_result(&rows, 0)[i]] = (Cell){rows_result(&rows, 1)[i], is_computed};
    arena_release(&b->scratch, mark);
}

static void refill(Binder *b, Store *store, Value value, AxisSet axes)
{
    store->outline = with_traits(array(value.shape, 0), value.traits & ~(unsigned)TRAIT_RANGE);
    store->axes = axes | loop_axes(b, value.element);
    Domain domain = domain_over(b, store->axes | axes_of_shape(value.shape), value.shape);
    store->cells = pool_resize(&b->pool, store->cells, (size_t)domain.rows, sizeof(Cell));
    Selection all = select_all(b, value.shape);
    put(b, store, &all, value.element);
}

Store *store_new(Binder *b, Value array)
{
    Store *store = POOL_NEW(&b->pool, Store, 1);
    store->mask = b->at.mask;
    refill(b, store, array, 0);
    return store;
}

Value store_finish(Binder *b, Store *store)
{
    Value value = store_read(b, store, NULL);
    pool_release(&b->pool, store->cells);
    pool_release(&b->pool, store);
    return value;
}

/* The part of the mask that has come since the store was made. */
static Ref write_condition(Binder *b, const Store *store)
{
    Mask now = b->at.mask;
    return ir_and(b->graph, now.data == store->mask.data ? constant(b, 1) : now.data,
                  now.parameters == store->mask.parameters ? constant(b, 1) : now.parameters);
}

void store_write(Binder *b, Store *store, const Selection *selection, Value value)
{
    Ref condition = write_condition(b, store);
    if (!ir_equals(b->graph, condition, 1)) {
        Value old = store_read(b, store, selection), chosen;
        bool fits = select_values(b, condition, value, old, &chosen);
        if (!fits && is_data(b, condition))
            give_up(b, ir_axes(b->graph, condition));
        if (!fits)
            fail(b, "a condition on parameters cannot turn %s into %s", describe(b, old), describe(b, value));
        value = chosen;
    }
    if (!selection) {
        refill(b, store, value, 0);
        return;
    }
    AxisSet axes = loop_axes(b, value.element) | loop_axes(b, cell_index(b, store, selection));
    if (axes & ~store->axes)
        refill(b, store, store_read(b, store, NULL), axes);
    store->outline.traits &= TRAIT_ROW | (value.traits & TRAIT_BOOL);
    put(b, store, selection, value.element);
}
