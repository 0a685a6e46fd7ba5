/* A radix sort. While it runs, an item holds an index in its low half and, in its high half, the leading 32
 * bits of the value's place within the range of all. That parts nearly all values in three passes, and the
 * runs that it leaves are sorted again within their own range. */
#include "sampler/summary/sort.h"

#include <string.h>

enum { PASSES = 3, DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS, FEW = 48 };

/* An integer that is ordered as the value is. */
static uint64_t key_of(const double *values, uint64_t item)
{
    uint64_t bits;
    memcpy(&bits, &values[(uint32_t)item], sizeof bits);
    return bits ^ ((uint64_t)((int64_t)bits >> 63) | 1ULL << 63);
}

static void sort_few(const double *values, uint64_t *items, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        uint64_t item = items[i];
        size_t at = i;
        for (; at > 0 && values[(uint32_t)items[at - 1]] > values[(uint32_t)item]; at--)
            items[at] = items[at - 1];
        items[at] = item;
    }
}

static size_t digit_of(uint64_t item, int pass)
{
    return item >> (32 + pass * DIGIT_BITS) & (DIGITS - 1);
}

static void scatter(const uint64_t *from, uint64_t *to, size_t count, int pass, uint32_t *tally)
{
    for (uint32_t digit = 0, start = 0; digit < DIGITS; digit++) {
        uint32_t size = tally[digit];
        tally[digit] = start;
        start += size;
    }
    for (size_t i = 0; i < count; i++)
        to[tally[digit_of(from[i], pass)]++] = from[i];
}

/* Returns how many trailing bits of the keys it had to ignore. */
static int sort_by_leading_bits(const double *values, uint64_t *items, uint64_t *spare, size_t count)
{
    uint64_t least = UINT64_MAX, most = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t key = key_of(values, items[i]);
        least = key < least ? key : least;
        most = key > most ? key : most;
    }
    if (least == most)
        return 0;
    int ignored = (most - least) >> 32 ? 32 - __builtin_clzll(most - least) : 0;

    uint32_t tallies[PASSES][DIGITS] = {0};
    for (size_t i = 0; i < count; i++) {
        uint64_t item = (key_of(values, items[i]) - least) >> ignored << 32 | (uint32_t)items[i];
        spare[i] = item;
        tallies[0][digit_of(item, 0)]++;
        tallies[1][digit_of(item, 1)]++;
        tallies[2][digit_of(item, 2)]++;
    }
    scatter(spare, items, count, 0, tallies[0]);
    scatter(items, spare, count, 1, tallies[1]);
    scatter(spare, items, count, 2, tallies[2]);
    return ignored;
}

static void sort_items(const double *values, uint64_t *items, uint64_t *spare, size_t count)
{
    if (count <= FEW) {
        sort_few(values, items, count);
        return;
    }
    if (sort_by_leading_bits(values, items, spare, count) == 0)
        return;
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && items[end] >> 32 == items[first] >> 32)
            end++;
        if (end - first > 1)
            sort_items(values, items + first, spare, end - first);
    }
}

void sort_indices(const double *values, size_t count, uint64_t *order, uint64_t *spare)
{
    for (size_t i = 0; i < count; i++)
        order[i] = i;
    sort_items(values, order, spare, count);
    for (size_t i = 0; i < count; i++)
        order[i] = (uint32_t)order[i];
}
