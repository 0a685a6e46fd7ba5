#include "jit/model.h"

#include <string.h>

#include "dsl/ir/cost.h"
#include "jit/tune/profile.h"
#include "lib/base/memory.h"
#include "lib/data/data.h"

static pmjit_model *model_new(pmjit_error **error)
{
    pmjit_model *model = mem_alloc(1, sizeof *model);
    LateEntries *late = mem_alloc(1, sizeof *late);
    if (!model || !late) {
        mem_free(model);
        mem_free(late);
        error_out_of_memory(error);
        return NULL;
    }
    pthread_mutex_init(&late->lock, NULL);
    model->late = late;
    return model;
}

pmjit_model *model_begin(const char *text, const pmjit_data *data, const pmjit_options *options,
                         pmjit_error **error)
{
    if (!text) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "the model's text is NULL");
        return NULL;
    }
    pmjit_model *model = model_new(error);
    if (!model)
        return NULL;
    model->text_digest = digest_add((Digest){0}, text, strlen(text));
    if (options_settings(options, &model->settings, error))
        model->script = script_parse_for_host(text, options_source_name(options), options_functions(options),
                                              options_limits(options), error);
    model->data = model->script ? data_share(data, error) : NULL;
    if (model->data)
        return model;
    pmjit_model_free(model);
    return NULL;
}

BindRequest model_request(const pmjit_model *model, BindPurpose purpose)
{
    return (BindRequest){
        .script = model->script, .data = model->data, .purpose = purpose, .scale = model->scale};
}

Program *model_build_density(pmjit_model *model, Stage stage, pmjit_error **error)
{
    model->layout = layout_new();
    if (!model->layout) {
        error_out_of_memory(error);
        return NULL;
    }
    BindRequest request = model_request(model, BIND_DENSITY);
    request.new_layout = model->layout;
    Program *program = build_program(&request, model->settings.passes, stage, error);
    if (program && model->settings.profile_folder) {
        profile_apply(&model->settings, profile_of_machine(&model->settings));
        profile_apply(&model->settings, profile_of_model(model));
    }
    return program;
}

static bool compile(const pmjit_model *model, Code *code, Program *program, pmjit_error **error)
{
    return code_compile_cached(code, program, &model->settings.target, model->settings.cache_folder, error);
}

bool model_finish(pmjit_model *model, pmjit_error **error)
{
    bool can_run = target_check_runs_here(&model->settings.target, error);
    Program *program = can_run ? model_build_density(model, STAGE_GRADIENT, error) : NULL;
    bool compiled = program && program_cost(program, &model->cost, error) &&
                    compile(model, &model->gradient, program, error);
    model->tuning = choices_text(&model->settings.target);
    program_free(program);
    return compiled;
}

pmjit_model *pmjit_compile(const char *text, const pmjit_data *data, const pmjit_options *options,
                           pmjit_error **error)
{
    pmjit_model *model = model_begin(text, data, options, error);
    if (model && model_finish(model, error))
        return model;
    pmjit_model_free(model);
    return NULL;
}

pmjit_layout *pmjit_check(const char *text, const pmjit_data *data, const pmjit_options *options,
                          pmjit_error **error)
{
    pmjit_model *model = model_begin(text, data, options, error);
    Program *program = model ? model_build_density(model, STAGE_GRADIENT, error) : NULL;
    pmjit_layout *layout = program ? model->layout : NULL;
    if (layout)
        model->layout = NULL;
    program_free(program);
    pmjit_model_free(model);
    return layout;
}

static pmjit_model *compile_on_scale(const pmjit_model *original, pmjit_scale scale, pmjit_error **error)
{
    pmjit_model *model = model_new(error);
    if (!model)
        return NULL;
    *model = (pmjit_model){.script = original->script,
                           .data = original->data,
                           .text_digest = original->text_digest,
                           .settings = original->settings,
                           .late = model->late,
                           .scale = scale,
                           .original = original};
    if (model_finish(model, error))
        return model;
    pmjit_model_free(model);
    return NULL;
}

const pmjit_model *pmjit_model_on_scale(const pmjit_model *model, pmjit_scale scale, pmjit_error **error)
{
    if ((unsigned)scale >= SCALE_COUNT) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "there is no scale numbered %d", (int)scale);
        return NULL;
    }
    model = model->original ? model->original : model;
    if (scale == model->scale)
        return model;
    pthread_mutex_lock(&model->late->lock);
    if (!model->late->rescaled[scale])
        model->late->rescaled[scale] = compile_on_scale(model, scale, error);
    const pmjit_model *rescaled = model->late->rescaled[scale];
    pthread_mutex_unlock(&model->late->lock);
    return rescaled;
}

