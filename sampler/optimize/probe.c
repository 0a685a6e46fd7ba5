/* The shape of the density along a line, from its heights alone. Derivatives at one point cannot tell a peak
 * from the level ground on which a parameter nears its limit: both have no slope and some curvature. */
#include "sampler/optimize/search.h"

/* A fall that a peak shows a seventh of a standard error away, and the shares of it that count as a level and
 * as a rise. */
static const double FALL = 0.01, LEVEL_SHARE = 1e-3, RISE_SHARE = 1e-4;

enum { BISECTIONS = 12, MOST_RETREATS = 60 };

typedef struct {
    Search *search;
    const double *direction;
    double fall;
    bool has_climbed;
} Line;

/* Where the density has first fallen far enough. `fall` is Inf at a cliff, and 0 if it never does. */
typedef struct {
    double multiple, fall;
} Edge;

static double fall_at(Line *line, double multiple)
{
    Search *search = line->search;
    double fall = search->here.height - search_try(search, line->direction, multiple);
    if (fall < -RISE_SHARE * line->fall) {
        points_swap(&search->here, &search->trial);
        line->has_climbed = true;
    }
    return fall;
}

/* Bisecting also finds any higher ground that lies between the level and the fall. */
static Edge find_edge(Line *line, double nearest, double farthest)
{
    double level = 0;
    Edge edge = {nearest, fall_at(line, nearest)};
    while (edge.fall < line->fall) {
        if (line->has_climbed || fabs(edge.multiple) >= farthest)
            return (Edge){0};
        level = edge.multiple;
        edge = (Edge){4 * level, fall_at(line, 4 * level)};
    }
    for (int i = 0; i < BISECTIONS && !line->has_climbed; i++) {
        double middle = (level + edge.multiple) / 2, fall = fall_at(line, middle);
        if (fall < line->fall)
            level = middle;
        else
            edge = (Edge){middle, fall};
    }
    return edge;
}

static bool is_slope(Edge edge)
{
    return edge.fall > 0 && isfinite(edge.fall);
}

/* Far out, a parameter rounds to its very limit, where the density may not be defined. */
static double finite_fall_at(Line *line, double multiple)
{
    for (int i = 0; i < MOST_RETREATS; i++, multiple /= 2) {
        double fall = fall_at(line, multiple);
        if (isfinite(fall))
            return fall;
    }
    return 0;
}

Probe probe_line(Search *search, const double *direction, double nearest, double farthest)
{
    Line line = {search, direction, .fall = fmax(FALL, search_noise(search) / RISE_SHARE)};
    Edge edge = find_edge(&line, nearest, farthest);
    Edge other = line.has_climbed ? edge : find_edge(&line, -nearest, farthest);
    if (is_slope(other) && (!is_slope(edge) || fabs(other.multiple) < edge.multiple))
        edge = other;
    if (line.has_climbed || !is_slope(edge))
        return (Probe){.shape = line.has_climbed ? SHAPE_CLIMBED : SHAPE_FLAT};

    double opposite = finite_fall_at(&line, -edge.multiple);
    if (line.has_climbed || opposite < LEVEL_SHARE * line.fall)
        return (Probe){.shape = line.has_climbed ? SHAPE_CLIMBED : SHAPE_SHELF};
    return (Probe){SHAPE_PEAK, (edge.fall + opposite) / (edge.multiple * edge.multiple), edge.multiple};
}
