#include <string.h>

#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/scope.h"
#include "dsl/bind/model/labels.h"
#include "dsl/bind/model/missing.h"
#include "dsl/bind/model/outputs.h"
#include "dsl/bind/predict/new_data.h"
#include "dsl/bind/predict/random.h"
#include "dsl/bind/predict/sites.h"
#include "dsl/bind/predict/summaries.h"
#include "dsl/bind/value.h"

static void run_model(Binder *b)
{
    Scope scope = scope_begin(b);
    b->recorder = recorder_new(b->program, b->graph, &b->pool, &b->scratch);
    if (b->request->purpose == BIND_EVALUATE)
        bind_value(b, b->script->file->body);
    else
        run(b, b->script->file->body);
    finish_unknowns(b);
    scope_end(b, scope);
}

/* Runs the model for what that shows, and then forgets its values and its program. */
static void rehearse(Binder *b, BindPurpose purpose)
{
    const BindRequest *real = b->request;
    b->request = &(BindRequest){.script = real->script, .data = real->data, .purpose = purpose};
    /* It gets an allowance of its own, so that a column of labels does not halve the longest loop. */
    int64_t work = b->trap->budget->work;
    run_model(b);
    b->trap->budget->work = work;
    b->request = real;
    for (int id = 0; id < b->script->symbols.all.count; id++)
        memset(&b->unknowns[id].state, 0, sizeof b->unknowns[id].state);
    b->outputs.count = 0;
    b->keys_made = b->dimension = 0;
    b->first_rand = (Span){0};
    b->sites = (DigestMap){.pool = &b->pool};
    b->program->buffers.items[BUFFER_CONSTANTS].size = 0;
}

static void survey(Binder *b)
{
    if (!needs_survey(b))
        return;
    b->is_survey = true;
    rehearse(b, BIND_DENSITY);
    b->is_survey = false;
    b->warnings.count = 0;
    finish_survey(b);
}

/* Leaves the unknowns with the data to predict for, and the summaries with their fitted values. */
static void leave_fitted_data(Binder *b)
{
    b->summaries = summaries_new(b);
    rehearse(b, BIND_SUMMARIES);
    FOR_EACH (unknown, b->mentioned) {
        (*unknown)->missing = NULL;
        (*unknown)->has_discrete_cells = false;
    }
    if (b->request->new_data)
        take_new_data(b);
    if (!is_simulation(b))
        survey(b);
}

static void finish(Binder *b)
{
    if (b->request->purpose == BIND_DENSITY)
        check_density_is_not_random(b);
    if (is_simulation(b))
        finish_simulation(b);
    else if (b->request->purpose == BIND_LIKELIHOOD)
        finish_observations(b);
    else
        finish_outputs(b);
    if (is_after_fit(b)) {
        b->request->inputs->value_count = b->request->layout->value_count;
        b->program->buffers.items[BUFFER_INPUT].size = (int32_t)b->request->layout->value_count;
        b->request->new_layout->is_filled = true;
    }
    record_finish(b->recorder);
}

static void bind(void *context)
{
    Binder *b = context;
    b->innermost = ARENA_NEW(&b->lasting, int, b->script->symbols.all.count);
    b->unknowns = ARENA_NEW(&b->lasting, Unknown, b->script->symbols.all.count);
    b->at = (Context){.first_axis = FIRST_LOOP_AXIS,
                      .end_axis = FIRST_LOOP_AXIS,
                      .mask = {constant(b, 1), constant(b, 1)},
                      .in_model = true,
                      .unrolled = 1,
                      .place = b->script->file->body->focus};
    scan_model(b);
    survey(b);
    if (is_simulation(b) || b->request->new_data)
        leave_fitted_data(b);
    b->labels = b->request->purpose == BIND_DENSITY && b->request->new_layout ? labels_new(b) : NULL;
    if (b->labels)
        rehearse(b, BIND_LABELS);
    run_model(b);
    finish(b);
}

static void give_back(Arena *arena)
{
    arena_release(arena, (ArenaMark){0});
    arena_free(arena);
}

void bind_model(Program *program, const BindRequest *request)
{
    Trap *trap = &program->trap;
    Graph graph = {.simplifies = program->graph.simplifies};
    Binder b = {
        .request = request, .script = request->script, .program = program, .trap = trap, .graph = &graph};
    b.pool.trap = b.arena.trap = b.scratch.trap = b.lasting.trap = trap;
    graph.pool = b.sites.pool = &b.pool;
    program->host_functions = request->script->host_functions;
    if (request->new_layout)
        request->new_layout->arena.trap = trap;
    if (request->inputs)
        request->inputs->arena.trap = trap;
    if (request->value)
        request->value->arena.trap = trap;

    pmjit_error *error = NULL;
    trap->budget->place = &b.at.place;
    bool bound = trap_run(trap, bind, &b, &error);
    trap->budget->place = NULL;
    pool_free(&b.pool);
    give_back(&b.arena);
    give_back(&b.scratch);
    give_back(&b.lasting);
    if (!bound)
        trap_raise(trap, error);
}
