/* Orders the rows of a scan that reads reserved blocks. The order of recording says nothing there: in
 * `y[2:n] ~ Normal(y[1:n-1], 1)` one piece reads its own rows. So each row's step comes from a depth-first
 * search through the cells that it reads. */
#include <math.h>

#include "dsl/lower/recorder.h"

enum { UNSEEN = -1, ON_PATH = -2 };

typedef struct {
    int32_t member; /* plus 1; 0 for no row */
    int32_t row;
} RowId;

/* A row, and how far the search has come through what it reads. */
typedef struct {
    RowId id;
    int slot;
    int64_t cell;
    RowId writer;
    int32_t step;
} Visit;

typedef struct {
    Recorder *recorder;
    const Placement *members;
    RowId **first_writers; /* by block and cell; NULL for a block that the scan does not write */
    RowId **next_writers;  /* by member and row: another row that adds to the same cell */
    LIST(Visit) path;
} Search;

static Template *template_of(const Search *search, RowId id)
{
    return &search->recorder->templates.items[search->members[id.member - 1].owner];
}

static int32_t *step_of(const Search *search, RowId id)
{
    return &search->members[id.member - 1].steps[id.row];
}

static void note_writes(Search *search, RowId id)
{
    Recorder *recorder = search->recorder;
    const Template *template = template_of(search, id);
    int last = template->slot_count - 1;
    double address = slot_at(&template->slots[last], id.row);
    RowId **cells = &search->first_writers[block_of(address)];
    if (!*cells)
        *cells = POOL_NEW(recorder->pool, RowId, recorder->blocks.items[block_of(address)].size);
    search->next_writers[id.member - 1][id.row] = (*cells)[offset_of(address)];
    for (int64_t cell = template_cells(template, last, id.row); cell--;)
        (*cells)[offset_of(address) + cell] = id;
    *step_of(search, id) = UNSEEN;
}

/* ---- Loads that the data rule out, as in `t > 1 ? y[t - 1] : 0`, and which would close false circles ----
 */

typedef struct {
    double known; /* NaN unless the data fix it */
    bool is_used;
    Slot *slot;
} NodeOnRow;

static double known_value(const TemplateNode *node, const NodeOnRow *nodes)
{
    double a = nodes[node->args[0]].known, b = nodes[node->args[1]].known;
    switch (node->op) {
    case IR_MUL:
    case IR_TIMES:
    case IR_AND: return a == 0 || b == 0 ? 0 : NAN;
    case IR_OR: return a == 1 || b == 1 ? 1 : NAN;
    case IR_NOT: return 1 - a;
    default: return NAN;
    }
}

static void find_used(const Template *template, int32_t row, NodeOnRow *nodes)
{
    Slot *slot = template->slots;
    for (int i = 0; i < template->node_count; i++) {
        const TemplateNode *node = &template->nodes[i];
        nodes[i] = (NodeOnRow){node->op == IR_COLUMN ? slot_at(slot, row) : known_value(node, nodes),
                               i == template->node_count - 1, slot};
        slot += node->op == IR_COLUMN || node->op == IR_FETCH;
    }
    for (int i = template->node_count - 1; i >= 0; i--) {
        const TemplateNode *node = &template->nodes[i];
        if (!nodes[i].is_used || !isnan(nodes[i].known) || node->op == IR_FETCH)
            continue;
        double condition = node->op == IR_SELECT ? nodes[node->args[0]].known : NAN;
        int unused_arm = isnan(condition) ? -1 : condition == 0 ? 1 : 2;
        for (int k = 0; k < ir_ops[node->op].arity; k++)
            nodes[node->args[k]].is_used |= k != unused_arm;
    }
}

static void redirect(Recorder *recorder, Slot *slot, int32_t row)
{
    if (!slot->values) {
        double *values = POOL_NEW(&recorder->program->pool, double, slot->count);
        for (int64_t i = 0; i < slot->count; i++)
            values[i] = slot_at(slot, i);
        slot->values = values;
    }
    slot->values[row] = recorder->harmless;
}

