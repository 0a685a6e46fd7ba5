/* The loop over the rows of a map. Each node is computed as far out as it can be: once, as a scalar; once a
 * segment, likewise; or for each vector of rows. Sums stay in vector registers until their cell changes. */
#include <math.h>

#include "dsl/plan/blocks.h"
#include "jit/emit/emitter.h"

typedef enum { ONCE, EACH_SEGMENT, EACH_ROW } Frequency;

enum {
    FEWEST_HOT_ROWS = 8, /* for exp and log in line to be worth their compile time */
    CHEAP_BODY = 24,     /* a body that costs less is always copied for the last rows */
    HEAVY_BODY = 120,    /* one that costs more is never unrolled */
    FEWEST_LONG_VECTORS = 32,
    FEW_CARRIES = 2, /* with more, a step has other work to do while it waits */
    FEWEST_UNROLLED_ROWS = 512
};

typedef struct {
    int32_t pattern;
    Course course;
    Llvm start;              /* its offset at the start of the segment */
    Llvm offsets[MAX_LANES]; /* of the rows in hand, if it is scattered */
} Track;

typedef struct {
    Frequency frequency;
    Llvm scalar, vector;
    int track;    /* of a load */
    Llvm carried; /* if not NULL, a slot that holds what the load would read */
} NodeCode;

typedef struct {
    int track;
    Llvm sum;             /* its slot, if it is accumulated */
    Llvm carried;         /* if not NULL, a slot that gets the cell's new value too */
    LogSum logs;          /* instead, for a WRITE_ADD_LOG */
    Frequency is_written; /* how often the sum goes to its cell */
} WriteCode;

struct MapCode {
    const Operation *map;
    Loops loops;
    Walk walk;
    Needs needs;
    Blocks blocks;
    NodeCode *nodes;
    WriteCode *writes;
    LIST(Track) tracks;
    int width, cost; /* of the rows' work */
    int carries;
    bool is_hot;
};

static int track_for(Emitter *e, MapCode *code, int32_t pattern)
{
    for (int i = 0; i < code->tracks.count; i++)
        if (code->tracks.items[i].pattern == pattern)
            return i;
    Track track = {.pattern = pattern, .course = plan_course(e->program, &code->loops, pattern)};
    ARENA_PUSH(&e->program->scratch, code->tracks, track);
    return code->tracks.count - 1;
}

static Frequency frequency_of_leaf(Emitter *e, MapCode *code, NodeCode *own, Node node)
{
    if (node.op != IR_LOAD)
        return node.op == IR_COLUMN ? EACH_ROW : ONCE;
    Access access = load_access(&node);
    own->track = track_for(e, code, access.index.pattern);
    Motion motion = code->tracks.items[own->track].course.motion;
    if (motion == MOTION_NONE)
        return code->map->scan && e->scan_writers[access.buffer] ? EACH_SEGMENT : ONCE;
    return motion == MOTION_STILL ? EACH_SEGMENT : EACH_ROW;
}

static void classify_nodes(Emitter *e, MapCode *code)
{
    for (int position = 0; position < code->walk.count; position++) {
        const WalkNode *at = &code->walk.nodes[position];
        Node node = ir_node(&e->program->graph, at->ref);
        NodeCode *own = &code->nodes[position];
        own->frequency = at->arity ? ONCE : frequency_of_leaf(e, code, own, node);
        for (int i = 0; i < at->arity; i++)
            if (code->nodes[at->args[i]].frequency > own->frequency)
                own->frequency = code->nodes[at->args[i]].frequency;
        code->cost += own->frequency == EACH_ROW ? ir_ops[node.op].cost : 0;
    }
}

static void order_nodes(Emitter *e, MapCode *code)
{
    bool *by_row = ARENA_NEW(&e->program->scratch, bool, code->walk.count);
    for (int position = 0; position < code->walk.count; position++)
        by_row[position] = code->nodes[position].frequency == EACH_ROW;
    code->blocks = plan_blocks(&e->program->graph, &e->program->scratch, &code->walk, &code->needs, by_row);
}

