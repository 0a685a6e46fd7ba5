#include "dsl/bind/model/labels.h"

#include <string.h>

#include "dsl/bind/model/unknowns.h"
#include "dsl/lower/recorder.h"

/* An axis of an array, in a forest of those that are joined. A root knows their text column. */
typedef struct {
    int parent;
    const DataArray *column;
} Line;

/* An array in memory, with a line for each of its axes. */
typedef struct {
    double address;
    Domain domain;
    int first_line;
    int earlier; /* the last before it in its block, or -1 */
} Stored;

struct Labels {
    LIST(Line) lines;
    LIST(Stored) arrays;
    DigestMap seen;
    DigestMap by_block, by_name; /* the last of the arrays in each block, and those in the draws */
};

static bool is_rehearsal(const Binder *b)
{
    return b->request->purpose == BIND_LABELS;
}

static const DataArray *any_text_column(const Binder *b)
{
    FOR_EACH (unknown, b->mentioned)
        if ((*unknown)->data && (*unknown)->data->labels)
            return (*unknown)->data;
    return NULL;
}

Labels *labels_new(Binder *b)
{
    Labels *labels = any_text_column(b) ? ARENA_NEW(&b->lasting, Labels, 1) : NULL;
    if (labels)
        labels->seen.pool = labels->by_block.pool = labels->by_name.pool = &b->pool;
    return labels;
}

const DataArray *text_column_of(const Binder *b, Value value)
{
    Node node = value.kind == VALUE_ARRAY ? ir_node(b->graph, value.element) : (Node){0};
    const DataArray *origin = node.op == IR_TABLE ? node.table->origin : NULL;
    return origin && origin->labels ? origin : NULL;
}

const char *advice_on_labels(Binder *b, const char *array, const DataArray *column)
{
    column = column ? column : any_text_column(b);
    return column ? arena_format(
                        &b->arena,
                        "\nhelp: for one value for each label of `%s`, declare `%s::RealVector{maximum(%s)}`",
                        column->name, array, column->name)
                  : "";
}

/* ---- Joining ---- */

static int new_line(Binder *b, const DataArray *column)
{
    int line = b->labels->lines.count;
    POOL_PUSH(&b->pool, b->labels->lines, (Line){line, column});
    return line;
}

static Line *root_of(const Labels *labels, int line)
{
    Line *lines = labels->lines.items;
    while (lines[line].parent != line)
        line = lines[line].parent = lines[lines[line].parent].parent;
    return &lines[line];
}

/* Returns the one with more labels, of which the other's must be the first. */
static const DataArray *agreed(Binder *b, const DataArray *one, const DataArray *other)
{
    if (!one || !other || one == other)
        return one ? one : other;
    for (size_t i = 0; i < one->label_count && i < other->label_count; i++)
        if (strcmp(one->labels[i], other->labels[i]) != 0)
            fail(
                b,
                "`%s` and `%s` are used for the same things here, but have different labels, so the code %zu "
                "means something else in each\nhelp: give them one set with `--labels %s,%s`, or give each "
                "its own array",
                one->name, other->name, i + 1, one->name, other->name);
    return one->label_count >= other->label_count ? one : other;
}

static void join(Binder *b, int line, int other)
{
    Line *root = root_of(b->labels, line), *other_root = root_of(b->labels, other);
    root->column = agreed(b, other_root->column, root->column);
    other_root->parent = root->parent;
}

static Ref with_axes_at_start(Binder *b, Ref expression, AxisSet axes)
{
    Substitution start = {0};
    for (int axis = 0; axis < MAX_AXES; axis++)
        if (axes & (1U << axis))
            replace_axis(&start, axis, constant(b, 0));
    return substitute(b, expression, &start);
}

static int64_t *last_in_block(Labels *labels, double address)
{
    int block = block_of(address);
    return digest_map_at(&labels->by_block, digest_add((Digest){0}, &block, sizeof block));
}

