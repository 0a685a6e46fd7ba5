#include "tests/random/reference.h"

#include <assert.h>
#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "lib/data/data.h"
#include "tests/random/objects.h"

typedef struct {
    const char *name;
    Object value;
} Binding;

typedef struct {
    const pmjit_model *model;
    double *values;
    Arena *arena;
    LIST(Binding) bindings; /* the grammar never uses a name twice, so all are in sight */
    Real target;
    int end;
    bool has_returned;
} Machine;

static Object evaluate(Machine *m, const Ast *ast);

static Binding *find_binding(const Machine *m, const char *name)
{
    for (int i = m->bindings.count - 1; i >= 0; i--)
        if (same_text(m->bindings.items[i].name, name))
            return &m->bindings.items[i];
    return NULL;
}

static void bind(Machine *m, const char *name, Object value)
{
    Binding *old = find_binding(m, name);
    if (old)
        old->value = value;
    else
        ARENA_PUSH(m->arena, m->bindings, (Binding){name, value});
}

static Object *evaluate_items(Machine *m, const Ast *ast)
{
    Object *items = ARENA_NEW(m->arena, Object, ast->count);
    for (int i = 0; i < ast->count; i++)
        items[i] = evaluate(m, ast->items[i]);
    return items;
}

static bool holds(Machine *m, const Ast *condition)
{
    return evaluate(m, condition).cells[0] != 0;
}

static Object truth(Machine *m, bool value)
{
    Object result = new_scalar(m->arena, value);
    result.is_bool = true;
    return result;
}

static Object range(Machine *m, int first, int step, int last)
{
    int length = (last - first) * step < 0 ? 0 : (last - first) / step + 1;
    Object result = new_vector(m->arena, length);
    for (int i = 0; i < length; i++)
        result.cells[i] = first + i * step;
    return result;
}

/* ---- Indexing and assignment ---- */

/* An array of the selection's shape, which holds the offsets of the cells. */
static Object selected(Machine *m, const Ast *ast, Object base)
{
    int count = ast->count - 1, outer_end = m->end, rank = 0, sizes[AXES], extents[AXES];
    Object indices[AXES];
    for (int axis = 0; axis < count; axis++) {
        const Ast *item = ast->items[axis + 1];
        m->end = extents[axis] = count == 1 ? cell_count(base) : base.sizes[axis];
        indices[axis] = item->kind == AST_COLON ? range(m, 1, 1, m->end) : evaluate(m, item);
        if (indices[axis].is_bool)
            indices[axis] = apply_function(m->arena, "findall", false, &indices[axis], 1, 0);
        if (indices[axis].rank)
            sizes[rank++] = indices[axis].sizes[0];
    }
    m->end = outer_end;
    Object offsets = new_array(m->arena, rank, sizes);
    for (int cell = 0; cell < cell_count(offsets); cell++)
        for (int axis = 0, rest = cell, stride = 1; axis < count; stride *= extents[axis++]) {
            Real index = indices[axis].cells[rest % indices[axis].sizes[0]];
            assert(index >= 1 && index <= extents[axis]);
            offsets.cells[cell] += (index - 1) * stride;
            rest /= indices[axis].sizes[0];
        }
    return offsets;
}

static Object evaluate_index(Machine *m, const Ast *ast)
{
    Object base = evaluate(m, ast->items[0]);
    if (base.kind == OBJECT_LIST)
        return base.items[(int)evaluate(m, ast->items[1]).cells[0] - 1];
    /* One mask selects the rows and the columns of a covariance value. */
    Ast twice = {.count = 3, .items = (const Ast *[]){ast->items[0], ast->items[1], ast->items[1]}};
    Object result = selected(m, base.is_covariance ? &twice : ast, base);
    for (int cell = 0; cell < cell_count(result); cell++)
        result.cells[cell] = base.cells[(int)result.cells[cell]];
    result.is_covariance = base.is_covariance;
    result.is_bool = base.is_bool;
    return result;
}