/* A vector twice as wide is two of the machine's: a loop unrolled, with sums of its own for each half. */
static int choose_width(const Emitter *e, const MapCode *code)
{
    int width = 1;
    while (width < code->loops.longest && width < e->target->width)
        width *= 2;
    bool is_streamed = true;
    FOR_EACH (track, code->tracks)
        is_streamed &= track->course.motion != MOTION_SCATTERED;
    /* Where narrower vectors were asked for, twice their width would be one wider vector. */
    Unrolling unrolling = is_streamed && width >= widest_at_level(e->target->level)
                              ? e->target->tuning.unrolling
                              : UNROLL_NEVER;
    int32_t vectors = code->loops.length / width;
    bool pays = code->cost < CHEAP_BODY
                    ? vectors >= FEWEST_LONG_VECTORS
                    : code->cost < HEAVY_BODY && code->loops.length >= FEWEST_UNROLLED_ROWS;
    return (unrolling == UNROLL_BY_RULE && pays) || (unrolling == UNROLL_ALWAYS && vectors >= 4) ? 2 * width
                                                                                                 : width;
}

static void start_sum(Emitter *e, const MapCode *code, int index)
{
    double start =
        code->map->writes.items[index].kind == WRITE_MAX ? -INFINITY : -0.0; /* adding to -0 folds away */
    LLVMBuildStore(e->builder, real_constant(e, start, code->width), code->writes[index].sum);
}

static void plan_sums(Emitter *e, MapCode *code)
{
    for (int i = 0; i < code->map->writes.count; i++) {
        const Write *write = &code->map->writes.items[i];
        WriteCode *own = &code->writes[i];
        Motion motion = code->tracks.items[own->track].course.motion;
        bool is_needed_soon = code->map->scan && e->scan_readers[write->to.buffer];
        own->is_written = motion == MOTION_NONE && !is_needed_soon ? ONCE : EACH_SEGMENT;
        if (write->kind == WRITE_ADD_LOG) {
            own->logs = log_sum_begin(e, code->width, code->map->rows / code->width + code->loops.segments);
            continue;
        }
        if (motion > MOTION_STILL || code->map->rows == 1 ||
            (own->is_written == EACH_SEGMENT && code->loops.longest == 1))
            continue;
        own->sum = new_slot(e, lanes_of(e->real, code->width));
        if (own->is_written == ONCE)
            start_sum(e, code, i);
    }
}

/* Whether each step loads the cell that the write, and no other, has touched in the step before. */
static bool reads_last_write(const Emitter *e, const Operation *map, Access load, const Write *write)
{
    const Program *program = e->program;
    if (write->to.buffer != load.buffer || e->scan_writers[load.buffer] != 1 || map->rows == 1)
        return false;
    int32_t backwards = program->scans.items[map->scan].backwards;
    for (int32_t row = 1; row < map->rows; row++) {
        int32_t cell = index_at(program, load.index, row - backwards);
        FOR_EACH (other, map->writes)
            if (other->to.buffer == load.buffer &&
                (index_at(program, other->to.index, row - !backwards) == cell) != (other == write))
                return false;
    }
    return true;
}

/* Through memory, each step of a recurrence would wait several cycles more. */
static void plan_carries(Emitter *e, MapCode *code)
{
    const Operation *map = code->map;
    for (int position = 0; map->scan && code->loops.length == 1 && position < code->walk.count; position++) {
        Node node = ir_node(&e->program->graph, code->walk.nodes[position].ref);
        for (int i = 0; node.op == IR_LOAD && i < map->writes.count; i++) {
            Access load = load_access(&node);
            if (code->writes[i].carried || !reads_last_write(e, map, load, &map->writes.items[i]))
                continue;
            int32_t first_row = e->program->scans.items[map->scan].backwards ? map->rows - 1 : 0;
            Llvm first =
                load_real(e, buffer_address(e, load.buffer, index_at(e->program, load.index, first_row)));
            code->nodes[position].carried = code->writes[i].carried = new_slot(e, e->real);
            LLVMBuildStore(e->builder, first, code->writes[i].carried);
            code->carries++;
        }
    }
}

