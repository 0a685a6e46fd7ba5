#include "tools/cli/suggest.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

enum { MOST_EDITS = 2 };

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* An edit inserts, deletes or replaces a byte, or swaps two. */
static bool within_edits(const char *a, const char *b, size_t edits)
{
    while (*a && same_letter(*a, *b)) {
        a++;
        b++;
    }
    if (!*a || !*b)
        return strlen(a) + strlen(b) <= edits;
    if (edits-- == 0)
        return false;
    bool swapped = same_letter(a[0], b[1]) && same_letter(a[1], b[0]);
    return within_edits(a + 1, b, edits) || within_edits(a, b + 1, edits) ||
           within_edits(a + 1, b + 1, edits) || (swapped && within_edits(a + 2, b + 2, edits));
}

void suggestion_offer(Suggestion *suggestion, const char *candidate)
{
    size_t typed_length = strlen(suggestion->typed), length = strlen(candidate);
    size_t shorter = typed_length < length ? typed_length : length;
    size_t edits = 0;
    while (edits <= MOST_EDITS && !within_edits(suggestion->typed, candidate, edits))
        edits++;
    bool near = edits <= MOST_EDITS && 2 * edits < shorter;
    bool same_start = shorter >= 3 && strncmp(suggestion->typed, candidate, shorter) == 0;
    if ((near || same_start) && (!suggestion->best || edits < suggestion->edits)) {
        suggestion->best = candidate;
        suggestion->edits = edits;
    }
}
