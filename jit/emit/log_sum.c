/* Each lane multiplies its factors for as long as the product stays well inside the range of doubles. When
 * one does not, which a factor that is 0, negative or NaN also brings about, the true logarithms are added
 * to a plain sum and the products start again. So every case gives what the sum of logarithms would. */
#include "jit/emit/emitter.h"

#define LARGEST_PRODUCT 0x1p960
enum { MOST_DOUBLINGS = 960 };

LogSum log_sum_begin(Emitter *e, int width, int64_t most_factors)
{
    LogSum logs = {new_slot(e, lanes_of(e->real, width)), new_slot(e, lanes_of(e->real, width)),
                   most_factors};
    LLVMBuildStore(e->builder, real_constant(e, 1, width), logs.product);
    LLVMBuildStore(e->builder, real_constant(e, 0, width), logs.sum);
    return logs;
}

static Llvm plus_log(Emitter *e, Llvm sum, Llvm x)
{
    return LLVMBuildFAdd(e->builder, sum, call_library(e, IR_LOG, &x), "");
}

/* 1 + exp(x) or 1 + x², with which a product can only grow. */
static bool is_at_least_one(const Graph *graph, Ref factor)
{
    Node sum = ir_node(graph, factor);
    if (sum.op != IR_ADD || !ir_equals(graph, sum.args[1], 1))
        return false;
    Node rest = ir_node(graph, sum.args[0]);
    return rest.op == IR_EXP || (rest.op == IR_MUL && rest.args[0] == rest.args[1]);
}

void log_sum_add(Emitter *e, LogSum logs, Ref node, Llvm factor)
{
    LLVMBuilderRef builder = e->builder;
    int width = width_of(factor);
    Llvm before = read_slot(e, logs.product), product = LLVMBuildFMul(builder, before, factor, "");
    LLVMBuildStore(builder, product, logs.product);
    const Graph *graph = &e->program->graph;
    bool grows = is_at_least_one(graph, node);
    if (grows && is_decay(graph, ir_node(graph, node).args[0]) && logs.most_factors <= MOST_DOUBLINGS)
        return;
    Llvm is_out = LLVMBuildFCmp(builder, LLVMRealUGT, product, real_constant(e, LARGEST_PRODUCT, width), "");
    if (!grows)
        is_out = LLVMBuildOr(
            builder, is_out,
            LLVMBuildFCmp(builder, LLVMRealOLT, product, real_constant(e, 1 / LARGEST_PRODUCT, width), ""),
            "");

    LLVMBasicBlockRef after = rare_guard_begin(e, any_lane(e, is_out));
    LLVMBuildStore(builder, plus_log(e, plus_log(e, read_slot(e, logs.sum), before), factor), logs.sum);
    LLVMBuildStore(builder, real_constant(e, 1, width), logs.product);
    guard_end(e, after);
}

Llvm log_sum_total(Emitter *e, LogSum logs)
{
    return plus_log(e, read_slot(e, logs.sum), read_slot(e, logs.product));
}
