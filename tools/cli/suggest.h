/* Finds what a mistyped word was meant to be. Start from `Suggestion suggestion = {.typed = word}`, offer
 * each candidate, and read `best`, which stays NULL if none came near. */
#ifndef TOOLS_CLI_SUGGEST_H
#define TOOLS_CLI_SUGGEST_H

#include <stddef.h>

typedef struct {
    const char *typed;
    const char *best;
    size_t edits;
} Suggestion;

void suggestion_offer(Suggestion *suggestion, const char *candidate);

#endif