static void assign(Machine *m, const Ast *place, Object value, bool is_dotted)
{
    if (place->kind == AST_TUPLE) {
        for (int i = 0; i < place->count; i++)
            assign(m, place->items[i], value.items[i], is_dotted);
        return;
    }
    if (place->kind == AST_NAME && !is_dotted) {
        bind(m, place->name->text, value);
        return;
    }
    const Ast *name = place->kind == AST_NAME ? place : place->items[0];
    Object whole = copy_of(m->arena, evaluate(m, name));
    Object part = place == name ? whole : selected(m, place, whole);
    for (int cell = 0; cell < cell_count(part); cell++)
        whole.cells[place == name ? cell : (int)part.cells[cell]] = stretched_cell(value, part, cell);
    bind(m, name->name->text, whole);
}

/* ---- Calls ---- */

static Object invoke(Machine *m, const Ast *function, const Object *arguments)
{
    int bindings = m->bindings.count;
    for (int i = 0; i < function->items[0]->count; i++)
        bind(m, function->items[0]->items[i]->name->text, arguments[i]);
    Object result = evaluate(m, function->items[1]);
    m->has_returned = false;
    m->bindings.count = bindings;
    return result;
}

static Object invoke_on_cells(Machine *m, const Ast *function, const Object *arguments, int count)
{
    Object result = new_broadcast(m->arena, arguments, count), *cells = ARENA_NEW(m->arena, Object, count);
    for (int cell = 0; cell < cell_count(result); cell++) {
        for (int i = 0; i < count; i++)
            cells[i] = new_scalar(m->arena, stretched_cell(arguments[i], result, cell));
        result.cells[cell] = invoke(m, function, cells).cells[0];
    }
    return result;
}

/* The ends of a truncated or censored distribution are its second and third items. */
static Object with_ends(Machine *m, const Ast *ast, const Object *arguments)
{
    Object *items = ARENA_NEW(m->arena, Object, 3);
    items[1] = new_scalar(m->arena, -INFINITY);
    items[2] = new_scalar(m->arena, INFINITY);
    for (int i = 0; i < ast->count; i++) {
        const Ast *item = ast->items[i];
        items[item->kind == AST_KEYWORD && same_text(item->name->text, "upper") ? 2 : i] = arguments[i];
    }
    return (Object){.kind = OBJECT_DISTRIBUTION, .family = ast->name->text, .items = items, .count = 3};
}

static bool names_family(const char *name)
{
    return same_text(name, "lsgg") || same_text(name, "filldist") ||
           (isupper(name[0]) && !strstr("Diagonal LowerTriangular Symmetric Domains HierarchicalCentering "
                                        "ITPExpectedValue CovarianceMatrix",
                                        name));
}

static Object evaluate_call(Machine *m, const Ast *ast)
{
    const char *name = ast->name->text;
    const Object *arguments = evaluate_items(m, ast);
    bool is_dotted = ast->flags & AST_IS_DOTTED;
    FOR_EACH (function, m->model->script->file->definitions)
        if ((*function)->name == ast->name)
            return is_dotted ? invoke_on_cells(m, *function, arguments, ast->count)
                             : invoke(m, *function, arguments);
    if (same_text(name, "truncated") || same_text(name, "censored"))
        return with_ends(m, ast, arguments);
    if (same_text(name, "Normal") && ast->count == 2 && arguments[1].is_covariance)
        name = "MvNormal";
    if (names_family(name))
        return (Object){.kind = OBJECT_DISTRIBUTION, .family = name, .items = arguments, .count = ast->count};
    if (same_text(name, "logpdf") || same_text(name, "logcdf") || same_text(name, "logccdf"))
        return score(m->arena, name, arguments[0], arguments[1]);
    bool has_dims = ast->items[ast->count - 1]->kind == AST_KEYWORD;
    return apply_function(m->arena, name, is_dotted, arguments, ast->count - has_dims,
                          has_dims ? (int)arguments[1].cells[0] : 0);
}

