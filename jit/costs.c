/* A second copy of the gradient is compiled, with no maps fused and with the processor's clock read around
 * each loop. That gives shares, which are applied to the time of the real gradient. Scalar code is too short
 * to time, and is given what the loops leave. Within it, and within a scan, shares go by the costs in ir_ops.
 */
#include "jit/costs.h"

#include <math.h>
#include <string.h>
#include <time.h>
#include <x86intrin.h>

#include "lib/base/memory.h"

enum { BATCHES = 20, BATCH_NANOSECONDS = 2000000, LONGEST_EXCERPT = 72 };

typedef struct {
    Digest state;     /* of its operations, after the last pass */
    unsigned changed; /* a bit for each Optimisation that changed them */
    int64_t bound_rows, rows;
    int32_t steps;
    double cycles;
} Line;

typedef struct {
    int line;
    int timer; /* the first operation of its loop, or -1 for scalar code */
    double weight;
} Work;

typedef struct {
    pmjit_model *model;
    Trap trap;
    Arena arena;
    Line *lines; /* by number; the first is for work that has no statement */
    Digest *states;
    int line_count;
    LIST(Work) work; /* by operation */
    Program *program;
    Code timed;
    pmjit_workspace *workspace;
    Text *out;
} Costs;

static int line_of(const Operation *operation)
{
    return operation->statement.source ? (int)span_line(operation->statement) : 0;
}

static void note_changes(void *context, Program *program, int optimisation)
{
    Costs *costs = context;
    memset(costs->states, 0, (size_t)costs->line_count * sizeof *costs->states);
    FOR_EACH (operation, program->operations) {
        Digest *state = &costs->states[line_of(operation)];
        int32_t form[] = {operation->rows, operation->scan != 0};
        *state = digest_add(*state, form, sizeof form);
        FOR_EACH (write, operation->writes)
            *state = digest_add(*state, write, sizeof *write);
        Line *line = &costs->lines[line_of(operation)];
        if (optimisation == BEFORE_ANY_PASS && operation->rows > line->bound_rows)
            line->bound_rows = operation->rows;
    }
    for (int i = 0; i < costs->line_count; i++) {
        bool is_changed = memcmp(&costs->lines[i].state, &costs->states[i], sizeof(Digest)) != 0;
        /* These two touch nearly every line, and say nothing about it. */
        if (is_changed && optimisation >= 0 && optimisation != OPTIMISE_FOLD &&
            optimisation != OPTIMISE_FIRST_WRITE)
            costs->lines[i].changed |= 1U << optimisation;
        costs->lines[i].state = costs->states[i];
    }
}

static double weight_of(Program *program, const Operation *operation)
{
    enum { KERNEL_CALL = 100 };
    double weight = operation->is_matrix ? KERNEL_CALL : operation->writes.count;
    Walk walk = map_walk(program, operation);
    for (int i = 0; i < walk.count; i++)
        weight += ir_ops[ir_node(&program->graph, walk.nodes[i].ref).op].cost;
    return weight * operation->rows;
}

static void plan_timers(void *context)
{
    Costs *costs = context;
    Program *program = costs->program;
    for (int first = 0, end; first < program->operations.count; first = end) {
        end = operations_group_end(&program->operations, first);
        Operation *head = &program->operations.items[first];
        head->is_timed = head->rows > 1 || head->is_matrix || head->scan;
        for (const Operation *operation = head; operation < head + (end - first); operation++) {
            Line *line = &costs->lines[line_of(operation)];
            line->rows = operation->rows > line->rows ? operation->rows : line->rows;
            line->steps = operation->scan ? program->scans.items[operation->scan].steps : line->steps;
            costs->work.items[costs->work.count++] =
                (Work){line_of(operation), head->is_timed ? first : -1, weight_of(program, operation)};
        }
    }
}

static double nanoseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e9 * (double)now.tv_sec + (double)now.tv_nsec;
}

typedef struct {
    double nanoseconds, cycles;
} Duration;

/* The least over several batches, which a busy machine disturbs least. `timers` gets each loop's cycles. */
static Duration time_of(Costs *costs, const Code *code, void *workspace, double *timers)
{
    size_t dimension = pmjit_dimension(costs->model);
    double *u = ARENA_NEW(&costs->arena, double, dimension),
           *totals = ARENA_NEW(&costs->arena, double, costs->work.count);
    for (size_t i = 0; i < dimension; i++)
        u[i] = sin((double)i + 1) / 2;
    Duration least = {INFINITY, INFINITY};
    for (int batch = 0, calls = 1; batch < BATCHES; batch++) {
        memset(totals, 0, (size_t)costs->work.count * sizeof *totals);
        double start = nanoseconds_now();
        uint64_t first_cycle = __rdtsc();
        for (int call = 0; call < calls; call++)
            code->function(workspace, u, costs->workspace->spare, totals);
        Duration each = {(nanoseconds_now() - start) / calls, (double)(__rdtsc() - first_cycle) / calls};
        for (int i = 0; timers && i < costs->work.count; i++)
            timers[i] = batch ? fmin(timers[i], totals[i] / calls) : totals[i];
        least = each.nanoseconds < least.nanoseconds ? each : least;
        calls = (int)fmax(1, BATCH_NANOSECONDS / fmax(least.nanoseconds, 10));
    }
    return least;
}