static Llvm segment_address(Emitter *e, const MapCode *code, Access access, int track)
{
    Llvm first = buffer_address(e, access.buffer, access.index.base), start = code->tracks.items[track].start;
    return start ? cell_address(e, first, start) : first;
}

/* In a part, that may be in its own copy of the cells. */
static Llvm write_address(Emitter *e, const MapCode *code, int index)
{
    Access to = code->map->writes.items[index].to;
    int track = code->writes[index].track;
    if (!e->parts || !e->parts->copies[index].is_copied)
        return segment_address(e, code, to, track);
    WriteCopy copy = e->parts->copies[index];
    Llvm offset = int_constant(e, copy.offset + to.index.base - copy.first, 1),
         start = code->tracks.items[track].start;
    return cell_address(e, part_sums(e), start ? index_sum(e, offset, start) : offset);
}

static void compute_scalars(Emitter *e, MapCode *code, Frequency frequency)
{
    for (int position = 0; position < code->walk.count; position++) {
        const WalkNode *at = &code->walk.nodes[position];
        Node node = ir_node(&e->program->graph, at->ref);
        NodeCode *own = &code->nodes[position];
        if (own->frequency != frequency)
            continue;
        Llvm arguments[3] = {0};
        for (int i = 0; i < at->arity; i++)
            arguments[i] = code->nodes[at->args[i]].scalar;
        if (frequency == ONCE && e->invariants[at->ref])
            own->scalar = e->invariants[at->ref];
        else if (own->carried)
            own->scalar = read_slot(e, own->carried);
        else if (node.op == IR_LOAD)
            own->scalar = load_real(e, segment_address(e, code, load_access(&node), own->track));
        else if (at->arity && code->carries && code->carries <= FEW_CARRIES)
            own->scalar = emit_in_recurrence(e, at->ref, arguments, code->is_hot);
        else if (at->arity && frequency == ONCE)
            own->scalar = emit_once(e, at->ref, arguments);
        else
            own->scalar = at->arity ? emit_primitive(e, at->ref, arguments, code->is_hot)
                                    : real_constant(e, node.value, 1);
        if (frequency == ONCE)
            e->invariants[at->ref] = own->scalar;
    }
}

static void spread(Emitter *e, MapCode *code, int position, Frequency frequency)
{
    NodeCode *own = &code->nodes[position];
    if (own->frequency == frequency && !own->vector)
        own->vector = splat(e, own->scalar, code->width);
}

/* Makes vectors of the scalars that the rows use. */
static void spread_scalars(Emitter *e, MapCode *code, Frequency frequency)
{
    for (int position = 0; position < code->walk.count; position++)
        for (int i = 0; code->nodes[position].frequency == EACH_ROW && i < code->walk.nodes[position].arity;
             i++)
            spread(e, code, code->walk.nodes[position].args[i], frequency);
    for (int i = 0; i < code->map->writes.count; i++)
        spread(e, code, code->walk.roots[i], frequency);
}

MapCode *map_begin(Emitter *e, const Operation *map, const Loops *loops)
{
    Arena *scratch = &e->program->scratch;
    MapCode *code = ARENA_NEW(scratch, MapCode, 1);
    *code = (MapCode){.map = map,
                      .loops = *loops,
                      .walk = map_walk(e->program, map),
                      .is_hot = map->rows >= FEWEST_HOT_ROWS && !e->target->tuning.calls_sleef};
    code->nodes = ARENA_NEW(scratch, NodeCode, code->walk.count);
    code->writes = ARENA_NEW(scratch, WriteCode, map->writes.count);
    code->needs = find_needs(&e->program->graph, scratch, &code->walk, map->writes.count);
    classify_nodes(e, code);
    order_nodes(e, code);
    for (int i = 0; i < map->writes.count; i++)
        code->writes[i].track = track_for(e, code, map->writes.items[i].to.index.pattern);
    code->width = choose_width(e, code);
    compute_scalars(e, code, ONCE);
    spread_scalars(e, code, ONCE);
    plan_sums(e, code);
    plan_carries(e, code);
    return code;
}