void pmjit_model_free(pmjit_model *model)
{
    if (!model)
        return;
    for (int kind = 0; kind < ENTRY_COUNT; kind++) {
        code_free(&model->late->entries[kind].code);
        program_free(model->late->entries[kind].program);
    }
    for (int scale = 0; scale < SCALE_COUNT; scale++)
        pmjit_model_free(model->late->rescaled[scale]);
    pthread_mutex_destroy(&model->late->lock);
    mem_free(model->late);
    code_free(&model->gradient);
    pmjit_layout_free(model->layout);
    if (!model->original) {
        pmjit_data_free(model->data);
        script_free(model->script);
        settings_free(&model->settings);
    }
    mem_free(model);
}

size_t pmjit_dimension(const pmjit_model *model)
{
    return model->layout->dimension;
}

const pmjit_layout *pmjit_model_layout(const pmjit_model *model)
{
    return model->layout;
}

double pmjit_model_cost(const pmjit_model *model)
{
    return model->cost;
}

const char *pmjit_model_cpu(const pmjit_model *model)
{
    return model->settings.target.cpu;
}

int pmjit_model_vector_width(const pmjit_model *model)
{
    return model->settings.target.width;
}

const char *pmjit_model_tuning(const pmjit_model *model)
{
    return model->tuning.text;
}

size_t pmjit_model_generated_count(const pmjit_model *model)
{
    size_t count = !model->gradient.is_from_cache;
    pthread_mutex_lock(&model->late->lock);
    for (int kind = 0; kind < ENTRY_COUNT; kind++)
        count += model->late->entries[kind].code.function && !model->late->entries[kind].code.is_from_cache;
    pthread_mutex_unlock(&model->late->lock);
    return count;
}

pmjit_gradient_fn pmjit_gradient_function(const pmjit_model *model)
{
    return (pmjit_gradient_fn)(void (*)(void))model->gradient.function;
}

typedef struct {
    Program *program;
    const Interpreter *interpreter;
} Interpreting;

static void make_interpreter(void *context)
{
    Interpreting *interpreting = context;
    interpreting->interpreter = interpreter_new(interpreting->program);
}

const Interpreter *interpreter_for(Program *program, pmjit_error **error)
{
    Interpreting interpreting = {program, NULL};
    trap_run(&program->trap, make_interpreter, &interpreting, error);
    return interpreting.interpreter;
}

static bool build_entry(const pmjit_model *model, EntryKind kind, Entry *entry, pmjit_error **error)
{
    static const struct {
        BindPurpose purpose;
        Stage stage;
    } recipes[] = {[ENTRY_VALUE] = {BIND_DENSITY, STAGE_VALUE},
                   [ENTRY_HESSIAN] = {BIND_DENSITY, STAGE_HESSIAN},
                   [ENTRY_CONSTRAIN] = {BIND_CONSTRAIN, STAGE_SIMPLIFIED},
                   [ENTRY_UNCONSTRAIN] = {BIND_UNCONSTRAIN, STAGE_SIMPLIFIED}};
    BindRequest request = model_request(model, recipes[kind].purpose);
    Program *program = build_program(&request, model->settings.passes, recipes[kind].stage, error);
    if (program && recipes[kind].stage >= STAGE_VALUE)
        entry->is_ready = compile(model, &entry->code, program, error);
    else if (program)
        entry->interpreter = interpreter_for(program, error);
    entry->is_ready |= entry->interpreter != NULL;
    if (entry->interpreter)
        entry->program = program;
    else
        program_free(program);
    return entry->is_ready;
}

static const Entry *late_entry(const pmjit_model *model, EntryKind kind, pmjit_error **error)
{
    Entry *entry = &model->late->entries[kind];
    pthread_mutex_lock(&model->late->lock);
    bool is_ready = entry->is_ready || build_entry(model, kind, entry, error);
    pthread_mutex_unlock(&model->late->lock);
    return is_ready ? entry : NULL;
}

bool workspace_prepare(pmjit_workspace *workspace, EntryKind kind, pmjit_error **error)
{
    if (workspace->late[kind].cells)
        return true;
    const Entry *entry = late_entry(workspace->model, kind, error);
    if (!entry)
        return false;
    size_t cells = entry->interpreter ? interpreter_cells(entry->interpreter) : entry->code.workspace_cells;
    workspace->late[kind].entry = entry;
    workspace->late[kind].cells = mem_aligned(cells, sizeof(double));
    return workspace->late[kind].cells || error_out_of_memory(error);
}

static double value_by_gradient(pmjit_workspace *workspace, const double *u)
{
    return workspace->model->gradient.function(workspace, u, workspace->spare, NULL);
}

/* This cannot report a failure, and must fit the workspaces that there are, so it has a fallback. Large
 * data takes that too, since code for the value alone would hold another copy. */
pmjit_logdensity_fn pmjit_logdensity_function(const pmjit_model *model)
{
    enum { MOST_COPIED_BYTES = 1 << 26 };
    const Entry *entry =
        model->gradient.constant_bytes <= MOST_COPIED_BYTES ? late_entry(model, ENTRY_VALUE, NULL) : NULL;
    if (!entry || entry->code.workspace_cells > model->gradient.workspace_cells)
        return value_by_gradient;
    return (pmjit_logdensity_fn)(void (*)(void))entry->code.function;
}
