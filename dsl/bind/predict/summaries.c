#include "dsl/bind/predict/summaries.h"

#include <string.h>

#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/scope.h"
#include "dsl/bind/model/unknowns.h"

typedef struct {
    Shape shape;
    const double *cells;
} Result;

/* A summary's place in the text, as reached through one chain of calls. */
typedef struct {
    Result first;
    int64_t results, cells_summarised;
    bool varies;     /* between the turns of a loop */
    bool is_partial; /* some result is not over all the rows */
    bool is_fresh;   /* it is no summary of the data after all */
} Site;

struct Summaries {
    int64_t rows; /* the longest axis of any outcome */
    LIST(Site) sites;
    LIST(Result) results;
    DigestMap site_ids, result_ids;
};

Summaries *summaries_new(Binder *b)
{
    Summaries *summaries = ARENA_NEW(&b->lasting, Summaries, 1);
    summaries->site_ids.pool = summaries->result_ids.pool = &b->pool;
    FOR_EACH (unknown, b->mentioned)
        for (int axis = 0; (*unknown)->is_observed && (*unknown)->data && axis < (*unknown)->data->rank;
             axis++)
            if ((int64_t)(*unknown)->data->extents[axis] > summaries->rows)
                summaries->rows = (int64_t)(*unknown)->data->extents[axis];
    return summaries;
}

static bool is_call_of(const Binder *b, const Ast *ast, const char *name)
{
    return ast->kind == AST_CALL && ast->count > 0 && !(ast->flags & AST_IS_DOTTED) &&
           !is_redefined(&b->script->meanings[ast->name->id]) && strcmp(ast->name->text, name) == 0;
}

/* What the call summarises, or NULL. `sum(x) / n` is a mean written out. */
static const Ast *summarised(const Binder *b, const Ast *call)
{
    static const char *const names[] = {"mean", "std", "var", "minimum", "maximum"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (is_call_of(b, call, names[i]))
            return call->items[0];
    return is_call_of(b, call, "/") && is_call_of(b, call->items[0], "sum") ? call->items[0]->items[0] : NULL;
}

/* Marks the variables that the expression may depend on: those that it names, and all before a local. */
static void mark_variables(const Binder *b, const Ast *ast, bool *is_marked)
{
    int variable = ast->kind == AST_NAME ? find_variable(b, ast->name) : -1;
    if (variable >= 0) {
        is_marked[variable] = true;
        if (!b->variables.items[variable].counts_turns)
            memset(is_marked, true, (size_t)variable);
    }
    for (int i = 0; i < ast->count; i++)
        mark_variables(b, ast->items[i], is_marked);
}

/* Adds to `key` the turns of the loops that the call may depend on. Returns the axes of those that are being
 * bound at once, and so have no one turn. */
static AxisSet add_turns(Binder *b, const Ast *call, Digest *key)
{
    bool *is_marked = ARENA_NEW(&b->arena, bool, b->variables.count);
    mark_variables(b, call, is_marked);
    AxisSet open = 0;
    for (int i = 0; i < b->variables.count; i++) {
        const Variable *variable = &b->variables.items[i];
        if (!is_marked[i] || !variable->counts_turns || !is_scalar(variable->value))
            continue;
        Node turn = ir_node(b->graph, variable->value.element);
        if (turn.flags & NODE_KNOWN)
            *key = digest_add(*key, &turn.value, sizeof turn.value);
        open |= loop_axes(b, variable->value.element);
    }
    return open;
}

static Site *site_of(Binder *b, Digest place)
{
    Summaries *summaries = b->summaries;
    int64_t *id = digest_map_at(&summaries->site_ids, place);
    if (*id < 0) {
        *id = summaries->sites.count;
        POOL_PUSH(&b->pool, summaries->sites, (Site){0});
    }
    return &summaries->sites.items[*id];
}

static bool results_match(Result a, Result other)
{
    return shapes_match(a.shape, other.shape) &&
           memcmp(a.cells, other.cells, (size_t)shape_size(a.shape) * sizeof *a.cells) == 0;
}

static void remember(Binder *b, const Ast *call, Digest place, Value value)
{
    Summaries *summaries = b->summaries;
    if (value.kind != VALUE_ARRAY || !is_data(b, value.element) || site_of(b, place)->is_fresh) {
        site_of(b, place)->is_fresh = true;
        return;
    }
    if (loop_axes(b, value.element)) {
        site_of(b, place)->varies = true;
        give_up(b, loop_axes(b, value.element));
    }
    int64_t inputs = shape_size(evaluate_outline(b, summarised(b, call)).shape),
            size = shape_size(value.shape);
    Domain domain = domain_over(b, axes_of_shape(value.shape), value.shape);
    Result result = {value.shape, arena_copy(&b->lasting, evaluate_rows(b, value.element, &domain),
                                             (size_t)size, sizeof(double))};
    Site *site = site_of(b, place);
    add_turns(b, call, &place);
    int64_t *id = digest_map_at(&summaries->result_ids, place);
    if (*id >= 0) {
        site->is_fresh = !results_match(summaries->results.items[*id], result);
        return;
    }
    *id = summaries->results.count;
    POOL_PUSH(&b->pool, summaries->results, result);
    site->first = site->results++ ? site->first : result;
    site->varies |= !results_match(site->first, result);
    site->cells_summarised += inputs;
    bool is_over_rows = inputs == size * summaries->rows;
    site->is_partial |= !is_over_rows;
    site->is_fresh = size > 1 && size == summaries->rows && (!is_over_rows || extent(value.shape, 0) > 1);
}

/* In a loop, that holds for the summaries of whole columns, and for those of groups that share out the rows.
 */
static bool is_kept(const Summaries *summaries, const Site *site)
{
    bool is_of_groups = site->cells_summarised <= summaries->rows && site->results < summaries->rows;
    return site->results && !site->is_fresh && (!site->varies || !site->is_partial || is_of_groups);
}

static Value recall(Binder *b, const Ast *call, Digest place, const Site *site)
{
    Result result = site->first;
    if (site->varies) {
        AxisSet open = add_turns(b, call, &place);
        int64_t id = *digest_map_at(&b->summaries->result_ids, place);
        if (id < 0 && open)
            give_up(b, open);
        if (id < 0)
            fail(b, "%s keeps its fitted value, but the fit had none for this turn of the loop",
                 quote(b, call));
        result = b->summaries->results.items[id];
    }
    return array(result.shape, read_table(b, result.cells, shape_size(result.shape),
                                          offset_of_cell(b, result.shape, NULL)));
}

Value bind_with_summaries(Binder *b, const Ast *call, Value (*compute)(Binder *b, const Ast *call))
{
    Digest outer = b->at.call_path, place = digest_add(outer, (const void *)&call, sizeof(const Ast *));
    bool is_summary = summarised(b, call), is_rehearsal = b->request->purpose == BIND_SUMMARIES;
    if (is_summary && !is_rehearsal && is_kept(b->summaries, site_of(b, place)))
        return recall(b, call, place, site_of(b, place));
    b->at.call_path = b->script->meanings[call->name->id].own.count ? place : outer;
    Value value = compute(b, call);
    b->at.call_path = outer;
    if (is_summary && is_rehearsal)
        remember(b, call, place, value);
    return value;
}
