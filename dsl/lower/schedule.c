/* Orders the templates by what they read. Those that read each other's results, or their own, form a scan,
 * in which each piece runs at the first step where all that it reads is ready. Pieces that do not depend on
 * each other, such as the same moment in many subjects' series, thus share a step and its vector lanes. */
#include <stdlib.h>

#include "dsl/lower/recorder.h"

typedef struct {
    LIST(int) sources; /* the templates whose results it reads */
    int last_reader;   /* plus 1 */
    int visit, lowest; /* for Tarjan's algorithm; 0 until it is reached */
    int next_source;
    bool is_placed;
    int position;
    int32_t rows_done, cells_done;
    int32_t *cell_steps;
} Vertex;

typedef LIST(int) Writers;

typedef struct {
    Recorder *recorder;
    Vertex *vertices;
    Placement *placements;
    int placed, visits;
    LIST(int) path, pending;
    Writers *writers; /* by block: the templates that write a reserved one */
} Scheduler;

static int owner_at(const Recorder *recorder, double address)
{
    return recorder->blocks.items[block_of(address)].owner;
}

static void find_writers(Scheduler *scheduler, int id)
{
    const Template *template = &scheduler->recorder->templates.items[id];
    const Slot *slot = &template->slots[template->slot_count - 1];
    for (int64_t row = 0; template->form.yield == YIELDS_RESERVED && row < slot->count; row++) {
        Writers *writers = &scheduler->writers[block_of(slot_at(slot, row))];
        if (!writers->count || writers->items[writers->count - 1] != id)
            ARENA_PUSH(scheduler->recorder->scratch, *writers, id);
    }
}

static void add_source(Scheduler *scheduler, int reader, int source)
{
    if (source < 0 || scheduler->vertices[source].last_reader == reader + 1)
        return;
    scheduler->vertices[source].last_reader = reader + 1;
    ARENA_PUSH(scheduler->recorder->scratch, scheduler->vertices[reader].sources, source);
}

static void find_sources(Scheduler *scheduler, int reader)
{
    const Recorder *recorder = scheduler->recorder;
    const Template *template = &recorder->templates.items[reader];
    for (const Slot *slot = template->slots; slot < template->slots + template->slot_count - 1; slot++)
        for (int64_t row = 0; slot->is_address && row < slot->count && (slot->values || row == 0); row++) {
            add_source(scheduler, reader, owner_at(recorder, slot_at(slot, row)));
            FOR_EACH (writer, scheduler->writers[block_of(slot_at(slot, row))])
                add_source(scheduler, reader, *writer);
        }
}