/* The rows in hand: `done` of the segment's come before them, and `row` is the first. */
typedef struct {
    Lanes lanes;
    Llvm done, row;
} Batch;

static bool is_padded(Access access)
{
    return access.buffer >= BUFFER_FIRST_TEMPORARY;
}

static Llvm load_rows(Emitter *e, const MapCode *code, Node node, int track_index, Batch batch)
{
    if (node.op == IR_COLUMN) {
        Llvm address =
            cell_address(e, datum_address(e, DATUM_COLUMN, node.args[0], code->map->rows), batch.row);
        int count =
            batch.lanes.width - batch.lanes.count < WORKSPACE_GRAIN ? batch.lanes.width : batch.lanes.count;
        return some_lanes(e, load_constant(e, lanes_of(e->real, count), address), 0, batch.lanes.width);
    }
    Access access = load_access(&node);
    const Track *track = &code->tracks.items[track_index];
    Llvm first = segment_address(e, code, access, track_index);
    if (track->course.motion == MOTION_SCATTERED && e->target->tuning.gathers && code->width > 1)
        return load_gathered(e, first,
                             listed_offsets(e, track->pattern, code->map->rows, batch.row, code->width));
    if (track->course.motion == MOTION_SCATTERED)
        return load_scattered(e, batch.lanes, first, track->offsets);
    return load_run(e, batch.lanes, cell_address(e, first, batch.done), is_padded(access));
}

static void write_rows(Emitter *e, const MapCode *code, int index, Batch batch)
{
    const Write *write = &code->map->writes.items[index];
    const WriteCode *own = &code->writes[index];
    const Track *track = &code->tracks.items[own->track];
    Llvm value = as_real(e, code->nodes[code->walk.roots[index]].vector);
    if (write->kind == WRITE_ADD_LOG)
        return;
    if (own->sum) {
        Llvm old = read_slot(e, own->sum);
        LLVMBuildStore(e->builder, rows_or(e, batch.lanes, combined(e, write->kind, old, value), old),
                       own->sum);
        return;
    }
    Llvm first = write_address(e, code, index);
    /* The cells after a part's own may be another thread's. */
    bool may_touch_more = e->parts ? e->parts->copies[index].is_copied : is_padded(write->to);
    if (track->course.motion == MOTION_SCATTERED)
        write_scattered(e, batch.lanes, write->kind, first, track->offsets, value);
    else if (track->course.motion == MOTION_RUNNING)
        write_run(e, batch.lanes, write->kind, cell_address(e, first, batch.done), may_touch_more, value);
    else
        value = write_cell(e, write->kind, first, value);
    if (own->carried)
        LLVMBuildStore(e->builder, value, own->carried);
}

/* Where conditions are all met: in every lane or none, or lane by lane. NULL if there are none. */
static Llvm where_met(Emitter *e, const MapCode *code, Need need, Lanes lanes)
{
    Llvm all[2] = {NULL, NULL}; /* the conditions on scalars, and those on rows */
    for (int bit = 0; bit < 2 * code->needs.count; bit++) {
        const NodeCode *condition = &code->nodes[code->needs.conditions[bit / 2]];
        bool by_row = condition->frequency == EACH_ROW;
        if (!(need >> bit & 1))
            continue;
        Llvm holds = as_boolean(e, by_row ? condition->vector : condition->scalar);
        holds = bit % 2 ? LLVMBuildNot(e->builder, holds, "") : holds;
        all[by_row] = all[by_row] ? LLVMBuildAnd(e->builder, all[by_row], holds, "") : holds;
    }
    if (all[1] && (lanes.mask || lanes.count < lanes.width))
        all[1] = as_boolean(e, only_rows(e, lanes, as_real(e, all[1]), 0));
    if (all[0] && all[1])
        return LLVMBuildAnd(e->builder, splat(e, all[0], code->width), all[1], "");
    return all[0] ? all[0] : all[1];
}

