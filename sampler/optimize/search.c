/* The rounds of a search, and when they end. */
#include <string.h>

#include "sampler/optimize/search.h"

/* The gain to aim for is 1e-7 standard errors, squared. Without a Hessian the gain is a guess that can be far
 * too low, so the climb goes on until rounding ends it. */
static const double TARGET_GAIN = 1e-14, BLIND_TARGET_GAIN = 1e-30;

/* A round that rises by less than the first is slow, and by less than the second has not risen at all. */
static const double SLOW_RISE = 1e-3, NO_RISE = 1e-8;

enum { FEWEST_STEPS = 20, MOST_STEPS = 100, BLIND_STEPS = 500 };
enum { MOST_SLOW_ROUNDS = 15, ROUNDS_BETWEEN_LOOKS = 12, MOST_FRESH_STARTS = 20, MOST_RETURNS = 4 };

typedef struct {
    size_t count, slow_count;
    double gain, least_gain;
} Rounds;

/* Plain steps are cheap, so the first round takes about as many as a Hessian costs. */
static size_t round_length(const Search *search)
{
    size_t n = search->dimension;
    if (!search->curvature.is_known)
        return MOST_STEPS + 2 * n;
    return n < FEWEST_STEPS ? FEWEST_STEPS : n > MOST_STEPS ? MOST_STEPS : n;
}

static bool take_round(Search *search, Rounds *rounds, pmjit_error **error)
{
    if (search->curvature.scaled) {
        lbfgs_climb(search, round_length(search), TARGET_GAIN);
        if (!search->outcome && !curvature_update(search, error))
            return false;
        lbfgs_forget(search);
        rounds->gain = lbfgs_direction(search);
    } else {
        bool is_going_well = lbfgs_climb(search, BLIND_STEPS, BLIND_TARGET_GAIN);
        rounds->gain = lbfgs_direction(search);
        if (!is_going_well)
            lbfgs_forget(search);
    }
    return true;
}

static bool is_at_rest(const Search *search, Rounds *rounds, double rise)
{
    bool is_closer = rounds->gain < rounds->least_gain / 4;
    rounds->least_gain = fmin(rounds->least_gain, rounds->gain);
    rounds->slow_count = rise < SLOW_RISE ? rounds->slow_count + 1 : 0;
    if (search->curvature.is_known && rounds->gain <= TARGET_GAIN)
        return true;
    return rounds->slow_count > MOST_SLOW_ROUNDS ||
           !(is_closer || rise > NO_RISE + 10 * search_noise(search));
}

/* A funnel has no top, and the way down it can take every iteration that there is. */
static bool look_for_runaway(Search *search, Rounds *rounds, pmjit_error **error)
{
    if (++rounds->count % ROUNDS_BETWEEN_LOOKS != 0)
        return true;
    bool ok = rounds->count == ROUNDS_BETWEEN_LOOKS || search_check_runaway(search, error);
    memcpy(search->landmark, search->here.u, search->dimension * sizeof(double));
    return ok;
}

/* For a point that may be far from where anything was learnt. */
static void forget_all(Search *search)
{
    lbfgs_forget(search);
    search->outcome = 0;
    search->curvature.is_known = false;
    for (size_t i = 0; i < search->dimension; i++)
        search->memory.diagonal[i] = 1;
}

static bool climb_and_judge(Search *search, bool may_move, pmjit_error **error)
{
    forget_all(search);
    Rounds rounds = {.least_gain = HUGE_VAL};
    while (!search->outcome) {
        double before = search->here.height;
        if (!take_round(search, &rounds, error))
            return false;
        if (search->outcome)
            return search_judge_cut_short(search, error);
        if (is_at_rest(search, &rounds, search->here.height - before))
            return search_judge(search, rounds.gain, may_move, error);
        if (!look_for_runaway(search, &rounds, error))
            return false;
    }
    return true;
}

static bool settle(Search *search, pmjit_error **error)
{
    search->outcome = 0;
    for (int starts = 0; !search->outcome; starts++)
        if (!climb_and_judge(search, starts < MOST_FRESH_STARTS, error))
            return false;
    return true;
}

/* ---- Second tries ---- */

static void keep_end(Search *search)
{
    memcpy(search->kept_u, search->here.u, search->dimension * sizeof(double));
    memcpy(search->kept_blame, search->blame, search->dimension * sizeof(double));
}

static void restore_end(Search *search, pmjit_search_outcome outcome)
{
    memcpy(search->here.u, search->kept_u, search->dimension * sizeof(double));
    memcpy(search->blame, search->kept_blame, search->dimension * sizeof(double));
    search_evaluate(search, &search->here);
    search->outcome = outcome;
}

/* Where a scale multiplies standard normals, both at 0 is a saddle that no one coordinate leads away from. So
 * the coordinates at a limit go back to the start, and the higher of the two ends stays. */
static bool return_from_boundary(Search *search, pmjit_error **error)
{
    for (int tries = 0; tries < MOST_RETURNS && search->outcome == PMJIT_MODE_BOUNDARY; tries++) {
        double height = search->here.height;
        keep_end(search);
        for (size_t i = 0; i < search->dimension; i++)
            if (search->blame[i] == 1)
                search->here.u[i] = fabs(search->start[i]) < FAR ? search->start[i] : 0;
        search_evaluate(search, &search->here);
        if (isfinite(search->here.height) && !settle(search, error))
            return false;
        if (!(search->here.height > height + SLOW_RISE)) {
            restore_end(search, PMJIT_MODE_BOUNDARY);
            break;
        }
    }
    return true;
}

/* Goes back to the start, but with every coordinate that has run to a limit at the other extreme. Returns
 * false if there is no new one. */
static bool start_opposite(Search *search)
{
    bool has_new = false;
    for (size_t i = 0; i < search->dimension; i++) {
        if (search->blame[i] == 1 && search->held[i] == 0) {
            search->held[i] = -copysign(2 * FAR, search->here.u[i]);
            has_new = true;
        }
        search->here.u[i] = search->held[i] != 0 ? search->held[i] : search->start[i];
    }
    return has_new;
}

static void climb_while_holding(Search *search)
{
    forget_all(search);
    search->is_holding = true;
    search_evaluate(search, &search->here);
    if (isfinite(search->here.height))
        lbfgs_climb(search, BLIND_STEPS, TARGET_GAIN);
    search->is_holding = false;
    search_evaluate(search, &search->here);
}

/* The scale of a group's effects can shrink to 0 before the effects have found the data, although there is a
 * mode where they have. So the search starts again, and holds such scales wide at first. */
static bool return_from_funnel(Search *search, pmjit_error **error)
{
    keep_end(search);
    for (int tries = 0;
         tries < MOST_RETURNS && search->outcome == PMJIT_MODE_UNBOUNDED && start_opposite(search); tries++) {
        climb_while_holding(search);
        if (!search->outcome && isfinite(search->here.height) && !settle(search, error))
            return false;
    }
    search->is_local = search->outcome == PMJIT_MODE_CONVERGED;
    if (search->is_local)
        memcpy(search->blame, search->kept_blame, search->dimension * sizeof(double));
    else
        restore_end(search, PMJIT_MODE_UNBOUNDED);
    return true;
}

bool search_run(Search *search, pmjit_error **error)
{
    return settle(search, error) && return_from_boundary(search, error) &&
           (search->outcome != PMJIT_MODE_UNBOUNDED || return_from_funnel(search, error));
}
