/* Cutting a file's text into lines and fields, without copying it. */
#ifndef LIB_DRAWS_STAN_SCAN_H
#define LIB_DRAWS_STAN_SCAN_H

#include <stdint.h>

#include "lib/base/escape.h"

/* `at` is NULL for a piece that is absent or used up, which is not the same as empty. */
typedef struct {
    const char *at, *end;
} Piece;

static inline size_t piece_length(Piece piece)
{
    return (size_t)(piece.end - piece.at);
}

/* Takes what comes before the first `separator`, or else all, from the front of *rest. */
Piece piece_take(Piece *rest, char separator);

/* The same for a field of a header, in which commas between quotes do not count. It comes back trimmed. */
Piece piece_take_field(Piece *rest);

/* Drops the characters of `set` from both ends. */
Piece piece_trim(Piece piece, const char *set);

bool piece_is(Piece piece, const char *string);
bool piece_equals(Piece a, Piece b);
bool piece_starts_with(Piece piece, const char *prefix);
bool piece_has(Piece piece, const char *part);

/* Each returns false unless the whole piece is one. A number may also be nan, inf or NA. */
bool piece_to_count(Piece piece, uint64_t *count);
bool piece_to_number(Piece piece, double *number);

static inline Excerpt piece_excerpt(Piece piece)
{
    return printable_excerpt(piece.at, piece_length(piece));
}

#endif
