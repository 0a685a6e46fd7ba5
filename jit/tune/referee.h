/* Compiles two variants of some models, compares their answers and times their gradients. */
#ifndef JIT_TUNE_REFEREE_H
#define JIT_TUNE_REFEREE_H

#include "jit/options.h"
#include "jit/tune/search.h"

typedef struct {
    const char *text;
    const pmjit_data *data;
    unsigned choices; /* a bit for each ChoiceKind that it is a fair test of */
} Subject;

typedef struct {
    const Subject *subjects;
    size_t subject_count;
    pmjit_options options; /* borrowed, and with no cache or profile */
} Contest;

/* A Referee, whose context is a Contest. A round's gain is the geometric mean over the subjects. */
bool referee_match(void *context, const Target *holder, const Target *challenger, unsigned changed,
                   Match *match, pmjit_error **error);

/* Whether `count` numbers differ from the finite ones that are wanted by no more than rounding explains. */
bool answers_agree(const double *found, const double *wanted, size_t count);

#endif
