#include "dsl/ir/group.h"

#include <string.h>

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };

/* A radix sort, which is stable and takes linear time. */
int32_t *rows_sorted_by(Program *program, Index index, int32_t rows)
{
    bool is_sorted = true;
    int32_t lowest = index.base, highest = index.base;
    for (int32_t row = 1; row < rows; row++) {
        int32_t key = index_at(program, index, row);
        is_sorted &= key >= highest;
        lowest = key < lowest ? key : lowest;
        highest = key > highest ? key : highest;
    }
    if (is_sorted)
        return NULL;
    int32_t *order = POOL_NEW(&program->pool, int32_t, rows), *next = POOL_NEW(&program->pool, int32_t, rows);
    for (int32_t row = 0; row < rows; row++)
        order[row] = row;
    for (int shift = 0; shift < 32 && (highest - lowest) >> shift; shift += DIGIT_BITS) {
        int32_t starts[DIGITS + 1] = {0};
        for (int32_t row = 0; row < rows; row++)
            starts[((index_at(program, index, row) - lowest) >> shift) % DIGITS + 1]++;
        for (int digit = 0; digit < DIGITS; digit++)
            starts[digit + 1] += starts[digit];
        for (int32_t i = 0; i < rows; i++)
            next[starts[((index_at(program, index, order[i]) - lowest) >> shift) % DIGITS]++] = order[i];
        int32_t *done = next;
        next = order;
        order = done;
    }
    pool_release(&program->pool, next);
    return order;
}

typedef struct {
    uint64_t key;
    int32_t class_plus_one;
} Seen;

/* Numbers keys in the order in which they first come. */
typedef struct {
    Pool *pool;
    Seen *seen;
    int bits;
    Classes classes;
} Numbering;

static Numbering numbering_begin(Program *program, int32_t rows)
{
    enum { FIRST_BITS = 6 };
    Pool *pool = &program->pool;
    return (Numbering){
        pool, POOL_NEW(pool, Seen, 1 << FIRST_BITS), FIRST_BITS, {0, POOL_NEW(pool, int32_t, rows)}};
}

static Seen *find(Seen *seen, int bits, uint64_t key)
{
    size_t at = ((key ^ (key >> 32)) * 0x9E3779B97F4A7C15U) >> (64 - bits);
    while (seen[at].class_plus_one && seen[at].key != key)
        at = (at + 1) & (((size_t)1 << bits) - 1);
    return &seen[at];
}

static void number(Numbering *numbering, int32_t row, uint64_t key)
{
    Seen *entry = find(numbering->seen, numbering->bits, key);
    if (!entry->class_plus_one)
        *entry = (Seen){key, ++numbering->classes.count};
    numbering->classes.of_row[row] = entry->class_plus_one - 1;

    size_t capacity = (size_t)1 << numbering->bits;
    if (2 * (size_t)numbering->classes.count < capacity)
        return;
    Seen *grown = POOL_NEW(numbering->pool, Seen, 2 * capacity);
    numbering->bits++;
    for (size_t i = 0; i < capacity; i++)
        if (numbering->seen[i].class_plus_one)
            *find(grown, numbering->bits, numbering->seen[i].key) = numbering->seen[i];
    pool_release(numbering->pool, numbering->seen);
    numbering->seen = grown;
}

/* Nearly all of a long start being distinct is taken to mean that the rest is, to bound the memory. */
static bool is_hopeless(const Numbering *numbering, int32_t rows_seen, int32_t limit)
{
    enum { LONG_START = 1 << 18 };
    return numbering->classes.count > limit ||
           (rows_seen >= LONG_START && numbering->classes.count > rows_seen / 16 * 15);
}

static Classes numbering_end(Numbering *numbering, int32_t rows_seen, int32_t rows, int32_t limit)
{
    pool_release(numbering->pool, numbering->seen);
    if (!is_hopeless(numbering, rows_seen, limit))
        return numbering->classes;
    pool_release(numbering->pool, numbering->classes.of_row);
    return (Classes){rows, NULL};
}

Classes classes_of_leaf(Program *program, Ref leaf, int32_t rows, int32_t limit)
{
    Node node = ir_node(&program->graph, leaf);
    if (!node.axes)
        return (Classes){1, NULL};
    Index index = load_access(&node).index;
    if (node.op == IR_LOAD && !program->patterns.items[index.pattern].rows)
        return (Classes){rows, NULL};
    Numbering numbering = numbering_begin(program, rows);
    int32_t row = 0;
    for (; row < rows && !is_hopeless(&numbering, row, limit); row++) {
        uint64_t key;
        if (node.op == IR_LOAD)
            key = (uint64_t)index_at(program, index, row);
        else
            memcpy(&key, &column_values(program, &node)[row], sizeof key);
        number(&numbering, row, key);
    }
    return numbering_end(&numbering, row, rows, limit);
}

Classes classes_in_both(Program *program, Classes a, Classes b, int32_t rows, int32_t limit)
{
    Numbering numbering = numbering_begin(program, rows);
    int32_t row = 0;
    for (; row < rows && !is_hopeless(&numbering, row, limit); row++)
        number(&numbering, row, (uint64_t)a.of_row[row] * (uint64_t)b.count + (uint64_t)b.of_row[row]);
    return numbering_end(&numbering, row, rows, limit);
}

int32_t *classes_first_rows(Program *program, Classes classes, int32_t rows)
{
    int32_t *first = POOL_NEW(&program->pool, int32_t, classes.count);
    for (int32_t row = 0, found = 0; classes.of_row && row < rows; row++)
        if (classes.of_row[row] == found)
            first[found++] = row;
    return first;
}
