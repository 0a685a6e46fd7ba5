#include "dsl/bind/model/target.h"

#include <math.h>

#include "dsl/bind/arrays/array.h"

bool wants_terms(const Binder *b)
{
    return !b->is_survey && (b->request->purpose == BIND_DENSITY || b->request->purpose == BIND_DIAGNOSE);
}

Ref is_not_finite(Binder *b, Ref number)
{
    return ir_not(b->graph, ir_less(b->graph, ir_unary(b->graph, IR_ABS, number), constant(b, INFINITY)));
}

static void check_finite(Binder *b, Value terms, const char *what)
{
    Spot spot;
    if (!find_spot(b, is_not_finite(b, terms.element), terms.shape, &spot))
        return;
    int64_t cell = (int64_t)value_at(b, offset_of_cell(b, terms.shape, NULL), &spot);
    fail(b, "%s is %s%s%s%s", what, number_text(value_at(b, terms.element, &spot)).text,
         is_scalar(terms) ? "" : " at element ", cell_text(&b->arena, "", terms.shape, cell),
         spot_text(b, &spot));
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
