/* Each term of a cell (i, j) must be 0 off the diagonal, or else a product c · g(i) · g(j) · decay. A decay
 * is a power or an exponential of a distance, and the distances must add up along one sequence of the rows.
 */
#include "dsl/passes/linear/markov_form.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "dsl/passes/terms.h"
#include "lib/math/matrix/markov.h"

enum { MOST_FACTORS = 64 };

/* What a node changes with. */
enum { BY_NEITHER = 0, BY_ROW = 1, BY_COLUMN = 2, BY_BOTH = 3 };

typedef struct {
    Ref by[4]; /* the product of the factors of each kind; the last are the decays */
} Factors;

typedef struct {
    Program *program;
    int32_t order;
    LIST(Ref) distances;
    int factors;
} Finder;

static double leaf_at(const Program *program, const Node *leaf, int32_t row)
{
    return leaf->op == IR_COLUMN ? column_values(program, leaf)[row]
                                 : index_at(program, load_access(leaf).index, row);
}

static int changes_of(const Finder *finder, Ref ref)
{
    Program *program = finder->program;
    Walk walk = walk_from(&program->graph, &program->scratch, &ref, 1);
    int changes = BY_NEITHER;
    for (int position = 0; position < walk.count; position++) {
        Node leaf = ir_node(&program->graph, walk.nodes[position].ref);
        for (int32_t j = 0;
             leaf.axes && !walk.nodes[position].arity && j < finder->order && changes != BY_BOTH; j++)
            for (int32_t i = 0; i < finder->order; i++) {
                double own = leaf_at(program, &leaf, i + j * finder->order);
                changes |= own != leaf_at(program, &leaf, j * finder->order) ? BY_ROW : 0;
                changes |= own != leaf_at(program, &leaf, i) ? BY_COLUMN : 0;
            }
    }
    return changes;
}

/* The column of which a node is a multiple, by something that no row changes; or 0. */
static Ref column_behind(const Graph *graph, Ref ref)
{
    for (;;) {
        Node node = ir_node(graph, ref);
        bool scales = node.op == IR_MUL || node.op == IR_DIV;
        if (node.op == IR_NEG || (scales && !ir_axes(graph, node.args[1])))
            ref = node.args[0];
        else if (node.op == IR_MUL && !ir_axes(graph, node.args[0]))
            ref = node.args[1];
        else
            return node.op == IR_COLUMN ? ref : 0;
    }
}

static bool is_decay(Finder *finder, Node node)
{
    const Graph *graph = &finder->program->graph;
    Ref exponent = node.op == IR_EXP                                    ? node.args[0]
                   : node.op == IR_POW && !ir_axes(graph, node.args[0]) ? node.args[1]
                                                                        : 0;
    Ref distance = exponent ? column_behind(graph, exponent) : 0;
    FOR_EACH (known, finder->distances)
        if (*known == distance)
            return true;
    if (distance)
        ARENA_PUSH(&finder->program->scratch, finder->distances, distance);
    return distance;
}

static bool is_diagonal(const Finder *finder, Ref ref, int depth)
{
    const Graph *graph = &finder->program->graph;
    Node node = ir_node(graph, ref);
    if (depth > 0 && node.op == IR_SELECT)
        return ir_equals(graph, node.args[2], 0) && is_diagonal(finder, node.args[0], 0);
    if (depth > 0 && node.op == IR_MUL)
        return is_diagonal(finder, node.args[0], depth - 1) || is_diagonal(finder, node.args[1], depth - 1);
    for (int32_t cell = 0; node.op == IR_COLUMN && cell < finder->order * finder->order; cell++)
        if (cell % (finder->order + 1) && column_values(finder->program, &node)[cell] != 0)
            return false;
    return node.op == IR_COLUMN;
}

static bool sort_factors(Finder *finder, Ref ref, Factors *factors)
{
    Graph *graph = &finder->program->graph;
    Node node = ir_node(graph, ref);
    if (finder->factors++ > MOST_FACTORS)
        return false;
    if (node.op == IR_MUL && node.axes)
        return sort_factors(finder, node.args[0], factors) && sort_factors(finder, node.args[1], factors);
    int changes = changes_of(finder, ref);
    factors->by[changes] = ir_mul(graph, factors->by[changes], ref);
    return changes != BY_BOTH || is_decay(finder, node);
}

typedef struct {
    double time;
    int32_t row;
} Moment;

static int by_time(const void *a, const void *b)
{
    const Moment *first = a, *second = b;
    return first->time != second->time ? (first->time > second->time ? 1 : -1) : first->row - second->row;
}

