/* The model as it stands after each stage. */
#include <string.h>

#include "jit/costs.h"
#include "lib/base/escape.h"

typedef struct {
    Program *program;
    Text *text;
} Printing;

static void print_program(void *context)
{
    const Printing *printing = context;
    program_print(printing->program, printing->text);
}

static char *finished(Text *text, pmjit_error **error)
{
    char *result = text_finish(text);
    if (!result)
        error_out_of_memory(error);
    return result;
}

static char *explain_program(pmjit_model *model, const char *stage, pmjit_error **error)
{
    bool is_ir = strcmp(stage, "ir") == 0;
    Program *program = model_build_density(model, is_ir ? STAGE_SIMPLIFIED : STAGE_GRADIENT, error);
    Text text = {0};
    char *result = NULL;
    if (program && !is_ir && strcmp(stage, "adjoint") != 0)
        result = code_listing(program, &model->settings.target,
                              strcmp(stage, "llvm") == 0 ? LISTING_LLVM : LISTING_ASSEMBLY, error);
    else if (program && trap_run(&program->trap, print_program, &(Printing){program, &text}, error))
        result = finished(&text, error);
    text_discard(&text);
    program_free(program);
    return result;
}

static bool is_stage(const char *name)
{
    static const char *const stages[] = {"ast", "ir", "adjoint", "llvm", "asm", "cost"};
    for (size_t i = 0; name && i < sizeof stages / sizeof *stages; i++)
        if (strcmp(name, stages[i]) == 0)
            return true;
    return false;
}

char *pmjit_explain(const char *text, const pmjit_data *data, const pmjit_options *options, const char *stage,
                    pmjit_error **error)
{
    if (!is_stage(stage)) {
        error_set(error, PMJIT_ERROR_ARGUMENT,
                  "there is no stage named `%s`\nhelp: the stages are ast, ir, adjoint, llvm, asm and cost",
                  excerpt_of(stage).text);
        return NULL;
    }
    pmjit_model *model = model_begin(text, data, options, error);
    char *result = NULL;
    if (model && strcmp(stage, "ast") == 0) {
        Text tree = {0};
        ast_print_file(&tree, model->script->file);
        result = finished(&tree, error);
    } else if (model && strcmp(stage, "cost") == 0) {
        Text report = {0};
        result = report_costs(model, &report, error) ? finished(&report, error) : NULL;
        text_discard(&report);
    } else if (model) {
        result = explain_program(model, stage, error);
    }
    pmjit_model_free(model);
    return result;
}
