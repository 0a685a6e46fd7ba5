#include "lib/base/names.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "lib/base/memory.h"
#include "lib/base/text.h"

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

static bool is_ascii(const char *text, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if ((unsigned char)text[i] >= 0x80)
            return false;
    return true;
}

char *name_normalise(const char *name, size_t size)
{
    if (is_ascii(name, size))
        return copy_bytes(name, size);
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

bool name_may_start_with(int32_t code)
{
    utf8proc_category_t category = utf8proc_category(code);
    return (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO) ||
           category == UTF8PROC_CATEGORY_NL || code == '_' || code == L'∂' || code == L'∇';
}

bool name_may_continue_with(int32_t code)
{
    utf8proc_category_t category = utf8proc_category(code);
    bool is_mark_or_number = category >= UTF8PROC_CATEGORY_MN && category <= UTF8PROC_CATEGORY_NO;
    return is_mark_or_number || name_may_start_with(code) || (code >= L'⁴' && code <= L'₎') ||
           (code >= L'′' && code <= L'‴');
}

bool name_is_reserved(const char *word)
{
    static const char reserved[][9] = {"begin",  "break", "const",  "continue", "do",       "else",
                                       "elseif", "end",   "false",  "for",      "function", "if",
                                       "in",     "let",   "return", "true",     "try",      "while"};
    for (size_t i = 0; i < sizeof reserved / sizeof *reserved; i++)
        if (strcmp(word, reserved[i]) == 0)
            return true;
    return false;
}

char *name_from_header(const char *header)
{
    char *normal = name_normalise(header, strlen(header));
    if (!normal)
        return NULL;
    Text name = {0};
    bool after_gap = false;
    for (const char *at = normal; *at;) {
        utf8proc_int32_t code;
        utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)at, -1, &code);
        bool is_kept = size > 0 && name_may_continue_with(code);
        if (is_kept) {
            if (name.length == 0 && !name_may_start_with(code))
                text_add(&name, "x");
            else if (name.length > 0 && after_gap)
                text_add(&name, "_");
            text_add_bytes(&name, at, (size_t)size);
        }
        after_gap = !is_kept;
        at += size > 0 ? size : 1;
    }
    mem_free(normal);
    if (name.bytes && name_is_reserved(name.bytes))
        text_add(&name, "_");
    return text_finish(&name);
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
    int cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
    cost[m][n] = 0;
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
    if (m < 0 || n < 0 || 3 * abs(m - n) > (m > n ? m : n) || strcmp(match->wanted, candidate) == 0)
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