static int compare_ints(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

/* Places the strongly connected component that `root` heads, in the order of the model's text. */
static void place_component(Scheduler *scheduler, int root)
{
    Recorder *recorder = scheduler->recorder;
    int *end = scheduler->pending.items + scheduler->pending.count, *members = end - 1;
    while (*members != root)
        members--;
    bool is_cycle = end - members > 1;
    FOR_EACH (source, scheduler->vertices[root].sources)
        is_cycle |= *source == root;
    int scan = is_cycle ? program_add_scan(recorder->program, (Scan){0}) : 0;

    qsort(members, (size_t)(end - members), sizeof *members, compare_ints);
    for (const int *member = members; member < end; member++) {
        const Template *template = &recorder->templates.items[*member];
        Vertex *vertex = &scheduler->vertices[*member];
        vertex->is_placed = true;
        vertex->position = scheduler->placed++;
        Placement *placement = &scheduler->placements[vertex->position];
        *placement = (Placement){*member, scan, NULL};
        if (!scan)
            continue;
        placement->steps = POOL_NEW(&recorder->program->pool, int32_t, template->rows);
        vertex->cell_steps = POOL_NEW(recorder->pool, int32_t, recorder->blocks.items[template->block].size);
    }
    int count = (int)(end - members);
    if (scan && recorder->harmless != 0)
        schedule_rows(recorder, scheduler->placements + scheduler->placed - count, count);
    scheduler->pending.count -= count;
}

static void enter(Scheduler *scheduler, int id)
{
    scheduler->vertices[id].visit = scheduler->vertices[id].lowest = ++scheduler->visits;
    ARENA_PUSH(scheduler->recorder->scratch, scheduler->path, id);
    ARENA_PUSH(scheduler->recorder->scratch, scheduler->pending, id);
}

/* Tarjan (1972), with its own stack. It finishes a component only after all those that it reads. */
static void place_from(Scheduler *scheduler, int start)
{
    enter(scheduler, start);
    while (scheduler->path.count) {
        int id = scheduler->path.items[scheduler->path.count - 1];
        Vertex *vertex = &scheduler->vertices[id];
        if (vertex->next_source == vertex->sources.count) {
            scheduler->path.count--;
            if (vertex->lowest == vertex->visit)
                place_component(scheduler, id);
            continue;
        }
        int source_id = vertex->sources.items[vertex->next_source];
        const Vertex *source = &scheduler->vertices[source_id];
        if (!source->visit) {
            enter(scheduler, source_id);
            continue;
        }
        if (!source->is_placed && source->lowest < vertex->lowest)
            vertex->lowest = source->lowest;
        vertex->next_source++;
    }
}

int64_t template_cells(const Template *template, int slot, int64_t row)
{
    if (!template->form.is_matrix)
        return 1;
    const Slot *size_slots = template->slots + template->slot_count - 4;
    int64_t sizes[3];
    for (int i = 0; i < 3; i++)
        sizes[i] = (int64_t)slot_at(&size_slots[i], row);
    return kernel_cells((Kernel) template->form.kernel, template->form.flags,
                        slot == template->slot_count - 1 ? MATRIX_C : slot, sizes);
}

static int32_t earliest_step(const Scheduler *scheduler, const Piece *piece)
{
    const Template *template = &scheduler->recorder->templates.items[piece->owner];
    const Vertex *reader = &scheduler->vertices[piece->owner];
    int32_t step = 0;
    for (int slot = 0; slot < template->slot_count - 1; slot++)
        for (int32_t i = 0; template->slots[slot].is_address && i < piece->rows; i++) {
            double address = slot_at(&template->slots[slot], reader->rows_done + i);
            int owner = owner_at(scheduler->recorder, address);
            const Vertex *source = &scheduler->vertices[owner < 0 ? 0 : owner];
            if (owner < 0 ||
                scheduler->placements[source->position].scan != scheduler->placements[reader->position].scan)
                continue;
            for (int64_t cell = template_cells(template, slot, reader->rows_done + i); cell--;) {
                int32_t ready =
                    source->cell_steps[offset_of(address) + cell] + (source->position >= reader->position);
                step = ready > step ? ready : step;
            }
        }
    return step;
}

static void assign_step(Scheduler *scheduler, const Piece *piece)
{
    Vertex *vertex = &scheduler->vertices[piece->owner];
    const Placement *placement = &scheduler->placements[vertex->position];
    if (!placement->scan)
        return;
    int32_t step = earliest_step(scheduler, piece);
    for (int32_t i = 0; i < piece->rows; i++)
        placement->steps[vertex->rows_done++] = step;
    for (int32_t i = 0; i < piece->cells; i++)
        vertex->cell_steps[vertex->cells_done++] = step;
    Scan *scan = &scheduler->recorder->program->scans.items[placement->scan];
    scan->steps = step >= scan->steps ? step + 1 : scan->steps;
}

Placement *schedule_templates(Recorder *recorder)
{
    int count = recorder->templates.count;
    Scheduler scheduler = {.recorder = recorder,
                           .vertices = ARENA_NEW(recorder->scratch, Vertex, count),
                           .placements = ARENA_NEW(recorder->scratch, Placement, count),
                           .writers = ARENA_NEW(recorder->scratch, Writers, recorder->blocks.count)};
    for (int id = 0; id < count; id++)
        find_writers(&scheduler, id);
    for (int id = 0; id < count; id++)
        find_sources(&scheduler, id);
    for (int id = 0; id < count; id++)
        if (!scheduler.vertices[id].visit)
            place_from(&scheduler, id);
    FOR_EACH (piece, recorder->pieces)
        if (recorder->harmless == 0)
            assign_step(&scheduler, piece);
    return scheduler.placements;
}
