#include "jit/build.h"

#include "dsl/ir/footprint.h"

typedef struct {
    Program *program;
    const BindRequest *request;
    PassSettings settings;
    Stage stage;
} Building;

static void build(void *context)
{
    const Building *building = context;
    program_begin(building->program, is_enabled(building->settings, OPTIMISE_SIMPLIFY));
    bind_model(building->program, building->request);
    int order = building->stage >= STAGE_VALUE ? (int)building->stage - STAGE_VALUE : 0;
    if (building->stage >= STAGE_SIMPLIFIED)
        pipeline_simplify(building->program, building->settings, order);
    if (building->stage >= STAGE_VALUE)
        pipeline_differentiate(building->program, building->settings, order);
    program_check_footprint(building->program, building->stage >= STAGE_VALUE);
}

Program *build_program(const BindRequest *request, PassSettings settings, Stage stage, pmjit_error **error)
{
    Program *program = program_new();
    if (!program) {
        error_out_of_memory(error);
        return NULL;
    }
    Budget budget = budget_begin(&request->script->budget.limits);
    budget.memory = request->script->budget.memory;
    program->trap.budget = &budget;
    bool is_built = trap_run(&program->trap, build, &(Building){program, request, settings, stage}, error);
    /* The footprint stands for all that follows, so that compiling refuses no more than checking does. */
    program->trap.budget = NULL;
    if (is_built)
        return program;
    program_free(program);
    return NULL;
}
