/* Puts one random model through every comparison. At the first that fails, it prints what it saw and ends
 * the process. */
#ifndef TESTS_RANDOM_COMPARE_H
#define TESTS_RANDOM_COMPARE_H

#include "tests/random/generate.h"

/* What was compared, and what could not be. */
typedef struct {
    long points;
    long ruled_out;       /* points where all agree that the log density is -Inf */
    long ill_conditioned; /* points where results differ, but so does the interpreter's at the next point */
    long differences;
    long unsettled; /* differences on which no two step sizes agree */
} Tally;

void compare_model(RandomModel model, uint64_t seed, Tally *tally);

#endif
