/* Why a log density or a gradient is not finite. For the density, the model is bound with the point as data,
 * so that the checks on data find the fault. For the gradient, the adjoint is interpreted and watched. */
#include <math.h>

#include "jit/model.h"
#include "lib/base/memory.h"
#include "lib/math/special.h"

/* Each operation must still be one statement's, with its rows in their order. */
static PassSettings plain_settings(const pmjit_model *model)
{
    return (PassSettings){.disabled = model->settings.passes.disabled | ~(1U << OPTIMISE_SIMPLIFY)};
}

static bool blame_density(const pmjit_model *model, const double *u, double density, pmjit_error **error)
{
    BindRequest request = model_request(model, BIND_DIAGNOSE);
    request.layout = model->layout;
    request.point = u;
    Program *program = build_program(&request, plain_settings(model), STAGE_BOUND, error);
    if (program)
        error_set(error, PMJIT_ERROR_RUN,
                  "the log density is %s although each term is finite by itself; their sum may overflow",
                  number_text(density).text);
    program_free(program);
    return false;
}

static double value_of(const NonFinite *found, int position)
{
    return found->values[(ptrdiff_t)position * found->pitch];
}

/* Follows the value back to the node that first made it from finite ones. */
static int origin_of(const NonFinite *found)
{
    int position = found->position;
    for (int i = 0; i < found->walk->nodes[position].arity; i++)
        if (!isfinite(value_of(found, found->walk->nodes[position].args[i]))) {
            position = found->walk->nodes[position].args[i];
            i = -1;
        }
    return position;
}

/* "0.5 / sqrt(0)": a node by the values of its arguments, with functions among them shown as calls. */
static void add_formula(Text *text, const Graph *graph, const NonFinite *found, int position, int depth)
{
    const WalkNode *at = &found->walk->nodes[position];
    Node node = ir_node(graph, at->ref);
    const SpecialInfo *special =
        node.op == IR_SPECIAL ? &special_functions[special_function_of(node.tag)] : NULL;
    bool is_call = special || ir_ops[node.op].properties & OP_CALLABLE;
    if (at->arity == 0 || depth > (is_call ? 1 : 0)) {
        text_add(text, number_text(value_of(found, position)).text);
        return;
    }
    const char *name = special ? special->name : ir_ops[node.op].name;
    bool is_infix = !is_call && at->arity == 2;
    for (int i = 0; i < (special ? special->arity : at->arity); i++) {
        if (is_infix)
            text_format(text, i ? " %s " : "%.0s", name);
        else
            text_format(text, i ? "%.0s, " : "%s(", name + (name[0] == '_'));
        add_formula(text, graph, found, at->args[i], depth + 1);
    }
    text_add(text, is_infix ? "" : ")");
}

static void add_parameter(Text *text, const pmjit_layout *layout, size_t cell)
{
    FOR_EACH (variable, layout->variables) {
        size_t own = cell - variable->unconstrained_offset;
        bool is_elementwise = variable->unconstrained_size == pmjit_variable_size(variable);
        if (cell >= variable->unconstrained_offset && own < variable->unconstrained_size)
            add_cell_text(text, variable->name, is_elementwise ? variable->shape : (Shape){0}, (int64_t)own);
    }
}

static void report_gradient(const pmjit_model *model, const Program *program, const NonFinite *found,
                            size_t cell, double slope, pmjit_error **error)
{
    Text text = {0};
    text_add(&text, "the gradient for ");
    add_parameter(&text, model->layout, cell);
    text_format(&text, " is %s", number_text(slope).text);
    if (found->operation && found->operation->rows > 1)
        text_format(&text, ", from row %d of this statement", found->row + 1);
    if (found->walk) {
        text_add(&text, ", whose derivative comes to ");
        add_formula(&text, &program->graph, found, origin_of(found), 0);
    }
    text_add(&text, "\nhelp: the log density is finite here, but too steep or not smooth; keep the argument "
                    "away from that value");
    if (text.failed)
        error_out_of_memory(error);
    else
        error_set_at(error, PMJIT_ERROR_RUN, found->operation ? found->operation->statement : (Span){0}, "%s",
                     text.bytes);
    text_discard(&text);
}

static bool blame_gradient(pmjit_workspace *workspace, const double *u, size_t cell, pmjit_error **error)
{
    const pmjit_model *model = workspace->model;
    double slope = workspace->spare[cell];
    BindRequest request = model_request(model, BIND_DENSITY);
    Program *program = build_program(&request, plain_settings(model), STAGE_GRADIENT, error);
    const Interpreter *interpreter = program ? interpreter_for(program, error) : NULL;
    double *scratch = interpreter ? mem_alloc(interpreter_cells(interpreter), sizeof *scratch) : NULL;
    if (scratch) {
        NonFinite found = {0};
        interpret(interpreter,
                  &(Run){.input = u, .output = workspace->spare, .scratch = scratch, .watch = &found});
        report_gradient(model, program, &found, cell, slope, error);
    } else if (interpreter) {
        error_out_of_memory(error);
    }
    mem_free(scratch);
    program_free(program);
    return false;
}

bool pmjit_diagnose(pmjit_workspace *workspace, const double *u, pmjit_error **error)
{
    const pmjit_model *model = workspace->model;
    double density = model->gradient.function(workspace, u, workspace->spare, NULL);
    if (!isfinite(density))
        return blame_density(model, u, density, error);
    for (size_t cell = 0; cell < pmjit_dimension(model); cell++)
        if (!isfinite(workspace->spare[cell]))
            return blame_gradient(workspace, u, cell, error);
    return true;
}
