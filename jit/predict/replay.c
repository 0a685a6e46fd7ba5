#include "jit/predict/replay.h"

#include <string.h>

#include "lib/base/memory.h"

static Program *bind_anew(Replay *replay, BindRequest request, PassSettings passes, pmjit_error **error)
{
    replay_free(replay);
    *replay = (Replay){.layout = layout_new(), .inputs = layout_new()};
    if (!replay->layout || !replay->inputs) {
        error_out_of_memory(error);
        return NULL;
    }
    request.new_layout = replay->layout;
    request.inputs = replay->inputs;
    return build_program(&request, passes, STAGE_VALUE, error);
}

/* A matrix kernel reads all its operands at once, which can close a circle that no cell is part of. */
static Program *bind_either_way(Replay *replay, BindRequest request, PassSettings passes, pmjit_error **error)
{
    pmjit_error *fault = NULL;
    Program *program = bind_anew(replay, request, passes, &fault);
    if (program)
        return program;
    if (!replay->layout || !replay->layout->is_filled) {
        error_forward(error, fault);
        return NULL;
    }
    pmjit_error_free(fault);
    request.multiplies_by_cell = true;
    return bind_anew(replay, request, passes, error);
}

bool replay_build(Replay *replay, const pmjit_model *model, const pmjit_data *new_data, BindPurpose purpose,
                  pmjit_error **error)
{
    pmjit_data *recoded = new_data ? pmjit_data_recode(new_data, model->data, error) : NULL;
    Script *script = recoded || !new_data ? script_with_generators(model->script, error) : NULL;
    BindRequest request = {.script = script,
                           .data = model->data,
                           .purpose = purpose,
                           .layout = model->layout,
                           .new_data = recoded};
    Program *program = script ? bind_either_way(replay, request, model->settings.passes, error) : NULL;
    bool is_built = program && code_compile_cached(&replay->code, program, &model->settings.target,
                                                   model->settings.cache_folder, error);
    program_free(program);
    script_free(script);
    pmjit_data_free(recoded);
    return is_built;
}

void replay_free(Replay *replay)
{
    code_free(&replay->code);
    pmjit_layout_free(replay->layout);
    pmjit_layout_free(replay->inputs);
}

static bool has_shape(const pmjit_draws *draws, size_t found, const pmjit_variable *input)
{
    const size_t *extents = pmjit_draws_variable_extents(draws, found);
    bool has_it = pmjit_draws_variable_rank(draws, found) == pmjit_variable_rank(input);
    for (size_t axis = 0; has_it && axis < pmjit_variable_rank(input); axis++)
        has_it = extents[axis] == pmjit_variable_extent(input, axis);
    return has_it;
}

static bool find_column(const pmjit_draws *posterior, const pmjit_variable *input, size_t *column,
                        pmjit_error **error)
{
    size_t found = pmjit_draws_find_variable(posterior, input->name);
    if (found == SIZE_MAX)
        return error_set(error, PMJIT_ERROR_DATA,
                         "the draws have no `%s`, which is a parameter of the model\n"
                         "help: use the model and the data that made them",
                         input->name);
    *column = pmjit_draws_variable_column(posterior, found);
    return has_shape(posterior, found, input) ||
           error_set(error, PMJIT_ERROR_DATA,
                     "`%s` has another shape in the draws than in the model\n"
                     "help: use the model and the data that made them",
                     input->name);
}

bool replaying_begin(Replaying *replaying, const Replay *replay, const pmjit_draws *posterior,
                     pmjit_error **error)
{
    *replaying = (Replaying){replay,
                             posterior,
                             mem_alloc((size_t)replay->inputs->variables.count, sizeof(size_t)),
                             mem_aligned(replay->code.workspace_cells, sizeof(double)),
                             mem_alloc(replay->inputs->value_count, sizeof(double)),
                             mem_alloc(replay->layout->value_count, sizeof(double))};
    if (!replaying->columns || !replaying->workspace || !replaying->input || !replaying->output)
        return error_out_of_memory(error);
    for (int i = 0; i < replay->inputs->variables.count; i++)
        if (!find_column(posterior, &replay->inputs->variables.items[i], &replaying->columns[i], error))
            return false;
    return true;
}

void replaying_end(Replaying *replaying)
{
    mem_free(replaying->columns);
    mem_free(replaying->workspace);
    mem_free(replaying->input);
    mem_free(replaying->output);
}

void replaying_run(Replaying *replaying, size_t chain, size_t draw, double key)
{
    const pmjit_layout *inputs = replaying->replay->inputs;
    for (int i = 0; i < inputs->variables.count; i++) {
        const pmjit_variable *input = &inputs->variables.items[i];
        const double *row = pmjit_draws_values(replaying->posterior, chain) +
                            draw * pmjit_draws_column_count(replaying->posterior);
        memcpy(replaying->input + input->offset, row + replaying->columns[i],
               pmjit_variable_size(input) * sizeof *row);
    }
    replaying->replay->code.function(replaying->workspace, replaying->input, replaying->output, &key);
}
