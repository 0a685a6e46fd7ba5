#include "dsl/ir/order.h"

static int32_t first_row_from_step(const Program *program, const Operation *operation, int32_t step)
{
    int32_t low = 0, high = operation->rows;
    while (low < high) {
        int32_t middle = low + (high - low) / 2;
        if (index_at(program, operation->step, middle) < step)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The rows that an operation in a scan has at one step. */
static RowRange rows_at_step(const Program *program, const Operation *operation, int32_t step)
{
    return (RowRange){first_row_from_step(program, operation, step),
                      first_row_from_step(program, operation, step + 1)};
}

bool program_visit_rows(const Program *program, RowVisitor visit, void *context)
{
    const Operation *operations = program->operations.items;
    for (int first = 0, end; first < program->operations.count; first = end) {
        end = operations_group_end(&program->operations, first);
        if (!operations[first].scan && !visit(context, first, (RowRange){0, operations[first].rows}))
            return false;
        Scan scan = program->scans.items[operations[first].scan];
        for (int32_t turn = 0; turn < scan.steps; turn++)
            for (int i = first; i < end; i++) {
                RowRange rows =
                    rows_at_step(program, &operations[i], scan.backwards ? scan.steps - 1 - turn : turn);
                if (rows.begin < rows.end && !visit(context, i, rows))
                    return false;
            }
    }
    return true;
}
