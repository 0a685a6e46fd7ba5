#include "jit/tune/search.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A sign test: of two equal variants, one takes 17 rounds of 21 by chance 4 times in 1000. */
enum { ROUNDS_TO_WIN = 17 };

/* Where code and data happen to lie in memory is worth about this much, in every round alike. */
static const double MARGIN = 1.03;

static int compare_doubles(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

Trial judge_match(const Match *match)
{
    if (match->is_wrong)
        return (Trial){.verdict = VERDICT_WRONG, .gain = NAN};
    Match sorted = *match;
    qsort(sorted.gains, ROUNDS, sizeof *sorted.gains, compare_doubles);
    return (Trial){.verdict = sorted.gains[ROUNDS - ROUNDS_TO_WIN] > MARGIN  ? VERDICT_FASTER
                              : sorted.gains[ROUNDS_TO_WIN - 1] < 1 / MARGIN ? VERDICT_SLOWER
                                                                             : VERDICT_LEVEL,
                   .gain = sorted.gains[ROUNDS / 2]};
}

static Trial *add_trial(Search *search, const Match *match)
{
    search->trials[search->trial_count] = judge_match(match);
    return &search->trials[search->trial_count++];
}

static bool can_run(const Target *target)
{
    return target->width <= widest_at_level(target->level) &&
           (!target->tuning.gathers || target->level >= LEVEL_AVX2);
}

bool search_choices(Search *search, const Target *start, bool keeps_width, Referee referee, void *context,
                    pmjit_error **error)
{
    *search = (Search){.best = *start, .gain = 1};
    unsigned changed = 0;
    Match match;
    for (ChoiceKind kind = keeps_width ? CHOICE_UNROLL : CHOICE_WIDTH; kind < CHOICE_COUNT; kind++)
        for (const Alternative *each = tuning_choices[kind].alternatives; each->word; each++) {
            Target challenger = search->best;
            choice_set(&challenger, kind, each->value);
            if (each->value == choice_get(start, kind) || !can_run(&challenger))
                continue;
            if (!referee(context, &search->best, &challenger, 1U << kind, &match, error))
                return false;
            Trial *trial = add_trial(search, &match);
            snprintf(trial->name, sizeof trial->name, "%s=%s", tuning_choices[kind].name, each->word);
            if (trial->verdict == VERDICT_FASTER) {
                search->best = challenger;
                changed |= 1U << kind;
            }
        }
    if (!changed)
        return true;

    /* The best of many trials may have been lucky, so it must win once more. */
    if (!referee(context, start, &search->best, changed, &match, error))
        return false;
    Trial *last = add_trial(search, &match);
    snprintf(last->name, sizeof last->name, "together");
    if (last->verdict == VERDICT_FASTER)
        search->gain = last->gain;
    else
        search->best = *start;
    return true;
}
