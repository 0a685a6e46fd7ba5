/* 128-bit hashes of contents, and a map keyed by them. They are wide enough that equal digests are taken
 * for equal contents, so the contents need not be kept. */
#ifndef LIB_BASE_DIGEST_H
#define LIB_BASE_DIGEST_H

#include "lib/base/pool.h"

typedef struct {
    uint64_t low, high;
} Digest;

/* Extends a digest by more bytes. Start from `(Digest){0}`. */
Digest digest_add(Digest digest, const void *bytes, size_t size);

typedef struct {
    Digest key;
    int64_t value;
} DigestEntry;

/* Start from `DigestMap map = {.pool = pool}`. */
typedef struct {
    Pool *pool;
    DigestEntry *entries;
    size_t count, capacity;
} DigestMap;

/* Where the key's value is kept, until the next call. A new key's value is -1. */
int64_t *digest_map_at(DigestMap *map, Digest key);

#endif