static int64_t *array_named(Labels *labels, const char *name)
{
    return digest_map_at(&labels->by_name, digest_add((Digest){0}, name, strlen(name)));
}

/* The line that some addresses walk from end to end, or -1. */
static int line_through(Labels *labels, const double *addresses, int64_t length)
{
    double step = addresses[1] - addresses[0];
    for (int64_t i = 2; i < length; i++)
        if (addresses[i] - addresses[i - 1] != step)
            return -1;
    for (int64_t i = *last_in_block(labels, addresses[0]); i >= 0; i = labels->arrays.items[i].earlier) {
        const Stored *stored = &labels->arrays.items[i];
        if (addresses[0] < stored->address || addresses[0] >= stored->address + (double)stored->domain.rows)
            continue;
        double stride = 1;
        for (int k = 0; k < stored->domain.count; stride *= (double)stored->domain.extents[k++])
            if (stride == step && stored->domain.extents[k] == length)
                return stored->first_line + k;
    }
    return -1;
}

static bool is_leaf(const Node *node, Ref ref, const void *context)
{
    (void)ref, (void)context;
    return node->op == IR_FETCH || node->flags & NODE_DATA;
}

/* Joins `line` with each that the expression reads in step with an axis. */
static void join_along(Binder *b, int line, Ref expression, int axis, int64_t length)
{
    Walk walk = walk_until(b->graph, &b->arena, &expression, 1, is_leaf, NULL);
    Domain along = {1, {axis}, {length}, length};
    for (int i = 0; i < walk.count && length > 1; i++) {
        Node node = ir_node(b->graph, walk.nodes[i].ref);
        if (node.op != IR_FETCH || !(node.axes & (1U << axis)))
            continue;
        Ref address = with_axes_at_start(b, node.args[0], node.axes & ~(1U << axis));
        int other = line_through(b->labels, evaluate_rows(b, address, &along), length);
        if (other >= 0)
            join(b, line, other);
    }
}

static void add_array(Binder *b, const char *name, double address, const Domain *domain, Ref source)
{
    int first_line = b->labels->lines.count;
    for (int k = 0; k < domain->count; k++)
        join_along(b, new_line(b, NULL), source, domain->axes[k], domain->extents[k]);
    int64_t *last = last_in_block(b->labels, address);
    POOL_PUSH(&b->pool, b->labels->arrays, (Stored){address, *domain, first_line, (int)*last});
    *last = b->labels->arrays.count - 1;
    if (name)
        *array_named(b->labels, name) = *last;
}

/* ---- What the binder reports ---- */

Value labels_note_variable(Binder *b, const char *name, Value value)
{
    if (!is_rehearsal(b) || is_data(b, value.element))
        return value;
    double address = record_external(b->recorder, BUFFER_INPUT);
    Domain domain = domain_over(b, axes_of_shape(value.shape), value.shape);
    add_array(b, name, address, &domain, value.element);
    value.element =
        ir_fetch(b->graph, REGION_INPUT, ir_shift(b->graph, domain_row(b->graph, &domain), address));
    return value;
}

void labels_note_result(Binder *b, Ref fetch, const Domain *domain, Ref source)
{
    Ref address =
        is_rehearsal(b) && domain->rows > 1 && !b->at.turns ? ir_match(b->graph, fetch, IR_FETCH) : 0;
    if (!address)
        return;
    address = with_axes_at_start(b, address, ir_axes(b->graph, address));
    add_array(b, NULL, ir_node(b->graph, address).value, domain, source);
}

static int64_t *seen_at(Binder *b, const void *thing, const void *other, int64_t detail)
{
    uintptr_t key[] = {(uintptr_t)thing, (uintptr_t)other, (uintptr_t)detail};
    return digest_map_at(&b->labels->seen, digest_add((Digest){0}, key, sizeof key));
}

