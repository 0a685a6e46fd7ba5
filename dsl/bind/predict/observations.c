/* Pointwise log likelihoods. Each observation adds its own to its first cell of the outcome's tally. */
#include "dsl/bind/arrays/reduce.h"
#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/repeat.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/predict/sites.h"

typedef struct {
    const Tally *tally;
    const Ast *left;
    Value distribution, values, offsets;
    int event_rank;
} Site;

static void score_observation(Binder *b, const Ref *positions, void *context)
{
    const Site *site = context;
    Graph *graph = b->graph;
    Value x = slice_at(b, site->values, site->event_rank, positions);
    Value offsets = slice_at(b, site->offsets, site->event_rank, positions);
    Ref gaps = reduce_all(b, WRITE_ADD, array(x.shape, ir_not(graph, ir_equal(graph, x.element, x.element))));
    Mask outside = b->at.mask;
    if (shape_size(x.shape) > 0 && narrow_mask(b, ir_equal(graph, gaps, constant(b, 0)))) {
        Ref term = log_density(b, distribution_at(b, site->distribution, positions), x, site->left);
        Ref first = element_at(b, offsets, (Ref[]){constant(b, 0), constant(b, 0)});
        tally_claim(b, site->tally, offsets, site->event_rank);
        tally_write(b, site->tally->cells, scalar(first), WRITE_ADD,
                    ir_select(graph, b->at.mask.parameters, term, constant(b, 0)));
    }
    b->at.mask = outside;
}

/* Each visit to an expression has a tally of its own, with a cell for each of its rows. */
static void tally_expression(Binder *b, Site *site)
{
    Graph *graph = b->graph;
    site->values = evaluate(b, site->left);
    Shape shape = site->values.shape;
    Domain domain = domain_over(b, open_axes(b) | axes_of_shape(shape), shape);
    Span text = site->left->span;
    const char *name =
        arena_format(&b->arena, "%.*s", (int)(text.end - text.start), text.source->text + text.start);
    Ref cells =
        read_table(b, evaluate_rows(b, site->values.element, &domain), domain.rows, ir_axis(graph, 0));
    Tally *tally = tally_new(b, name, 0, array(vector_shape(domain.rows), cells));
    tally->is_expression = true;
    site->tally = tally;
    site->offsets = array(shape, domain_row(graph, &domain));
}

void score_site(Binder *b, const Tally *tally, const Ast *left, Value right)
{
    Value outline = distribution_outline(b, right, "the right side of `~`");
    Site site = {.tally = tally, .left = left, .distribution = right, .event_rank = outline.event_rank};
    if (tally) {
        site.offsets = tally_offsets(b, tally, left);
        Ref positions[MAX_RANK];
        positions_of_cell(b, tally->known.shape, site.offsets.element, positions);
        site.values = with_traits(array(site.offsets.shape, element_at(b, tally->known, positions)),
                                  site.offsets.traits);
    } else {
        tally_expression(b, &site);
    }
    repeat(b, observations_in(b, outline, site.values, left, false), score_observation, &site);
}

/* "y[3]", "Y[:,2]" or "y[4:6]". */
static const char *observation_name(Arena *arena, const Claim *claim)
{
    Shape shape = claim->tally->known.shape;
    Text text = {0};
    text_add(&text, claim->tally->name);
    long long first = claim->first, last = claim->last;
    for (int axis = 0; axis < shape.rank; first /= shape.extents[axis], last /= shape.extents[axis++]) {
        long long from = first % shape.extents[axis] + 1, to = last % shape.extents[axis] + 1;
        text_add(&text, axis ? "," : "[");
        if (from == to)
            text_format(&text, "%lld", from);
        else if (from == 1 && to == shape.extents[axis])
            text_add(&text, ":");
        else
            text_format(&text, "%lld:%lld", from, to);
    }
    text_add(&text, shape.rank ? "]" : "");
    return arena_take_text(arena, &text);
}

typedef struct {
    double *addresses, *observed;
    const Claim *latest;
} Listing;

static void list_observations(Binder *b, const Tally *tally, Listing *listing)
{
    pmjit_layout *layout = b->request->new_layout;
    const Claim **claims = tally_finish(b, tally, "so the likelihood cannot be split by observation");
    Domain domain = domain_over(b, axes_of_shape(tally->known.shape), tally->known.shape);
    const double *known = evaluate_rows(b, tally->known.element, &domain);
    for (int64_t cell = 0; cell < domain.rows; cell++) {
        if (!claims[cell] || claims[cell]->first != cell)
            continue;
        size_t at = layout->value_count++;
        listing->addresses[at] = tally->cells + (double)cell;
        listing->observed[at] = known[cell];
        listing->latest = claims[cell];
        layout->observations[at] = tally->is_expression
                                       ? arena_format(&layout->arena, "%s #%zu", tally->name, at + 1)
                                       : observation_name(&layout->arena, claims[cell]);
    }
}

void finish_observations(Binder *b)
{
    pmjit_layout *layout = b->request->new_layout;
    Listing listing = {ARENA_NEW(&b->arena, double, b->claims.count),
                       ARENA_NEW(&layout->arena, double, b->claims.count), NULL};
    layout->observed = listing.observed;
    layout->observations = ARENA_NEW(&layout->arena, const char *, b->claims.count);
    FOR_EACH (tally, b->tallies)
        list_observations(b, *tally, &listing);
    int64_t count = (int64_t)layout->value_count;
    if (!listing.latest)
        fail_without_outcomes(b);
    if (count == 1 && listing.latest->first != listing.latest->last && !b->request->new_data)
        fail_at(b, listing.latest->statement,
                "this distribution takes all of `%s` as one observation, so the likelihood cannot be split\n"
                "help: make what the cells share a parameter, and give each cell a distribution of its own",
                listing.latest->tally->name);
    Domain domain = domain_over(b, 1, vector_shape(count));
    Ref address = read_table(b, listing.addresses, count, ir_axis(b->graph, 0));
    record_output(recorder(b), &domain, record_external(b->recorder, BUFFER_OUTPUT),
                  ir_fetch(b->graph, REGION_COMPUTED, address));
    b->program->buffers.items[BUFFER_OUTPUT].size = (int32_t)count;
}
