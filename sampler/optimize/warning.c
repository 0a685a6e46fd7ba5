/* The reasons to distrust the end of a search, in plain words: what was seen, which variables show it, and
 * what to try. */
#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "sampler/optimize/mode.h"

enum { MOST_NAMED = 4 };

/* A coordinate is a culprit if it has this share of the greatest blame. */
static const double LEAST_SHARE = 0.05;

/* The words before and after the culprits. */
static const struct {
    const char *before, *after;
} wordings[] = {
    [PMJIT_MODE_CONVERGED] =
        {"this is only a local mode.\n  The density also rises without end towards a limit of ",
         ".\n  That is usual for the scale of a group's effects, and this mode is then the useful one."},
    [PMJIT_MODE_NOT_DEFINITE] =
        {"the Hessian is not definite, so there are no standard errors, and the mode may not be unique.\n"
         "  The density has no curvature along ",
         ".\n  Look for parameters that the data cannot tell apart, and give them priors or remove one."},
    [PMJIT_MODE_BOUNDARY] =
        {"the search has not converged: the mode is on the boundary, and has no standard errors.\n"
         "  The density rises to the limit of ",
         ".\n  Include the Jacobian, use a prior that vanishes at that limit, or sample the posterior."},
    [PMJIT_MODE_UNBOUNDED] =
        {"the search has not converged: the density seems to have no maximum.\n"
         "  It keeps rising towards the limit of ",
         ".\n  Check that the priors are proper. If a scale shrinks to 0, as that of a group's effects can, "
         "write\n  them as the scale times standard normals, or sample the posterior."},
    [PMJIT_MODE_STALLED] =
        {"the search has not converged: no step climbs any higher, yet the gradient is not 0.\n"
         "  It is steepest along ",
         ".\n  This may be the mode, at a kink such as that of `abs`, or at an edge where the density drops "
         "to 0.\n  Try other initial values, or give the parameter a type that has that bound."},
    [PMJIT_MODE_ITERATION_LIMIT] = {"the search has not converged: it reached its limit of iterations.\n"
                                    "  The density is steepest along ",
                                    ".\n  Allow more iterations, or try other initial values."},
    [PMJIT_MODE_STOPPED] = {"the search has not converged: it was stopped.\n  The density is steepest along ",
                            "."},
};

static size_t most_blamed(const Search *search)
{
    size_t worst = 0;
    for (size_t i = 1; i < search->dimension; i++)
        if (search->blame[i] > search->blame[worst])
            worst = i;
    return worst;
}

/* "a (1.5), b (2e-09) and 7 more". It spends the blame. */
static void add_culprits(Text *text, const pmjit_mode *mode, Search *search, double *scratch)
{
    double least = LEAST_SHARE * search->blame[most_blamed(search)];
    size_t count = 0;
    for (size_t i = 0; i < search->dimension; i++)
        count += search->blame[i] >= least;
    for (size_t i = 0; i < count && i < MOST_NAMED; i++) {
        size_t coordinate = most_blamed(search), cell = search_cell_of(search, coordinate, scratch);
        search->blame[coordinate] = -1;
        text_add(text, i == 0 ? "" : i + 1 == count ? " and " : ", ");
        if (cell == SIZE_MAX)
            text_format(text, "unconstrained element %zu", coordinate + 1);
        else if (search->is_local)
            text_add(text, mode->variables.names.items[cell]);
        else
            text_format(text, "%s (%.3g)", mode->variables.names.items[cell], mode->values[cell]);
    }
    if (count > MOST_NAMED)
        text_format(text, " and %zu more", count - MOST_NAMED);
}

static bool warn_of_outcome(pmjit_mode *mode, Search *search)
{
    double *scratch = mem_alloc(2 * search_value_count(search), sizeof *scratch);
    if (!scratch)
        return false;
    Text text = {0};
    text_format(&text, "warning: %s", wordings[mode->outcome].before);
    add_culprits(&text, mode, search, scratch);
    text_add(&text, wordings[mode->outcome].after);
    mem_free(scratch);
    return text_list_take(&mode->warnings, &text);
}

static bool warn_of_limit(pmjit_mode *mode, const Search *search)
{
    Text text = {0};
    text_format(&text,
                "warning: there are no standard errors, and nothing shows that the Hessian is definite.\n"
                "  The dimension, %zu, is above the limit of %zu for forming it. Raise the limit, or sample "
                "the posterior.",
                mode->dimension, search->settings->hessian_limit);
    return text_list_take(&mode->warnings, &text);
}

bool mode_warn(pmjit_mode *mode, Search *search, pmjit_error **error)
{
    bool has_converged = mode->outcome == PMJIT_MODE_CONVERGED;
    if ((!has_converged || search->is_local) && !warn_of_outcome(mode, search))
        return error_out_of_memory(error);
    return !has_converged || mode->root || warn_of_limit(mode, search) || error_out_of_memory(error);
}
