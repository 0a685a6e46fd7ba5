/* Which variants to try, and which of them wins. It keeps no clock: a referee runs the variants. */
#ifndef JIT_TUNE_SEARCH_H
#define JIT_TUNE_SEARCH_H

#include "jit/tune/choices.h"

enum { ROUNDS = 21 };

/* Two variants, run turn about. */
typedef struct {
    bool is_wrong;        /* the challenger's answers are, and so it was not timed */
    double gains[ROUNDS]; /* the holder's time over the challenger's */
} Match;

/* `changed` has a bit for each ChoiceKind that is in question. Returns false on an error. */
typedef bool (*Referee)(void *context, const Target *holder, const Target *challenger, unsigned changed,
                        Match *match, pmjit_error **error);

typedef enum { VERDICT_WRONG, VERDICT_SLOWER, VERDICT_LEVEL, VERDICT_FASTER } Verdict;

typedef struct {
    char name[32];
    Verdict verdict;
    double gain; /* the median; NaN if it was wrong */
} Trial;

Trial judge_match(const Match *match);

typedef struct {
    Target best;
    double gain; /* over the start, measured afresh */
    Trial trials[CHOICE_COUNT * MOST_ALTERNATIVES + 1];
    size_t trial_count;
} Search;

/* Changes one choice at a time, and keeps each change that is faster. */
bool search_choices(Search *search, const Target *start, bool keeps_width, Referee referee, void *context,
                    pmjit_error **error);

#endif
