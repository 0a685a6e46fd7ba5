#include "lib/draws/stan/scan.h"

#include <math.h>
#include <string.h>

static Piece take_until(Piece *rest, const char *separator)
{
    Piece piece = {rest->at, separator ? separator : rest->end};
    *rest = separator ? (Piece){separator + 1, rest->end} : (Piece){0};
    return piece;
}

Piece piece_take(Piece *rest, char separator)
{
    return take_until(rest, rest->at ? memchr(rest->at, separator, piece_length(*rest)) : NULL);
}

Piece piece_take_field(Piece *rest)
{
    const char *at = rest->at;
    for (bool is_quoted = false; at != rest->end && (is_quoted || *at != ','); at++)
        is_quoted ^= *at == '"';
    return piece_trim(take_until(rest, at != rest->end ? at : NULL), " \t\"");
}

Piece piece_trim(Piece piece, const char *set)
{
    while (piece.at != piece.end && *piece.at && strchr(set, *piece.at))
        piece.at++;
    while (piece.at != piece.end && piece.end[-1] && strchr(set, piece.end[-1]))
        piece.end--;
    return piece;
}

bool piece_equals(Piece a, Piece b)
{
    return piece_length(a) == piece_length(b) && (!a.at || !b.at || memcmp(a.at, b.at, piece_length(a)) == 0);
}

bool piece_is(Piece piece, const char *string)
{
    return piece_equals(piece, (Piece){string, string + strlen(string)});
}

bool piece_starts_with(Piece piece, const char *prefix)
{
    return piece.at && piece_length(piece) >= strlen(prefix) && memcmp(piece.at, prefix, strlen(prefix)) == 0;
}

bool piece_has(Piece piece, const char *part)
{
    return piece.at && memmem(piece.at, piece_length(piece), part, strlen(part));
}

bool piece_to_count(Piece piece, uint64_t *count)
{
    uint64_t value = 0;
    for (const char *at = piece.at; at != piece.end; at++) {
        if (*at < '0' || *at > '9' || __builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, (uint64_t)(*at - '0'), &value))
            return false;
    }
    if (piece.at != piece.end)
        *count = value;
    return piece.at != piece.end;
}

bool piece_to_number(Piece piece, double *number)
{
    char digits[400] = "";
    if (piece.at == piece.end || piece_length(piece) >= sizeof digits)
        return false;
    memcpy(digits, piece.at, piece_length(piece));
    const char *end;
    *number = number_parse(digits, &end);
    if (piece_is(piece, "NA"))
        *number = NAN;
    return end == digits + piece_length(piece) || piece_is(piece, "NA");
}
