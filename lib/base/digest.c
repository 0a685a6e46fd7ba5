#include "lib/base/digest.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

Digest digest_add(Digest digest, const void *bytes, size_t size)
{
    XXH128_hash_t more = XXH3_128bits(bytes, size);
    uint64_t both[] = {digest.low, digest.high, more.low64, more.high64};
    XXH128_hash_t hash = XXH3_128bits(both, sizeof both);
    return (Digest){hash.low64, hash.high64 | 1}; /* so that no key looks like an empty entry */
}

static DigestEntry *probe(DigestEntry *entries, size_t capacity, Digest key)
{
    size_t i = key.low & (capacity - 1);
    while (entries[i].key.high && (entries[i].key.low != key.low || entries[i].key.high != key.high))
        i = (i + 1) & (capacity - 1);
    return &entries[i];
}

static void grow(DigestMap *map)
{
    size_t capacity = map->capacity ? 2 * map->capacity : 64;
    DigestEntry *entries = POOL_NEW(map->pool, DigestEntry, capacity);
    for (size_t i = 0; i < map->capacity; i++)
        if (map->entries[i].key.high)
            *probe(entries, capacity, map->entries[i].key) = map->entries[i];
    pool_release(map->pool, map->entries);
    map->entries = entries;
    map->capacity = capacity;
}

int64_t *digest_map_at(DigestMap *map, Digest key)
{
    if (4 * map->count >= 3 * map->capacity)
        grow(map);
    DigestEntry *entry = probe(map->entries, map->capacity, key);
    if (!entry->key.high) {
        *entry = (DigestEntry){key, -1};
        map->count++;
    }
    return &entry->value;
}