/* ---- Loops and statements ---- */

static Object evaluate_comprehension(Machine *m, const Ast *ast)
{
    int rank = ast->count - 1, sizes[AXES];
    Object ranges[AXES];
    for (int axis = 0; axis < rank; axis++) {
        ranges[axis] = evaluate(m, ast->items[axis + 1]->items[0]);
        sizes[axis] = cell_count(ranges[axis]);
    }
    Object result = new_array(m->arena, rank, sizes);
    for (int cell = 0; cell < cell_count(result); cell++) {
        for (int axis = 0, rest = cell; axis < rank; rest /= sizes[axis++])
            bind(m, ast->items[axis + 1]->name->text,
                 new_scalar(m->arena, ranges[axis].cells[rest % sizes[axis]]));
        result.cells[cell] = evaluate(m, ast->items[0]).cells[0];
    }
    return result;
}

static Object evaluate_loop(Machine *m, const Ast *ast)
{
    Object turns = evaluate(m, ast->items[0]), last = {0};
    for (int turn = 0; turn < cell_count(turns) && !m->has_returned; turn++) {
        bind(m, ast->name->text, new_scalar(m->arena, turns.cells[turn]));
        last = evaluate(m, ast->items[1]);
    }
    return last;
}

static void add_to_target(Machine *m, Object terms)
{
    for (int cell = 0; cell < cell_count(terms); cell++)
        m->target += terms.cells[cell];
}

static void observe(Machine *m, Object x, Object distribution)
{
    if (x.kind != OBJECT_LIST)
        add_to_target(m, score(m->arena, "logpdf", distribution, x));
    for (int member = 0; member < x.count; member++) {
        Object own = distribution, *items = ARENA_NEW(m->arena, Object, own.count);
        for (int i = 0; i < own.count; i++)
            items[i] = own.items[i].kind == OBJECT_LIST ? own.items[i].items[member] : own.items[i];
        own.items = items;
        observe(m, x.items[member], own);
    }
}

static void record(Machine *m, const char *name, Object value)
{
    const pmjit_variable *variable = pmjit_layout_find(m->model->layout, name);
    assert(pmjit_variable_size(variable) == (size_t)cell_count(value));
    for (int cell = 0; cell < cell_count(value); cell++)
        m->values[pmjit_variable_offset(variable) + (size_t)cell] = (double)value.cells[cell];
    bind(m, name, value);
}

static Object evaluate_items_together(Machine *m, const Ast *ast)
{
    Object *items = evaluate_items(m, ast), result = {0};
    bool is_dotted = ast->flags & AST_IS_DOTTED;
    switch (ast->kind) {
    case AST_RANGE:
        return range(m, (int)items[0].cells[0], ast->count == 3 ? (int)items[1].cells[0] : 1,
                     (int)items[ast->count - 1].cells[0]);
    case AST_UPDATE:
        assign(m, ast->items[0], apply_function(m->arena, ast->name->text, is_dotted, items, 2, 0),
               is_dotted);
        return result;
    case AST_RECORD: record(m, ast->name->text, items[0]); return result;
    case AST_TILDE: observe(m, items[0], items[1]); return result;
    case AST_TARGET: add_to_target(m, items[0]); return result;
    case AST_RETURN: m->has_returned = true; return items[0];
    case AST_KEYWORD:
    case AST_FIELD: return items[0];
    default:
        if (ast->kind == AST_TUPLE || items[0].kind != OBJECT_ARRAY)
            return (Object){.kind = OBJECT_LIST, .items = items, .count = ast->count};
        return joined(m->arena, items, ast->count, ast->kind == AST_HCAT);
    }
}

