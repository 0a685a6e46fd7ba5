/* The search for a mode, and its parts. It climbs by L-BFGS in rounds. Between rounds it forms the Hessian,
 * if that is affordable, which then preconditions the next round: so each round opens with a Newton step.
 * Progress is measured by the gain, gᵀH⁻¹g: the squared distance to the mode in standard errors, which no
 * change of scale affects. */
#ifndef SAMPLER_OPTIMIZE_SEARCH_H
#define SAMPLER_OPTIMIZE_SEARCH_H

#include <math.h>

#include "lib/pmjit.h"

struct pmjit_optimizer {
    uint64_t seed;
    double *start; /* NULL, or `dimension` numbers */
    size_t dimension, max_iterations, hessian_limit;
    pmjit_optimizer_progress_fn proceed;
    void *context;
};

/* A log density or a coordinate that passes this is taken to be on its way to infinity. */
#define RUNAWAY 1e100

/* A constraining map starts to level off at the first of these, and is at its limit to 5 digits at the
 * second. */
#define FAR 5.0
#define VERY_FAR 12.0

typedef struct {
    double *u, *gradient;
    double height; /* the log density; -Inf if it or the gradient is not finite */
} Point;

enum { MEMORY_PAIRS = 12 };

/* What L-BFGS has learnt. Pair i is in slot i % MEMORY_PAIRS. */
typedef struct {
    double *steps, *changes; /* of u, and of minus the gradient */
    double products[MEMORY_PAIRS];
    size_t count;
    double *diagonal; /* stands for the inverse Hessian until there is one */
    double stretch;   /* corrects the size of the Hessian that preconditions */
} Memory;

/* Minus the Hessian is S⁻¹·C·S⁻¹, where S is the diagonal of `scales` and the cells of C are at most about 1.
 */
typedef struct {
    double *scales;
    double *scaled, *factor; /* C, and the Cholesky factor of C + shift·I; NULL if they are not affordable */
    double shift;            /* 0 if C is definite */
    bool is_known;
    bool needs_differences;
} Curvature;

typedef struct {
    const pmjit_optimizer *settings;
    const pmjit_density *density;
    pmjit_sampler *sampler; /* only so that there can be a chain */
    pmjit_chain *chain;     /* finds the start, and evaluates */
    size_t dimension, iterations;
    uint64_t gradients;

    Point here, trial, best;
    double *start, *direction, *spare, *other_spare;
    double *landmark;            /* where it was at the last look for a runaway */
    double *kept_u, *kept_blame; /* of an end that is no mode, while it looks for a better one */
    double *held;                /* where to hold a coordinate while the others settle, or 0 */
    bool is_holding;
    bool is_local; /* it converged, but the blame is for a way up that has no end */
    Memory memory;
    Curvature curvature;
    double *block; /* holds every vector */

    pmjit_search_outcome outcome; /* 0 while it goes on */
    double *blame; /* each coordinate's part in an outcome that is no mode; exactly 1 for one at its limit */
} Search;

/* ---- objective.c ---- */

/* Finds a start. Call search_close either way. */
bool search_open(Search *search, const pmjit_density *density, const pmjit_optimizer *settings,
                 pmjit_error **error);
void search_close(Search *search);

/* Fills in the rest of a point from its `u`. */
void search_evaluate(Search *search, Point *point);

/* Evaluates `trial` at that multiple of `direction` from `here`, and returns its height. */
double search_try(Search *search, const double *direction, double multiple);

/* The cells of the density's variables. */
size_t search_value_count(const Search *search);
bool search_values(Search *search, const double *u, double *values, pmjit_error **error);

/* The first cell that a coordinate moves, or SIZE_MAX. `scratch` has room for the cells twice. */
size_t search_cell_of(Search *search, size_t coordinate, double *scratch);

static inline void points_swap(Point *a, Point *b)
{
    Point was_a = *a;
    *a = *b;
    *b = was_a;
}

/* Differences of height below this may be rounding. */
static inline double search_noise(const Search *search)
{
    return 1e-12 * (1 + fabs(search->here.height));
}

/* ---- line_search.c ---- */

typedef enum {
    STEP_NONE,
    STEP_BLOCKED, /* by a cliff or by rounding, while the slope was still steep */
    STEP_WHOLE
} Step;

/* Moves `here` up along `direction`, where its slope is `slope` > 0, and leaves the old point in `best`. */
Step line_search(Search *search, double slope);

/* ---- lbfgs.c ---- */

/* Sets `direction` to the next step, and returns its gain. */
double lbfgs_direction(Search *search);
void lbfgs_forget(Search *search);

/* Climbs until the gain is below `target`, it gets no further, or the search has an outcome. Returns true if
 * it only ran out of steps. */
bool lbfgs_climb(Search *search, size_t most_steps, double target);

/* ---- curvature.c ---- */

/* Forms and factorises the Hessian at `here`. Where it is not finite, the curvature becomes unknown. */
bool curvature_update(Search *search, pmjit_error **error);

/* These need it to be known. The first multiplies `vector` by the inverse, with the shift. */
void curvature_solve(Search *search, double *vector);
double curvature_along(Search *search, const double *direction);

/* Writes the direction that is least curved, for its coordinates' scales. */
void curvature_weakest(Search *search, double *direction);

/* Writes R, where R·Rᵀ is the inverse. It is upper triangular. This spoils the curvature. */
void curvature_inverse_root(Search *search, double *root);

/* ---- probe.c ---- */

typedef enum {
    SHAPE_PEAK,   /* the density falls on both sides */
    SHAPE_SHELF,  /* it falls on one side, and stays level on the other */
    SHAPE_FLAT,   /* it falls on neither */
    SHAPE_CLIMBED /* there was a higher point, which is now `here` */
} Shape;

typedef struct {
    Shape shape;
    double curvature, multiple; /* of a peak: as the heights show it, and where they do */
} Probe;

/* Looks along a line through `here`, from `nearest` to `farthest` times `direction` away. */
Probe probe_line(Search *search, const double *direction, double nearest, double farthest);

/* ---- verdict.c ---- */

/* Sets the outcome and the blame of a search that has come to rest. If `may_move` and it finds a higher point
 * instead, it moves there and sets no outcome. `gain` is that of `direction`. */
bool search_judge(Search *search, double gain, bool may_move, pmjit_error **error);

/* Gives a search that is still climbing an outcome, if it is only following a parameter to its limit. */
bool search_check_runaway(Search *search, pmjit_error **error);

/* Sets the blame of a search that has an outcome without having come to rest. */
bool search_judge_cut_short(Search *search, pmjit_error **error);

/* ---- search.c ---- */

bool search_run(Search *search, pmjit_error **error);

#endif
