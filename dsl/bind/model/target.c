#include "dsl/bind/model/target.h"

#include <math.h>

#include "dsl/bind/arrays/array.h"
#include "lib/math/special.h"

bool wants_terms(const Binder *b)
{
    return !b->is_survey && (b->request->purpose == BIND_DENSITY || b->request->purpose == BIND_DIAGNOSE);
}

Ref is_not_finite(Binder *b, Ref number)
{
    return ir_not(b->graph, ir_less(b->graph, ir_unary(b->graph, IR_ABS, number), constant(b, INFINITY)));
}

/* The argument that a node's value takes after, in not being finite; or 0. */
static Ref faulty_argument(Binder *b, Node node, const Spot *spot)
{
    if (node.op == IR_SELECT)
        return node.args[value_at(b, node.args[0], spot) != 0 ? 1 : 2];
    for (int i = 0; i < ir_ops[node.op].arity; i++)
        if (node.args[i] && !isfinite(value_at(b, node.args[i], spot)))
            return node.args[i];
    return 0;
}

const char *origin_note(Binder *b, Ref data, const Spot *spot)
{
    enum { LONGEST_SEARCH = 200 };
    if (!is_data(b, data) || isfinite(value_at(b, data, spot)))
        return "";
    Ref origin = data;
    for (int step = 0; data && step < LONGEST_SEARCH; step++) {
        origin = data;
        data = faulty_argument(b, ir_node(b->graph, origin), spot);
    }
    const char *cell = cell_at(b, origin, spot);
    if (cell)
        return arena_format(&b->arena, "\nnote: %s is %s", cell, number_text(value_at(b, origin, spot)).text);
    Node node = ir_node(b->graph, origin);
    const SpecialInfo *special =
        node.op == IR_SPECIAL ? &special_functions[special_function_of(node.tag)] : NULL;
    const char *name = special ? special->name : ir_ops[node.op].name, *arguments = "";
    bool is_call = special || ir_ops[node.op].properties & OP_CALLABLE;
    int arity = special ? special->arity : ir_ops[node.op].arity;
    if (data || name[0] == '_' || (!is_call && arity != 2))
        return "";
    const char *separator = is_call ? ", " : arena_format(&b->arena, " %s ", name);
    for (int i = 0; i < arity; i++)
        arguments = arena_format(&b->arena, "%s%s%s", arguments, i ? separator : "",
                                 number_text(value_at(b, node.args[i], spot)).text);
    return is_call ? arena_format(&b->arena, "\nnote: that comes from %s(%s)", name, arguments)
                   : arena_format(&b->arena, "\nnote: that comes from %s", arguments);
}

static void check_finite(Binder *b, Value terms, const char *what)
{
    Spot spot;
    if (!find_spot(b, is_not_finite(b, terms.element), terms.shape, &spot)) {
        b->suspect = NULL;
        return;
    }
    int64_t cell = (int64_t)value_at(b, offset_of_cell(b, terms.shape, NULL), &spot);
    fail(b, "%s is %s%s%s%s%s", what, number_text(value_at(b, terms.element, &spot)).text,
         is_scalar(terms) ? "" : " at element ", cell_text(&b->arena, "", terms.shape, cell),
         spot_text(b, &spot), b->suspect ? b->suspect : origin_note(b, terms.element, &spot));
}

static void add_terms(Binder *b, Value terms, const char *what)
{
    if (b->request->purpose == BIND_DIAGNOSE) {
        check_finite(b, terms, what);
        return;
    }
    Ref value = ir_select(b->graph, b->at.mask.parameters, terms.element, constant(b, 0));
    if (ir_equals(b->graph, value, 0) || shape_size(terms.shape) == 0)
        return;
    Domain domain = domain_over(b, open_axes(b) | axes_of_shape(terms.shape), terms.shape);
    record_term(recorder(b), &domain, b->at.mask.data, value, b->at.attempts > 0);
}

void add_to_target(Binder *b, Value terms)
{
    if (wants_terms(b))
        add_terms(b, terms, "what this adds to the log density");
}

void add_log_jacobian(Binder *b, Value terms)
{
    if (!b->is_survey)
        add_terms(b, terms, "the log Jacobian of this parameter's transform");
}
