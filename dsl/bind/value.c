#include "dsl/bind/value.h"

#include <math.h>
#include <string.h>

#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/model/labels.h"
#include "dsl/bind/model/types.h"
#include "dsl/bind/predict/dependence.h"
#include "lib/base/memory.h"

enum { MOST_ITEMS = 20, MOST_MATRIX_ITEMS = 8, LONGEST_LABEL = 40 };

static const double *cells_of(Binder *b, Value array)
{
    if (!is_data(b, array.element))
        fail(b, "this needs a missing cell, or a parameter, and outside a model those have no value");
    Domain domain = domain_over(b, axes_of_shape(array.shape), array.shape);
    return evaluate_rows(b, array.element, &domain);
}

static const char *cell_shown(Binder *b, Value array, double cell)
{
    const DataArray *column = text_column_of(b, array);
    if (column && cell >= 1) {
        Text text = {0};
        const char *label = column->labels[(size_t)cell - 1];
        source_excerpt(&text, label, strlen(label), LONGEST_LABEL);
        return arena_format(&b->arena, "\"%s\"", arena_take_text(&b->arena, &text));
    }
    if (array.traits & TRAIT_BOOL && !isnan(cell))
        return cell != 0 ? "true" : "false";
    bool is_exact = is_scalar(array) || !isfinite(cell) || cell == floor(cell);
    return is_exact ? arena_format(&b->arena, "%s", number_text(cell).text)
                    : arena_format(&b->arena, "%.6g", cell);
}

/* Some cells that lie `stride` apart, with `gap` between them. */
static const char *run_shown(Binder *b, Value array, const double *cells, int64_t count, int64_t stride,
                             const char *gap)
{
    int64_t most = array.shape.rank == 2 ? MOST_MATRIX_ITEMS : MOST_ITEMS;
    const char *text = "";
    for (int64_t i = 0; i < count && i <= most; i++)
        text = arena_format(&b->arena, "%s%s%s", text, i ? gap : "",
                            i < most ? cell_shown(b, array, cells[i * stride]) : "…");
    return text;
}

static const char *array_shown(Binder *b, Value array)
{
    const double *cells = cells_of(b, array);
    int64_t size = shape_size(array.shape), rows = extent(array.shape, 0), columns = extent(array.shape, 1);
    if (is_scalar(array))
        return cell_shown(b, array, cells[0]);
    const char *text = array.shape.rank == 2 ? "" : run_shown(b, array, cells, size, 1, ", ");
    for (int64_t i = 0; array.shape.rank == 2 && size && i < rows && i <= MOST_MATRIX_ITEMS; i++)
        text = arena_format(&b->arena, "%s%s%s", text, i ? "; " : "",
                            i < MOST_MATRIX_ITEMS ? run_shown(b, array, cells + i, columns, rows, " ") : "…");
    bool shows_shape = array.shape.rank == 2
                           ? size && rows <= MOST_MATRIX_ITEMS && columns <= MOST_MATRIX_ITEMS
                           : array.shape.rank == 1 && size <= MOST_ITEMS;
    return shows_shape ? arena_format(&b->arena, "[%s]", text)
                       : arena_format(&b->arena, "[%s] (%s)", text, describe(b, array));
}

static const char *shown(Binder *b, Value value);

static const char *items_shown(Binder *b, Value value)
{
    const char *text = "";
    for (int i = 0; i < value.count && i <= MOST_ITEMS; i++) {
        const char *name =
            value.kind == VALUE_DISTRIBUTION ? value.definition->items[0]->items[i]->name->text : NULL;
        text = arena_format(&b->arena, "%s%s%s%s%s", text, i ? ", " : "", name ? name : "", name ? " = " : "",
                            i < MOST_ITEMS ? shown(b, value.items[i]) : "…");
    }
    return text;
}

static const char *shown(Binder *b, Value value)
{
    Arena *arena = &b->arena;
    switch (value.kind) {
    case VALUE_ARRAY: return array_shown(b, value);
    case VALUE_IDENTITY:
        return ir_equals(b->graph, value.element, 1)
                   ? "I"
                   : arena_format(arena, "%s * I", shown(b, scalar(value.element)));
    case VALUE_TUPLE:
        return arena_format(arena, "(%s%s)", items_shown(b, value), value.count == 1 ? "," : "");
    case VALUE_LIST: return arena_format(arena, "[%s]", items_shown(b, value));
    case VALUE_DISTRIBUTION:
        return arena_format(arena, "%s(%s)", value.definition->name->text, items_shown(b, value));
    case VALUE_TYPE: return type_text(b, value);
    case VALUE_BOUNDS: return arena_format(arena, "Bounds(%s)", items_shown(b, value));
    case VALUE_TEXT: return value.text;
    default: return "";
    }
}

void bind_value(Binder *b, const Ast *block)
{
    pmjit_value *result = b->request->value;
    const Ast *last = block->items[block->count - 1];
    Value value = evaluate(b, block);
    b->at.place = last->focus;
    const Ast *place =
        last->kind == AST_ASSIGN || last->kind == AST_UPDATE ? root_of_left(last->items[0]) : NULL;
    if (place && place->kind == AST_NAME) {
        result->name = arena_format(&result->arena, "%s", place->name->text);
        value = evaluate(b, place);
    }
    result->text = arena_format(&result->arena, "%s", shown(b, value));
    if (value.kind != VALUE_ARRAY)
        return;
    result->shape = value.shape;
    result->is_bool = value.traits & TRAIT_BOOL;
    double *cells = ARENA_NEW(&result->arena, double, shape_size(value.shape) + 1);
    result->cells = memcpy(cells, cells_of(b, value), (size_t)shape_size(value.shape) * sizeof *cells);
}

void pmjit_value_free(pmjit_value *value)
{
    if (!value)
        return;
    arena_free(&value->arena);
    mem_free(value);
}

const char *pmjit_value_name(const pmjit_value *value)
{
    return value->name;
}

const char *pmjit_value_text(const pmjit_value *value)
{
    return value->text;
}

const double *pmjit_value_cells(const pmjit_value *value)
{
    return value->cells;
}

size_t pmjit_value_rank(const pmjit_value *value)
{
    return (size_t)value->shape.rank;
}

size_t pmjit_value_extent(const pmjit_value *value, size_t axis)
{
    return axis < MAX_RANK ? (size_t)extent(value->shape, (int)axis) : 1;
}

bool pmjit_value_is_bool(const pmjit_value *value)
{
    return value->is_bool;
}
