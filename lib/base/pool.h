/* Blocks that can be resized and freed one by one, with an owner that frees whatever is left. It is for
 * arrays too large to waste in an arena. Raises on the trap when memory runs out.
 * Start from `Pool pool = {.trap = trap}`. */
#ifndef LIB_BASE_POOL_H
#define LIB_BASE_POOL_H

#include "lib/base/arena.h"

typedef struct PoolBlock PoolBlock;

typedef struct {
    Trap *trap;
    PoolBlock *first;
} Pool;

void *pool_alloc(Pool *pool, size_t count, size_t size);               /* zeroed */
void *pool_resize(Pool *pool, void *block, size_t count, size_t size); /* what it adds is not zeroed */
void pool_release(Pool *pool, void *block);
void pool_free(Pool *pool);

#define POOL_NEW(pool, Type, count) ((Type *)pool_alloc(pool, (size_t)(count), sizeof(Type)))

void *pool_grow(Pool *pool, void *items, int count, int *capacity, size_t size);

/* The item must not itself push to the list, or point into it. */
#define POOL_PUSH(pool, list, ...)                                                                       \
    ((list).items = pool_grow(pool, (list).items, (list).count, &(list).capacity, sizeof *(list).items), \
     (list).items[(list).count] = (__VA_ARGS__), (void)(list).count++)

#endif
