/* The IR as text, for `pmjit explain` and for tests. */
#include "dsl/ir/program.h"
#include "lib/math/special.h"

static void print_index(const Program *program, Text *out, Index index)
{
    Pattern pattern = program->patterns.items[index.pattern];
    if (index.base || index.pattern == PATTERN_UNIFORM)
        text_format(out, "%d%s", index.base, index.pattern == PATTERN_UNIFORM ? "" : " + ");
    if (pattern.rows)
        text_format(out, "index%d[row]", index.pattern);
    else if (pattern.stride == 1)
        text_add(out, "row");
    else if (pattern.stride)
        text_format(out, "%d row", pattern.stride);
}

static void print_access(const Program *program, Text *out, Access access)
{
    static const char *const names[BUFFER_FIRST_TEMPORARY] = {"input", "direction", "output", "target",
                                                              "constants"};
    if (access.buffer < BUFFER_FIRST_TEMPORARY)
        text_add(out, names[access.buffer]);
    else
        text_format(out, "t%d", access.buffer);
    if (access.buffer == BUFFER_TARGET)
        return;
    text_add(out, "[");
    print_index(program, out, access.index);
    text_add(out, "]");
}

/* Leaves stand in place, and other nodes go by the number of their line. */
static void print_operand(const Program *program, Text *out, const Walk *walk, const int *numbers,
                          int position)
{
    Node node = ir_node(&program->graph, walk->nodes[position].ref);
    if (node.op == IR_CONSTANT)
        text_add(out, number_text(node.value).text);
    else if (node.op == IR_COLUMN)
        text_format(out, "data%d[row]", node.args[0]);
    else if (node.op == IR_LOAD)
        print_access(program, out, load_access(&node));
    else
        text_format(out, "%%%d", numbers[position]);
}

static void print_node(const Program *program, Text *out, const Walk *walk, const int *numbers, int position)
{
    const WalkNode *at = &walk->nodes[position];
    Node node = ir_node(&program->graph, at->ref);
    const char *name = ir_ops[node.op].name;
    int arity = at->arity;
    if (arity == 2 && !(ir_ops[node.op].properties & OP_CALLABLE)) {
        print_operand(program, out, walk, numbers, at->args[0]);
        text_format(out, " %s ", name);
        print_operand(program, out, walk, numbers, at->args[1]);
        return;
    }
    if (node.op == IR_SPECIAL) {
        const SpecialInfo *special = &special_functions[special_function_of(node.tag)];
        name = special->name;
        arity = special->arity;
        for (int i = 0; i < arity; i++)
            for (unsigned k = 0; k < special_order_of(node.tag) / SPECIAL_BY(i) % SPECIAL_BY(1); k++)
                text_format(out, "∂%d ", i + 1);
    }
    text_add(out, name);
    for (int i = 0; i < arity; i++) {
        text_add(out, i ? ", " : "(");
        print_operand(program, out, walk, numbers, at->args[i]);
    }
    text_add(out, ")");
}

static void print_map(Program *program, Text *out, const Operation *map, int indent)
{
    static const char *const signs[] = {
        [WRITE_STORE] = "=", [WRITE_ADD] = "+=", [WRITE_MAX] = "max=", [WRITE_ADD_LOG] = "+= log of"};
    ArenaMark mark = arena_mark(&program->scratch);
    Walk walk = map_walk(program, map);
    int *numbers = ARENA_NEW(&program->scratch, int, walk.count);
    for (int i = 0, lines = 0; i < walk.count; i++) {
        if (walk.nodes[i].arity == 0)
            continue;
        numbers[i] = ++lines;
        text_format(out, "%*s%%%d = ", indent, "", lines);
        print_node(program, out, &walk, numbers, i);
        text_add(out, "\n");
    }
    for (int i = 0; i < map->writes.count; i++) {
        text_format(out, "%*s", indent, "");
        print_access(program, out, map->writes.items[i].to);
        text_format(out, " %s ", signs[map->writes.items[i].kind]);
        print_operand(program, out, &walk, numbers, walk.roots[i]);
        text_add(out, "\n");
    }
    arena_release(&program->scratch, mark);
}

static void print_call(const Program *program, Text *out, const MatrixCall *call, int indent)
{
    static const char *const flags[] = {"transpose A",    "transpose B", "negate",     "lower",
                                        "halve diagonal", "from right",  "A is lower", "B is lower",
                                        "slopes by A",    "slopes by B"};
    text_format(out, "%*s", indent, "");
    print_access(program, out, call->matrices[MATRIX_C]);
    text_format(out, " %s %s", kernel_accumulates(call->kernel) ? "+=" : "=", ir_kernels[call->kernel].name);
    for (int i = 0; i < ir_kernels[call->kernel].operands; i++) {
        text_add(out, i ? ", " : "(");
        print_access(program, out, call->matrices[i]);
    }
    for (int i = 0; i < 3; i++) {
        text_format(out, "%s%c = ", i ? ", " : "; ", "mnk"[i]);
        print_index(program, out, call->sizes[i]);
    }
    bool is_host = ir_kernels[call->kernel].host;
    if (is_host)
        text_format(out, ", %s", program->host_sites.items[call->flags].function->name);
    for (unsigned bit = 0; !is_host && bit < sizeof flags / sizeof *flags; bit++)
        if (call->flags & (1U << bit))
            text_format(out, ", %s", flags[bit]);
    text_add(out, ")\n");
}

void program_print(Program *program, Text *out)
{
    int scan = 0;
    FOR_EACH (operation, program->operations) {
        if (operation->scan && operation->scan != scan)
            text_format(out, "scan of %d steps%s\n", program->scans.items[operation->scan].steps,
                        program->scans.items[operation->scan].backwards ? ", backwards" : "");
        scan = operation->scan;
        int indent = scan ? 4 : 0;
        text_format(out, "%*s%s of %d row%s", indent, "", operation->is_matrix ? "matrix" : "map",
                    operation->rows, operation->rows == 1 ? "" : "s");
        if (scan) {
            text_add(out, ", at step ");
            print_index(program, out, operation->step);
        }
        if (operation->statement.source)
            text_format(out, "    # line %zu", span_line(operation->statement));
        text_add(out, "\n");
        if (operation->is_matrix)
            print_call(program, out, &operation->call, indent + 4);
        else
            print_map(program, out, operation, indent + 4);
    }
}