/* Data has no place in memory to go by, so its axes go by its name. */
static void join_by_name(Binder *b, int line, const Unknown *unknown, int axis)
{
    int64_t *earlier = seen_at(b, unknown, NULL, axis);
    *earlier = *earlier < 0 ? line : *earlier;
    join(b, line, (int)*earlier);
}

void labels_note_indices(Binder *b, const Ast *base, Value source, const Value *indices, int count)
{
    for (int axis = 0; is_rehearsal(b) && source.element && count == source.shape.rank && axis < count;
         axis++) {
        const DataArray *column = text_column_of(b, indices[axis]);
        /* The turns of a long loop repeat each other. */
        if (!column || ++*seen_at(b, base, column, (int64_t)source.element * MAX_RANK + axis) > 0)
            continue;
        int line = new_line(b, column);
        join_along(b, line, source.element, axis, source.shape.extents[axis]);
        if (unknown_at(b, base))
            join_by_name(b, line, unknown_at(b, base), axis);
    }
}

/* A categorical distribution indexes its one vector by the left side. */
void labels_note_categories(Binder *b, Value left, Value distribution)
{
    bool is_categorical =
        distribution.kind == VALUE_DISTRIBUTION && distribution.traits & TRAIT_DISCRETE &&
        strncmp(distribution.definition->name->text, "Categorical", strlen("Categorical")) == 0;
    const DataArray *column = is_rehearsal(b) && is_categorical ? text_column_of(b, left) : NULL;
    if (column)
        join_along(b, new_line(b, column), distribution.items[0].element, 0,
                   distribution.items[0].shape.extents[0]);
}

void labels_note_operator(Binder *b, const char *name, Value left, Value right)
{
    if (!is_rehearsal(b))
        return;
    const DataArray *one = text_column_of(b, left), *other = text_column_of(b, right);
    if (strcmp(name, "==") == 0 || strcmp(name, "!=") == 0)
        agreed(b, one, other);
    const DataArray *column = one ? one : other;
    Value factor = one ? right : left;
    if (column && strcmp(name, "*") == 0 && factor.kind == VALUE_ARRAY && !is_data(b, factor.element))
        warn(b, b->at.place,
             "`%s` is a column of text, so this multiplies its codes, 1 to %zu, as if they were amounts\n"
             "help: for an effect of each label, index a vector, as in `a[%s]`; for one label, compare, as "
             "in `(%s .== 2)`",
             column->name, column->label_count, column->name, column->name);
}

/* ---- The layout ---- */

static const char **copied_labels(Arena *arena, const char *const *labels, size_t count, int64_t length)
{
    const char **copies = ARENA_NEW(arena, const char *, length);
    for (size_t i = 0; i < (size_t)length; i++)
        copies[i] = i < count ? arena_format(arena, "%s", labels[i]) : arena_format(arena, "#%zu", i + 1);
    return copies;
}

static void attach_fitted(Arena *arena, pmjit_variable *variable, const pmjit_variable *fitted)
{
    for (int axis = 0; fitted && axis < variable->shape.rank; axis++) {
        int64_t length = variable->shape.extents[axis];
        if (fitted->labels[axis] && fitted->shape.extents[axis] == length)
            variable->labels[axis] = copied_labels(arena, fitted->labels[axis], (size_t)length, length);
    }
}

void labels_attach(Binder *b, Arena *arena, pmjit_variable *variable)
{
    if (is_after_fit(b))
        attach_fitted(arena, variable, pmjit_layout_find(b->request->layout, variable->name));
    int64_t stored = b->labels ? *array_named(b->labels, variable->name) : -1;
    for (int axis = 0; stored >= 0 && axis < variable->shape.rank; axis++) {
        const DataArray *column =
            root_of(b->labels, b->labels->arrays.items[stored].first_line + axis)->column;
        if (column)
            variable->labels[axis] = copied_labels(arena, (const char *const *)column->labels,
                                                   column->label_count, variable->shape.extents[axis]);
    }
}
