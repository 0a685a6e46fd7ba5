#include <string.h>

#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/scope.h"
#include "dsl/bind/model/missing.h"
#include "dsl/bind/model/outputs.h"

static void run_model(Binder *b)
{
    Scope scope = scope_begin(b);
    b->recorder = recorder_new(b->program, b->graph, &b->pool, &b->scratch);
    run(b, b->script->file->body);
    finish_unknowns(b);
    scope_end(b, scope);
}

static void survey(Binder *b)
{
    b->is_survey = true;
    run_model(b);
    b->is_survey = false;
    for (int id = 0; id < b->script->symbols.all.count; id++)
        memset(&b->unknowns[id].state, 0, sizeof b->unknowns[id].state);
    b->outputs.count = b->warnings.count = 0;
    finish_survey(b);
    b->program->buffers.items[BUFFER_CONSTANTS].size = 0;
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
    if (needs_survey(b))
        survey(b);
    run_model(b);
    finish_outputs(b);
    record_finish(b->recorder);
}

void bind_model(Program *program, const BindRequest *request)
{
    Trap *trap = &program->trap;
    Graph graph = {.simplifies = program->graph.simplifies};
    Binder b = {
        .request = request, .script = request->script, .program = program, .trap = trap, .graph = &graph};
    b.pool.trap = b.arena.trap = b.scratch.trap = b.lasting.trap = trap;
    graph.pool = b.sites.pool = &b.pool;
    if (request->new_layout)
        request->new_layout->arena.trap = trap;

    pmjit_error *error = NULL;
    bool bound = trap_run(trap, bind, &b, &error);
    pool_free(&b.pool);
    arena_free(&b.arena);
    arena_free(&b.scratch);
    arena_free(&b.lasting);
    if (!bound)
        trap_raise(trap, error);
}
