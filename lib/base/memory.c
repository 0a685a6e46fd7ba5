#include "lib/base/memory.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Small pages lie anywhere in physical memory, so a block that should just fit in the second cache evicts
 * itself. A huge page is one run. */
enum { HUGE_FROM = 1 << 19, HUGE_PAGE = 1 << 21 };

static _Thread_local long allocations;
static _Thread_local long failing_allocation = -1;

static bool may_allocate(size_t count, size_t size, size_t *bytes)
{
    if (allocations++ == failing_allocation || __builtin_mul_overflow(count, size, bytes))
        return false;
    if (*bytes == 0)
        *bytes = 1;
    return *bytes <= PTRDIFF_MAX - HUGE_PAGE;
}

void *mem_alloc(size_t count, size_t size)
{
    size_t bytes;
    return may_allocate(count, size, &bytes) ? calloc(1, bytes) : NULL;
}

void *mem_aligned_untouched(size_t count, size_t size)
{
    size_t bytes;
    if (!may_allocate(count, size, &bytes))
        return NULL;
    size_t alignment = bytes < HUGE_FROM ? MEM_ALIGNMENT : HUGE_PAGE;
    bytes = (bytes + alignment - 1) / alignment * alignment;
    void *block = aligned_alloc(alignment, bytes);
    if (block && alignment == HUGE_PAGE)
        madvise(block, bytes, MADV_HUGEPAGE); /* only advice, so a refusal does no harm */
    return block;
}

void *mem_aligned(size_t count, size_t size)
{
    void *block = mem_aligned_untouched(count, size);
    return block ? memset(block, 0, count * size) : NULL;
}

void *mem_resize(void *block, size_t count, size_t size)
{
    size_t bytes;
    return may_allocate(count, size, &bytes) ? realloc(block, bytes) : NULL;
}

char *mem_copy_text(const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = mem_alloc(size, 1);
    return copy ? memcpy(copy, text, size) : NULL;
}

void mem_free(void *block)
{
    free(block);
}

long mem_allocation_count(void)
{
    return allocations;
}

void mem_fail_after(long count)
{
    failing_allocation = count < 0 ? -1 : allocations + count;
}