static void emit_node(Emitter *e, MapCode *code, int position, Batch batch)
{
    const WalkNode *at = &code->walk.nodes[position];
    Node node = ir_node(&e->program->graph, at->ref);
    NodeCode *own = &code->nodes[position];
    Llvm arguments[3] = {0};
    for (int i = 0; i < at->arity; i++)
        arguments[i] = code->nodes[at->args[i]].vector;
    Need need = ir_ops[node.op].cost >= COSTLY_NODE ? code->needs.of_node[position] : 0;
    own->vector = at->arity
                      ? emit_where(e, where_met(e, code, need, batch.lanes), at->ref, arguments, code->is_hot)
                      : load_rows(e, code, node, own->track, batch);
}

static void emit_block(Emitter *e, MapCode *code, const Block *block, Batch batch)
{
    Llvm condition = where_met(e, code, block->need, batch.lanes);
    LLVMBasicBlockRef before = LLVMGetInsertBlock(e->builder);
    LLVMBasicBlockRef after = condition ? guard_begin(e, any_lane(e, condition)) : NULL;
    FOR_EACH (position, block->positions)
        emit_node(e, code, *position, batch);
    if (!after)
        return;
    LLVMBasicBlockRef sources[] = {before, LLVMGetInsertBlock(e->builder)};
    guard_end(e, after);
    FOR_EACH (position, block->positions) {
        Llvm *vector = &code->nodes[*position].vector,
             values[] = {LLVMConstNull(LLVMTypeOf(*vector)), *vector};
        *vector = LLVMBuildPhi(e->builder, LLVMTypeOf(*vector), "");
        LLVMAddIncoming(*vector, values, sources, 2);
    }
}

static void emit_batch(Emitter *e, MapCode *code, Lanes lanes, Llvm first_row, Llvm done)
{
    Batch batch = {lanes, done, index_sum(e, first_row, done)};
    FOR_EACH (track, code->tracks)
        for (int lane = 0; track->course.motion == MOTION_SCATTERED && lane < lanes.count; lane++)
            track->offsets[lane] = listed_offsets(e, track->pattern, code->map->rows,
                                                  index_sum(e, batch.row, int_constant(e, lane, 1)), 1);
    FOR_EACH (block, code->blocks)
        emit_block(e, code, block, batch);
    for (int i = 0; i < code->map->writes.count; i++)
        write_rows(e, code, i, batch);
    /* These branch, so they come last: products are only fused with sums in the same block. */
    for (int i = 0; i < code->map->writes.count; i++)
        if (code->writes[i].logs.product)
            log_sum_add(e, code->writes[i].logs, code->map->writes.items[i].value,
                        only_rows(e, lanes, as_real(e, code->nodes[code->walk.roots[i]].vector), 1));
}

static bool takes_slices(const Emitter *e)
{
    return e->parts && !e->parts->takes_segments;
}

/* The loop over a segment's first `end` rows, or over this part's slice of them. */
typedef struct {
    CountedLoop counted;
    Llvm end;
    LLVMBasicBlockRef after;
} RowLoop;

static RowLoop rows_begin(Emitter *e, Llvm end, int width, bool repeats)
{
    Llvm zero = int_constant(e, 0, 1);
    if (!takes_slices(e))
        return (RowLoop){repeats ? loop_begin(e, zero, "rows") : (CountedLoop){zero, NULL}, end, NULL};
    Llvm padded = index_sum(e, end, int_constant(e, width - 1, 1));
    Slice slice = part_slice(e, LLVMBuildUDiv(e->builder, padded, int_constant(e, width, 1), ""), width);
    LLVMBasicBlockRef after =
        guard_begin(e, LLVMBuildICmp(e->builder, LLVMIntSLT, slice.begin, slice.end, ""));
    return (RowLoop){loop_begin(e, slice.begin, "rows"), slice.end, after};
}

