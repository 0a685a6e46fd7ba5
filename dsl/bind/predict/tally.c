#include "dsl/bind/predict/tally.h"

#include <string.h>

#include "dsl/bind/eval/evaluate.h"

Tally *tally_new(Binder *b, const char *name, int order, Value known)
{
    Tally *tally = ARENA_NEW(&b->lasting, Tally, 1);
    tally->name = arena_format(&b->lasting, "%s", name);
    tally->order = order;
    tally->known = known;
    tally->cells = record_reserve(recorder(b));
    tally->hits = record_reserve(recorder(b));
    ARENA_PUSH(&b->lasting, b->tallies, tally);
    b->keepsakes++;
    return tally;
}

Tally *tally_named(const Binder *b, const char *name)
{
    FOR_EACH (tally, b->tallies)
        if (strcmp((*tally)->name, name) == 0)
            return *tally;
    return NULL;
}

Value tally_read(Binder *b, const Tally *tally, double address)
{
    Shape shape = tally->known.shape;
    Ref cell =
        ir_fetch(b->graph, REGION_COMPUTED, ir_shift(b->graph, offset_of_cell(b, shape, NULL), address));
    return with_traits(array(shape, shape_size(shape) ? cell : constant(b, 0)),
                       tally->known.traits & ~(unsigned)TRAIT_RANGE);
}

Value tally_offsets(Binder *b, const Tally *tally, const Ast *left)
{
    Shape shape = tally->known.shape;
    if (left->kind == AST_NAME)
        return with_traits(array(shape, offset_of_cell(b, shape, NULL)),
                           tally->known.traits & (TRAIT_STRUCTURE | TRAIT_ROW));
    Value whole = tally_offsets(b, tally, left->items[0]);
    if (is_transposition(left))
        return transposed(b, whole);
    return indexed(b, whole, evaluate_indices(b, left, whole, 0), left->count - 1, left->items[0]);
}

static Domain rows_of(Binder *b, Value offsets)
{
    return domain_over(b, open_axes(b) | axes_of_shape(offsets.shape), offsets.shape);
}

void tally_claim(Binder *b, const Tally *tally, Value offsets, int event_rank)
{
    Substitution first = {0}, last = {0};
    for (int axis = 0; axis < event_rank; axis++) {
        replace_axis(&first, axis, constant(b, 0));
        replace_axis(&last, axis, constant(b, (double)extent(offsets.shape, axis) - 1));
    }
    Ref roots[] = {b->at.mask.data, offsets.element, substitute(b, offsets.element, &first),
                   substitute(b, offsets.element, &last)};
    bool is_conditional = !ir_equals(b->graph, b->at.mask.parameters, 1);
    Domain domain = rows_of(b, offsets);
    for (Rows rows = rows_begin(b->graph, &b->arena, &domain, roots, 4); rows_next(&rows);)
        for (int i = 0; i < rows.count; i++)
            if (rows_result(&rows, 0)[i] != 0)
                POOL_PUSH(&b->pool, b->claims,
                          (Claim){tally, (int32_t)rows_result(&rows, 1)[i], (int32_t)rows_result(&rows, 2)[i],
                                  (int32_t)rows_result(&rows, 3)[i], is_conditional, b->at.statement});
}

void tally_write(Binder *b, double address, Value offsets, WriteKind kind, Ref value)
{
    Domain domain = rows_of(b, offsets);
    record_write(recorder(b), &domain, b->at.mask.data, kind, ir_shift(b->graph, offsets.element, address),
                 value, b->at.attempts > 0);
}

const Claim **tally_finish(Binder *b, const Tally *tally, const char *consequence)
{
    int64_t size = shape_size(tally->known.shape);
    record_resize(b->recorder, tally->cells, size);
    record_resize(b->recorder, tally->hits, size);
    const Claim **claims = ARENA_NEW(&b->arena, const Claim *, size);
    FOR_EACH (claim, b->claims) {
        if (claim->tally != tally)
            continue;
        const Claim *earlier = claims[claim->cell];
        if (earlier && !(earlier->is_conditional && claim->is_conditional))
            fail_at(b, claim->statement, "%s is given a distribution twice, first on line %zu, %s",
                    cell_text(&b->arena, tally->name, tally->known.shape, claim->cell),
                    span_line(earlier->statement), consequence);
        claims[claim->cell] = earlier ? earlier : claim;
    }
    return claims;
}