static Object evaluate(Machine *m, const Ast *ast)
{
    Object result = {0};
    switch (ast->kind) {
    case AST_NUMBER:
        return ast->flags & AST_IS_BOOL ? truth(m, ast->number != 0) : new_scalar(m->arena, ast->number);
    case AST_NAME: return find_binding(m, ast->name->text)->value;
    case AST_END: return new_scalar(m->arena, m->end);
    case AST_CALL: return evaluate_call(m, ast);
    case AST_INDEX: return evaluate_index(m, ast);
    case AST_COMPREHENSION: return evaluate_comprehension(m, ast);
    case AST_AND: return truth(m, holds(m, ast->items[0]) && holds(m, ast->items[1]));
    case AST_OR: return truth(m, holds(m, ast->items[0]) || holds(m, ast->items[1]));
    case AST_IF:
        return holds(m, ast->items[0]) ? evaluate(m, ast->items[1])
               : ast->count == 3       ? evaluate(m, ast->items[2])
                                       : result;
    case AST_BLOCK:
        for (int i = 0; i < ast->count && !m->has_returned; i++)
            result = evaluate(m, ast->items[i]);
        return result;
    case AST_ASSIGN:
        assign(m, ast->items[0], evaluate(m, ast->items[1]), ast->flags & AST_IS_DOTTED);
        return result;
    case AST_FOR: return evaluate_loop(m, ast);
    case AST_DECLARE: return result;
    default: return evaluate_items_together(m, ast);
    }
}

/* ---- What the model starts with ---- */

static Object array_from(Machine *m, const double *cells, size_t rank, const size_t *extents)
{
    int sizes[AXES];
    for (size_t axis = 0; axis < rank; axis++)
        sizes[axis] = (int)extents[axis];
    Object array = new_array(m->arena, (int)rank, sizes);
    for (int cell = 0; cell < cell_count(array); cell++)
        array.cells[cell] = cells[cell];
    return array;
}

/* `name` is such as "y[3]" or "Y[3,1]". */
static void fill_missing(Machine *m, const char *name, double value)
{
    char *at = strchr(name, '[');
    Object array = find_binding(m, arena_format(m->arena, "%.*s", (int)(at - name), name))->value;
    int row = (int)strtol(at + 1, &at, 10), column = *at == ',' ? (int)strtol(at + 1, NULL, 10) : 1;
    *matrix_cell(array, row - 1, column - 1) = value;
}

static void bind_unknowns(Machine *m)
{
    for (size_t i = 0; i < data_count(m->model->data); i++) {
        const DataArray *data = data_at(m->model->data, i);
        Object array = array_from(m, data->cells, (size_t)data->rank, data->extents);
        array.is_bool = data->is_bool;
        bind(m, data->name, array);
    }
    for (size_t i = 0; i < pmjit_layout_variable_count(m->model->layout); i++) {
        const pmjit_variable *variable = pmjit_layout_variable(m->model->layout, i);
        const double *cells = m->values + pmjit_variable_offset(variable);
        size_t rank = pmjit_variable_rank(variable), extents[AXES];
        for (size_t axis = 0; axis < rank; axis++)
            extents[axis] = pmjit_variable_extent(variable, axis);
        if (pmjit_variable_role(variable) == PMJIT_ROLE_PARAMETER)
            bind(m, pmjit_variable_name(variable), array_from(m, cells, rank, extents));
        if (pmjit_variable_role(variable) == PMJIT_ROLE_MISSING)
            fill_missing(m, pmjit_variable_name(variable), cells[0]);
    }
}

double reference_density(const pmjit_model *model, double *values)
{
    Trap trap = {0};
    Arena arena = {.trap = &trap};
    Machine m = {.model = model, .values = values, .arena = &arena};
    Object identity = new_scalar(&arena, 1);
    identity.kind = OBJECT_IDENTITY;
    bind(&m, "I", identity);
    bind_unknowns(&m);
    FOR_EACH (constant, model->script->file->constants)
        evaluate(&m, *constant);
    evaluate(&m, model->script->file->body);
    arena_free(&arena);
    return isnan(m.target) ? -INFINITY : (double)m.target;
}
