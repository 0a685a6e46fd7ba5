/* Names, as models and data spell them. */
#ifndef LIB_BASE_NAMES_H
#define LIB_BASE_NAMES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The form in which names are compared: NFC, with the micro sign read as μ. Returns a string for mem_free,
 * or NULL if memory ran out. Bytes that are not UTF-8 come back unchanged. */
char *name_normalise(const char *name, size_t size);

/* The characters that a name may start with and go on with, and the words that it may not be. */
bool name_may_start_with(int32_t code);
bool name_may_continue_with(int32_t code);
bool name_is_reserved(const char *word);

/* The name that a model uses for a column with this header, normalised. A valid name stays as it is.
 * Otherwise each run of other characters becomes `_`, or nothing at either end; `x` goes before a digit at
 * the start, and `_` after a reserved word. It is "" if nothing is left. Returns as name_normalise does. */
char *name_from_header(const char *header);

/* Finds what a mistyped name was meant to be. Start from `NameMatch match = {.wanted = name}`, offer each
 * candidate, and read `best`, which stays NULL if none came near. */
typedef struct {
    const char *wanted;
    const char *best;
    int distance; /* of `best`: 1 for case alone, and 2 for each edit */
} NameMatch;

void name_match_offer(NameMatch *match, const char *candidate);

#endif