/* The point that is furthest from any other is at one end. */
static int32_t *sequence_of(const Finder *finder)
{
    Program *program = finder->program;
    int32_t order = finder->order, end = 0, *sequence = ARENA_NEW(&program->scratch, int32_t, order);
    Moment *moments = ARENA_NEW(&program->scratch, Moment, order);
    const double *distances = NULL;
    if (finder->distances.count) {
        Node column = ir_node(&program->graph, finder->distances.items[0]);
        distances = column_values(program, &column);
    }
    for (int32_t i = 0; distances && i < order; i++)
        end = fabs(distances[i]) > fabs(distances[end]) ? i : end;
    for (int32_t i = 0; i < order; i++)
        moments[i] = (Moment){distances ? fabs(distances[i + end * order]) : 0, i};
    qsort(moments, (size_t)order, sizeof *moments, by_time);
    for (int32_t i = 0; i < order; i++)
        sequence[i] = moments[i].row;
    return sequence;
}

static bool adds_up(const Finder *finder, Ref distance, const int32_t *sequence)
{
    Node column = ir_node(&finder->program->graph, distance);
    const double *cells = column_values(finder->program, &column);
    int32_t order = finder->order;
    for (int32_t j = 0; j < order; j++) {
        long double along = 0;
        for (int32_t i = j; i < order; i++) {
            along += i > j ? cells[sequence[i] + sequence[i - 1] * order] : 0;
            double direct = cells[sequence[i] + sequence[j] * order];
            if (!(fabsl(along - direct) <= 4 * DBL_EPSILON * fabs(direct)) ||
                direct != cells[sequence[j] + sequence[i] * order])
                return false;
        }
    }
    return true;
}

/* Keeps for each record the cell that joins it to the one `lag` before. The first has none, and takes its
 * own. */
static void select_cells(Program *program, Operation *map, const MarkovForm *form, int32_t order, int32_t lag)
{
    int32_t *rows = ARENA_NEW(&program->scratch, int32_t, order);
    for (int32_t i = 0; i < order; i++)
        rows[i] = form->sequence[i] + form->sequence[i < lag ? i : i - lag] * order;
    operation_select_rows(program, map, rows, order);
}

static void store_in_records(Program *program, const MarkovForm *form, Write *write, int part, int term,
                             int32_t order)
{
    int32_t place = (int32_t)markov_place(form->terms, part) + term;
    write->to =
        (Access){form->buffer, index_strided(program, place, (int32_t)markov_record(form->terms), order)};
}

static bool make_maps(Program *program, const Operation *map, int32_t order, const Factors *terms,
                      MarkovForm *form)
{
    form->scales = form->decays = map_like(map);
    for (int i = 0; i < form->terms; i++) {
        map_write(program, &form->scales, WRITE_STORE, (Access){0}, terms[i].by[BY_ROW]);
        map_write(program, &form->scales, WRITE_STORE, (Access){0}, terms[i].by[BY_COLUMN]);
        map_write(program, &form->decays, WRITE_STORE, (Access){0}, terms[i].by[BY_BOTH]);
    }
    map_write(program, &form->scales, WRITE_STORE, (Access){0}, map->writes.items[0].value);
    select_cells(program, &form->scales, form, order, 0);
    select_cells(program, &form->decays, form, order, 1);
    Write *scales = form->scales.writes.items;
    for (int i = 0; i < 2 * form->terms; i += 2)
        if (scales[i].value != scales[i + 1].value) /* then it is not symmetric */
            return false;

    form->buffer = program_add_buffer(program, order * markov_record(form->terms));
    for (int i = 0; i < form->terms; i++, scales += 2) {
        scales[0].value = ir_mul(&program->graph, scales[0].value, terms[i].by[BY_NEITHER]);
        store_in_records(program, form, &scales[0], MARKOV_U, i, order);
        store_in_records(program, form, &scales[1], MARKOV_V, i, order);
        store_in_records(program, form, &form->decays.writes.items[i], MARKOV_F, i, order);
    }
    store_in_records(program, form, scales, MARKOV_DIAGONAL, 0, order);
    return true;
}

bool find_markov_form(Program *program, const Operation *map, int32_t order, MarkovForm *form)
{
    enum { LOOKAHEAD = 4, ORDER_FOR_A_TERM = 8 };
    Graph *graph = &program->graph;
    Finder finder = {.program = program, .order = order};
    Factors terms[MARKOV_MOST_TERMS];
    *form = (MarkovForm){0};
    Terms sum = terms_of_target(program, map->writes.items[0].value);
    FOR_EACH (term, sum) {
        if (is_diagonal(&finder, term->value, LOOKAHEAD))
            continue;
        if (form->terms == MARKOV_MOST_TERMS || order < ORDER_FOR_A_TERM * (form->terms + 2))
            return false;
        Ref one = ir_constant(graph, 1);
        terms[form->terms] = (Factors){{ir_constant(graph, term->coefficient), one, one, one}};
        finder.factors = 0;
        if (!sort_factors(&finder, term->value, &terms[form->terms++]))
            return false;
    }
    FOR_EACH (distance, finder.distances)
        if (!ir_has(graph, *distance, NODE_FINITE))
            return false;
    form->sequence = sequence_of(&finder);
    FOR_EACH (distance, finder.distances)
        if (!adds_up(&finder, *distance, form->sequence))
            return false;
    return form->terms && make_maps(program, map, order, terms, form);
}
