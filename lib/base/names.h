/* Names, as models and data spell them. */
#ifndef LIB_BASE_NAMES_H
#define LIB_BASE_NAMES_H

#include <stdbool.h>
#include <stddef.h>

/* The form in which names are compared: NFC, with the micro sign read as μ. Returns a string for mem_free,
 * or NULL if memory ran out. Bytes that are not UTF-8 come back unchanged. */
char *name_normalise(const char *name, size_t size);

/* Finds what a mistyped name was meant to be. Start from `NameMatch match = {.wanted = name}`, offer each
 * candidate, and read `best`, which stays NULL if none came near. */
typedef struct {
    const char *wanted;
    const char *best;
    int distance; /* of `best`: 1 for case alone, and 2 for each edit */
} NameMatch;

void name_match_offer(NameMatch *match, const char *candidate);

#endif