static void rows_end(Emitter *e, RowLoop loop, int width)
{
    if (loop.counted.head)
        loop_end(e, loop.counted, width, loop.end);
    if (loop.after)
        guard_end(e, loop.after);
}

static void emit_masked_loop(Emitter *e, MapCode *code, Llvm first_row, Llvm length)
{
    int width = code->width;
    Llvm numbers[MAX_LANES];
    for (int lane = 0; lane < width; lane++)
        numbers[lane] = int_constant(e, lane, 1);
    RowLoop loop = rows_begin(e, length, width, code->loops.longest > width);
    Llvm left = splat(e, LLVMBuildSub(e->builder, length, loop.counted.counter, ""), width);
    Llvm mask =
        width > 1 ? LLVMBuildICmp(e->builder, LLVMIntSGT, left, LLVMConstVector(numbers, (unsigned)width), "")
                  : NULL;
    emit_batch(e, code, (Lanes){width, width, mask}, first_row, loop.counted.counter);
    rows_end(e, loop, width);
}

/* Of several parts, the last takes them: its slice of one thing is the only one that is not empty. */
static void emit_last_rows(Emitter *e, MapCode *code, int count, Llvm first_row, Llvm done)
{
    LLVMBasicBlockRef after =
        takes_slices(e)
            ? guard_begin(e, LLVMBuildIsNotNull(e->builder, part_slice(e, int_constant(e, 1, 1), 1).end, ""))
            : NULL;
    emit_batch(e, code, (Lanes){code->width, count, NULL}, first_row, done);
    if (after)
        guard_end(e, after);
}

/* A second copy of the body for the last rows costs compile time, and a mask on every vector run time. */
static void emit_rows(Emitter *e, MapCode *code, Llvm first_row, Llvm length)
{
    int width = code->width, whole = code->loops.length / width, rest = code->loops.length % width;
    bool copies = code->cost < CHEAP_BODY || (whole >= FEWEST_LONG_VECTORS && code->cost < 2 * HEAVY_BODY);
    if (!code->loops.length || (whole && rest && !copies)) {
        emit_masked_loop(e, code, first_row, length);
        return;
    }
    Llvm end = int_constant(e, (int64_t)whole * width, 1);
    if (whole) {
        RowLoop loop = rows_begin(e, end, width, whole > 1);
        emit_batch(e, code, (Lanes){width, width, NULL}, first_row, loop.counted.counter);
        rows_end(e, loop, width);
    }
    if (rest)
        emit_last_rows(e, code, rest, first_row, end);
}

static void write_sums(Emitter *e, const MapCode *code, Frequency frequency)
{
    for (int i = 0; i < code->map->writes.count; i++) {
        const Write *write = &code->map->writes.items[i];
        const WriteCode *own = &code->writes[i];
        if (own->logs.product && frequency == ONCE)
            write_cell(e, WRITE_ADD, write_address(e, code, i),
                       combined_lanes(e, WRITE_ADD, log_sum_total(e, own->logs)));
        if (own->sum && own->is_written == frequency)
            write_cell(e, write->kind, write_address(e, code, i),
                       combined_lanes(e, write->kind, read_slot(e, own->sum)));
    }
}

void map_segment(Emitter *e, MapCode *code, Llvm segment, Llvm first_row, Llvm length)
{
    FOR_EACH (track, code->tracks)
        if (track->course.motion == MOTION_STILL || track->course.motion == MOTION_RUNNING)
            track->start = index_value(e, track->course.starts, segment);
    compute_scalars(e, code, EACH_SEGMENT);
    spread_scalars(e, code, EACH_SEGMENT);
    for (int i = 0; i < code->map->writes.count; i++)
        if (code->writes[i].sum && code->writes[i].is_written == EACH_SEGMENT)
            start_sum(e, code, i);
    emit_rows(e, code, first_row, length);
    write_sums(e, code, EACH_SEGMENT);
}

void map_end(Emitter *e, MapCode *code)
{
    write_sums(e, code, ONCE);
}