static double cycles_to_read_the_clock(void)
{
    enum { READINGS = 1000 };
    uint64_t least = UINT64_MAX;
    for (int batch = 0; batch < BATCHES; batch++) {
        uint64_t first = __rdtsc(), last = first;
        for (int i = 0; i < READINGS; i++)
            last = __rdtsc();
        least = last - first < least ? last - first : least;
    }
    return (double)least / READINGS;
}

/* Gives each line its cycles, and returns their total. */
static double share_out(Costs *costs, const double *timers, double whole)
{
    double *weights = ARENA_NEW(&costs->arena, double, costs->work.count + 1),
           reading = cycles_to_read_the_clock();
    double *cycles = ARENA_NEW(&costs->arena, double, costs->work.count + 1), in_loops = 0, total = 0;
    for (int i = 0; i < costs->work.count; i++) {
        weights[costs->work.items[i].timer + 1] += costs->work.items[i].weight;
        cycles[i + 1] = costs->work.items[i].timer == i ? fmax(timers[i] - reading, 1) : 0;
        in_loops += cycles[i + 1];
    }
    /* Beside long loops the difference is only noise, so it is held near the estimate. */
    cycles[0] = fmin(fmax(whole - in_loops, weights[0] / 8), 2 * weights[0]);
    FOR_EACH (work, costs->work) {
        double own = cycles[work->timer + 1] * work->weight / weights[work->timer + 1];
        costs->lines[work->line].cycles += own;
        total += own;
    }
    return total;
}

static void add_duration(Text *out, int width, double nanoseconds)
{
    static const char *const units[] = {"ns", "µs", "ms", "s "};
    int unit = 0;
    for (; unit < 3 && nanoseconds >= 999.5; unit++)
        nanoseconds /= 1000;
    text_format(out, "%*.*f %s", width, nanoseconds < 9.995 ? 2 : nanoseconds < 99.95, nanoseconds,
                units[unit]);
}

static void add_treatment(Text *out, const Line *line)
{
    text_format(out, "%24s%lld row%s", "", (long long)line->bound_rows, line->bound_rows == 1 ? "" : "s");
    if (line->rows != line->bound_rows)
        text_format(out, ", now %lld", (long long)line->rows);
    if (line->steps)
        text_format(out, ", in a scan of %d steps", line->steps);
    for (int i = 0, listed = 0; i < OPTIMISATION_COUNT; i++)
        if (line->changed & (1U << i))
            text_format(out, "%s%s", listed++ ? ", " : "; ", optimisation_names[i]);
    text_add(out, "\n");
}

static void add_lines(Costs *costs, double total, double nanoseconds)
{
    Text *out = costs->out;
    text_add(out, "A gradient takes ");
    add_duration(out, 0, nanoseconds);
    text_add(out, ". The work of an assignment counts under the lines that use it.\n\nline  share      time  "
                  " statement\n");
    const char *text = costs->model->script->source.text;
    for (int number = 1; number < costs->line_count; number++, text += strcspn(text, "\n") + 1) {
        const Line *line = &costs->lines[number];
        if (!line->rows)
            continue;
        text_format(out, "%4d  %4.0f%%  ", number, 100 * line->cycles / total);
        add_duration(out, 5, nanoseconds * line->cycles / total);
        text_add(out, "   ");
        const char *start = text + strspn(text, " \t");
        source_excerpt(out, start, strcspn(start, "\r\n"), LONGEST_EXCERPT);
        text_add(out, "\n");
        if (line->bound_rows > 1)
            add_treatment(out, line);
    }
}

static void measure(void *context)
{
    Costs *costs = context;
    pmjit_model *model = costs->model;
    const Source *source = &model->script->source;
    costs->line_count = (int)span_line((Span){source, source->size, source->size}) + 1;
    costs->lines = ARENA_NEW(&costs->arena, Line, costs->line_count);
    costs->states = ARENA_NEW(&costs->arena, Digest, costs->line_count);

    pmjit_error *error = NULL;
    PassSettings settings = {model->settings.passes.disabled | 1U << OPTIMISE_FUSE, false, note_changes,
                             costs};
    costs->workspace = pmjit_workspace_new(model, &error);
    BindRequest request = {.script = model->script, .data = model->data, .purpose = BIND_DENSITY};
    costs->program = costs->workspace ? build_program(&request, settings, STAGE_GRADIENT, &error) : NULL;
    if (!costs->program)
        trap_raise(&costs->trap, error);
    costs->work.items = ARENA_NEW(&costs->arena, Work, costs->program->operations.count);
    if (!trap_run(&costs->program->trap, plan_timers, costs, &error) ||
        !code_compile(&costs->timed, costs->program, &model->settings.target, &error))
        trap_raise(&costs->trap, error);

    char *space =
        ARENA_NEW(&costs->arena, char, costs->timed.workspace_cells * sizeof(double) + MEM_ALIGNMENT);
    double *timers = ARENA_NEW(&costs->arena, double, costs->work.count);
    time_of(costs, &costs->timed, space + -(uintptr_t)space % MEM_ALIGNMENT, timers);
    Duration real = time_of(costs, &model->gradient, costs->workspace, NULL);
    add_lines(costs, share_out(costs, timers, real.cycles), real.nanoseconds);
}

bool report_costs(pmjit_model *model, Text *out, pmjit_error **error)
{
    Costs costs = {.model = model, .arena.trap = &costs.trap, .out = out};
    bool measured = model_finish(model, error) && trap_run(&costs.trap, measure, &costs, error);
    code_free(&costs.timed);
    program_free(costs.program);
    pmjit_workspace_free(costs.workspace);
    arena_free(&costs.arena);
    return measured;
}
