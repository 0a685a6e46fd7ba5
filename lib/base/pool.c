#include "lib/base/pool.h"

#include <limits.h>
#include <stdalign.h>

#include "lib/base/memory.h"

struct PoolBlock {
    PoolBlock *previous, *next;
    size_t size;
    alignas(max_align_t) char bytes[];
};

static PoolBlock *header_of(void *block)
{
    return (PoolBlock *)((char *)block - offsetof(PoolBlock, bytes));
}

static size_t with_header(Pool *pool, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX) {
        trap_check_memory(pool->trap, SIZE_MAX);
        trap_out_of_memory(pool->trap);
    }
    return sizeof(PoolBlock) + bytes;
}

/* Makes the neighbours of a block that is new, or has moved, point at it. */
static void *link_block(Pool *pool, PoolBlock *header, size_t size)
{
    trap_count_memory(pool->trap, (int64_t)size - (int64_t)header->size);
    header->size = size;
    if (header->previous)
        header->previous->next = header;
    else
        pool->first = header;
    if (header->next)
        header->next->previous = header;
    return header->bytes;
}

void *pool_alloc(Pool *pool, size_t count, size_t size)
{
    size_t bytes = with_header(pool, count, size);
    trap_check_memory(pool->trap, bytes);
    PoolBlock *header = mem_alloc(1, bytes);
    if (!header)
        trap_out_of_memory(pool->trap);
    header->next = pool->first;
    return link_block(pool, header, bytes);
}

void *pool_resize(Pool *pool, void *block, size_t count, size_t size)
{
    if (!block)
        return pool_alloc(pool, count, size);
    size_t bytes = with_header(pool, count, size), held = header_of(block)->size;
    trap_check_memory(pool->trap, bytes > held ? bytes - held : 0);
    PoolBlock *header = mem_resize(header_of(block), 1, bytes);
    if (!header)
        trap_out_of_memory(pool->trap);
    return link_block(pool, header, bytes);
}

void pool_release(Pool *pool, void *block)
{
    if (!block)
        return;
    PoolBlock *header = header_of(block);
    if (header->previous)
        header->previous->next = header->next;
    else
        pool->first = header->next;
    if (header->next)
        header->next->previous = header->previous;
    trap_count_memory(pool->trap, -(int64_t)header->size);
    mem_free(header);
}

void pool_free(Pool *pool)
{
    while (pool->first)
        pool_release(pool, pool->first->bytes);
}

void *pool_grow(Pool *pool, void *items, int count, int *capacity, size_t size)
{
    if (count < *capacity)
        return items;
    if (count > INT_MAX / 2)
        trap_out_of_memory(pool->trap);
    int wanted = count ? 2 * count : 8;
    items = pool_resize(pool, items, (size_t)wanted, size);
    *capacity = wanted;
    return items;
}
