/* A step that meets the weak Wolfe conditions, found by bracketing. A point that the density rules out is
 * just one that is too far. */
#include "sampler/optimize/search.h"
#include "sampler/summary/series.h"

static const double LEAST_RISE = 1e-4, MOST_SLOPE = 0.9, MOST_OVERSHOOT = 0.8, GROWTH = 4;

enum { MOST_CUTS = 60 };

typedef struct {
    double multiple, height, slope;
} End;

/* A wild first try could land on the level ground that a constraining map has far out. */
static double first_multiple(const Search *search)
{
    double reach = 0;
    for (size_t i = 0; i < search->dimension; i++)
        reach = fmax(reach, fabs(search->direction[i]) / (1 + fabs(search->here.u[i])));
    return reach > 2 ? 2 / reach : 1;
}

/* Near the top, heights differ by rounding alone, and only the slope can tell (Hager and Zhang 2005). */
static bool has_risen(const Search *search, End start, End end)
{
    double rise = end.height - start.height;
    return (rise > 0 && rise >= LEAST_RISE * end.multiple * start.slope) ||
           (rise >= -search_noise(search) && end.slope >= -MOST_OVERSHOOT * start.slope);
}

/* The top of the parabola that fits, kept away from both ends. */
static double between(End near, End far)
{
    double width = far.multiple - near.multiple, share = near.multiple > 0 ? 0.5 : 0.1;
    if (isfinite(far.height)) {
        double expected = near.slope * width;
        share = fmin(fmax(expected / (2 * (expected - (far.height - near.height))), 0.1), 0.5);
    }
    return near.multiple + share * width;
}

static bool runs_away(const Search *search, const Point *point)
{
    bool is_far = point->height > RUNAWAY;
    for (size_t i = 0; i < search->dimension; i++)
        is_far |= fabs(point->u[i]) > RUNAWAY;
    return is_far;
}

static bool differs_from_here(const Search *search, const Point *point)
{
    for (size_t i = 0; i < search->dimension; i++)
        if (point->u[i] != search->here.u[i])
            return true;
    return false;
}

Step line_search(Search *search, double slope)
{
    const End start = {0, search->here.height, slope};
    End near = start, far = {.multiple = HUGE_VAL};
    double multiple = first_multiple(search);
    for (int cuts = 0; cuts < MOST_CUTS && multiple > near.multiple && multiple < far.multiple;) {
        End end = {multiple, search_try(search, search->direction, multiple), NAN};
        if (isfinite(end.height))
            end.slope = sum_of_products(search->trial.gradient, search->direction, search->dimension);
        if (has_risen(search, start, end)) {
            near = end;
            points_swap(&search->best, &search->trial);
            if (runs_away(search, &search->best))
                search->outcome = PMJIT_MODE_UNBOUNDED;
            if (search->outcome || end.slope <= MOST_SLOPE * slope)
                break;
        } else {
            far = end;
        }
        cuts += isfinite(far.multiple);
        multiple = isfinite(far.multiple) ? between(near, far) : GROWTH * multiple;
    }
    if (near.multiple == 0 || !differs_from_here(search, &search->best))
        return STEP_NONE;
    points_swap(&search->here, &search->best);
    return near.slope <= MOST_SLOPE * slope ? STEP_WHOLE : STEP_BLOCKED;
}