static void redirect_unused_loads(const Search *search, const Template *template)
{
    NodeOnRow *nodes = ARENA_NEW(search->recorder->scratch, NodeOnRow, template->node_count);
    for (int32_t row = 0; !template->form.is_matrix && row < template->rows; row++) {
        find_used(template, row, nodes);
        for (int i = 0; i < template->node_count; i++)
            if (template->nodes[i].op == IR_FETCH && template->nodes[i].tag == REGION_COMPUTED &&
                !nodes[i].is_used && search->first_writers[block_of(slot_at(nodes[i].slot, row))])
                redirect(search->recorder, nodes[i].slot, row);
    }
}

/* ---- The search ---- */

/* Moves on, if need be, to the next row of the scan that writes a cell which this one reads. */
static bool find_writer(const Search *search, Visit *visit)
{
    const Template *template = template_of(search, visit->id);
    while (!visit->writer.member && visit->slot < template->slot_count - 1) {
        const Slot *slot = &template->slots[visit->slot];
        double address = slot->is_address ? slot_at(slot, visit->id.row) : 0;
        const RowId *cells = slot->is_address ? search->first_writers[block_of(address)] : NULL;
        if (cells && visit->cell < template_cells(template, visit->slot, visit->id.row))
            visit->writer = cells[offset_of(address) + visit->cell++];
        else
            visit->slot++, visit->cell = 0;
    }
    return visit->writer.member;
}

/* Every circle passes through a reserved cell, and the latest such row on the path is in this one. */
static _Noreturn void fail_circle(const Search *search)
{
    const Visit *visit = &search->path.items[search->path.count - 1];
    while (visit > search->path.items && template_of(search, visit->id)->form.yield != YIELDS_RESERVED)
        visit--;
    trap_fail(
        &search->recorder->program->trap, PMJIT_ERROR_MODEL, template_of(search, visit->id)->statement,
        "this cannot be simulated: a value on the left side depends on itself, through its distribution "
        "or a condition around it\nhelp: let each value depend only on others that can be drawn before it");
}

static void enter(Search *search, RowId id)
{
    *step_of(search, id) = ON_PATH;
    POOL_PUSH(search->recorder->pool, search->path, (Visit){.id = id});
}

static void search_from(Search *search, RowId start)
{
    Scan *scan = &search->recorder->program->scans.items[search->members->scan];
    enter(search, start);
    while (search->path.count) {
        Visit *visit = &search->path.items[search->path.count - 1];
        if (!find_writer(search, visit)) {
            *step_of(search, visit->id) = visit->step;
            scan->steps = visit->step >= scan->steps ? visit->step + 1 : scan->steps;
            search->path.count--;
            continue;
        }
        RowId writer = visit->writer;
        int32_t written = *step_of(search, writer);
        if (written == ON_PATH)
            fail_circle(search);
        if (written == UNSEEN) {
            enter(search, writer);
            continue;
        }
        int32_t ready = written + (writer.member >= visit->id.member);
        visit->step = ready > visit->step ? ready : visit->step;
        visit->writer = search->next_writers[writer.member - 1][writer.row];
    }
}

void schedule_rows(Recorder *recorder, const Placement *members, int count)
{
    Search search = {.recorder = recorder,
                     .members = members,
                     .first_writers = ARENA_NEW(recorder->scratch, RowId *, recorder->blocks.count),
                     .next_writers = ARENA_NEW(recorder->scratch, RowId *, count)};
    for (RowId id = {1, 0}; id.member <= count; id.member++) {
        int64_t rows = template_of(&search, id)->rows;
        search.next_writers[id.member - 1] = POOL_NEW(recorder->pool, RowId, rows);
        for (id.row = 0; id.row < rows; id.row++)
            note_writes(&search, id);
    }
    for (RowId id = {1, 0}; id.member <= count; id.member++)
        redirect_unused_loads(&search, template_of(&search, id));
    for (RowId id = {1, 0}; id.member <= count; id.member++)
        for (id.row = 0; id.row < template_of(&search, id)->rows; id.row++)
            if (*step_of(&search, id) == UNSEEN)
                search_from(&search, id);
}
