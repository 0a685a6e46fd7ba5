#include "lib/base/names.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "lib/base/memory.h"

enum { LONGEST_COMPARED = 48 };

static char *copy_bytes(const void *bytes, size_t size)
{
    char *copy = mem_alloc(size + 1, 1);
    return copy ? memcpy(copy, bytes, size) : NULL;
}

static utf8proc_int32_t micro_as_mu(utf8proc_int32_t code, void *unused)
{
    (void)unused;
    return code == 0x00B5 ? 0x03BC : code;
}

char *name_normalise(const char *name, size_t size)
{
    utf8proc_uint8_t *composed = NULL;
    utf8proc_ssize_t length =
        utf8proc_map_custom((const utf8proc_uint8_t *)name, (utf8proc_ssize_t)size, &composed,
                            UTF8PROC_STABLE | UTF8PROC_COMPOSE, micro_as_mu, NULL);
    if (length < 0)
        return length == UTF8PROC_ERROR_NOMEM ? NULL : copy_bytes(name, size);
    char *result = copy_bytes(composed, (size_t)length);
    free(composed);
    return result;
}

/* Lower-case code points, with subscript digits as plain ones. Returns -1 for a name too long to compare. */
static int fold(const char *name, utf8proc_int32_t codes[LONGEST_COMPARED])
{
    int count = 0;
    while (*name) {
        utf8proc_int32_t code;
        utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)name, -1, &code);
        if (size < 0 || count == LONGEST_COMPARED)
            return -1;
        codes[count++] = code >= 0x2080 && code <= 0x2089 ? '0' + (code - 0x2080) : utf8proc_tolower(code);
        name += size;
    }
    return count;
}

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

/* Insertions, deletions, substitutions and swaps of neighbours. */
static int edit_distance(const utf8proc_int32_t *a, int m, const utf8proc_int32_t *b, int n)
{
    int cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1] = {{0}};
    for (int i = 0; i <= m; i++)
        for (int j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                                 cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[m][n];
}

void name_match_offer(NameMatch *match, const char *candidate)
{
    utf8proc_int32_t a[LONGEST_COMPARED], b[LONGEST_COMPARED];
    int m = fold(match->wanted, a), n = fold(candidate, b);
    if (m < 0 || n < 0 || strcmp(match->wanted, candidate) == 0)
        return;
    int edits = edit_distance(a, m, b, n);
    if (3 * edits > (m > n ? m : n)) /* so one- and two-letter names match only by case */
        return;
    int distance = edits ? 2 * edits : 1;
    if (!match->best || distance < match->distance) {
        match->best = candidate;
        match->distance = distance;
    }
}
