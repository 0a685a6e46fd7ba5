#include "dsl/passes/pipeline.h"

#include "dsl/passes/passes.h"

#define OPTIMISATION_NAME(id, name) name,
const char *const optimisation_names[OPTIMISATION_COUNT] = {OPTIMISATIONS(OPTIMISATION_NAME)};

void program_replace_operations(Program *program, Operations operations)
{
    pool_release(&program->pool, program->operations.items);
    program->operations = operations;
}

static void inspect(Program *program, PassSettings settings, const char *name, int optimisation)
{
    if (settings.verifies)
        program_verify(program, name);
    if (settings.observe)
        settings.observe(settings.observer, program, optimisation);
}

static void apply(Program *program, void (*pass)(Program *))
{
    ArenaMark mark = arena_mark(&program->scratch);
    pass(program);
    arena_release(&program->scratch, mark);
    program_sweep(program);
}

static void run(Program *program, PassSettings settings, void (*pass)(Program *), const char *name)
{
    apply(program, pass);
    inspect(program, settings, name, AFTER_A_REQUIRED_PASS);
}

static void optimise(Program *program, PassSettings settings, void (*pass)(Program *), Optimisation which)
{
    if (!is_enabled(settings, which))
        return;
    apply(program, pass);
    inspect(program, settings, optimisation_names[which], (int)which);
}

void pipeline_simplify(Program *program, PassSettings settings, int order)
{
    inspect(program, settings, "binding", BEFORE_ANY_PASS);
    run(program, settings, pass_prune, "prune");
    optimise(program, settings, pass_fold, OPTIMISE_FOLD);
    optimise(program, settings, pass_distribute, OPTIMISE_DISTRIBUTE);
    optimise(program, settings, pass_product, OPTIMISE_PRODUCT);
    optimise(program, settings, pass_compress, OPTIMISE_COMPRESS);
    optimise(program, settings, pass_scatter, OPTIMISE_COMPRESS);
    run(program, settings, pass_prune, "prune");
    if (order < 2)
        optimise(program, settings, order ? pass_markov_with_slopes : pass_markov, OPTIMISE_MARKOV);
    optimise(program, settings, pass_triangle, OPTIMISE_TRIANGLE);
    optimise(program, settings, pass_merge, OPTIMISE_MERGE);
    optimise(program, settings, pass_carry, OPTIMISE_CARRY);
    optimise(program, settings, pass_thin, OPTIMISE_THIN);
    optimise(program, settings, pass_hoist, OPTIMISE_HOIST);
    optimise(program, settings, pass_sort, OPTIMISE_SORT);
    optimise(program, settings, pass_fuse, OPTIMISE_FUSE);
}

void pipeline_differentiate(Program *program, PassSettings settings, int order)
{
    if (order >= 1)
        run(program, settings, pass_adjoint, "adjoint");
    if (order >= 2)
        run(program, settings, pass_tangent, "tangent");
    run(program, settings, pass_prune, "prune");
    optimise(program, settings, pass_thin, OPTIMISE_THIN);
    optimise(program, settings, pass_hoist_from_scans, OPTIMISE_HOIST);
    run(program, settings, pass_expand, "expand");
    optimise(program, settings, pass_formulas, OPTIMISE_FORMULAS);
    optimise(program, settings, pass_fold, OPTIMISE_FOLD);
    optimise(program, settings, pass_fuse, OPTIMISE_FUSE);
    optimise(program, settings, pass_log_product, OPTIMISE_LOG_PRODUCT);
    optimise(program, settings, pass_reuse, OPTIMISE_REUSE);
    run(program, settings, pass_prune, "prune");
    optimise(program, settings, pass_unroll, OPTIMISE_UNROLL);
    optimise(program, settings, pass_first_write, OPTIMISE_FIRST_WRITE);
}
