/* The one path by which the library allocates, so that tests can count allocations and make them fail.
 * Each function returns NULL on failure or when count * size overflows, and never for a size of 0. */
#ifndef LIB_BASE_MEMORY_H
#define LIB_BASE_MEMORY_H

#include <stddef.h>

enum { MEM_ALIGNMENT = 64 }; /* a cache line, and the widest vector */

void *mem_alloc(size_t count, size_t size);               /* zeroed */
void *mem_aligned(size_t count, size_t size);             /* zeroed, at a multiple of MEM_ALIGNMENT */
void *mem_aligned_untouched(size_t count, size_t size);   /* the same, but not zeroed */
void *mem_resize(void *block, size_t count, size_t size); /* on failure `block` stays valid */
char *mem_copy_text(const char *text);
void mem_free(void *block);

/* For tests, and for the calling thread alone: how many allocations it has asked for, and a request that
 * the one after the next `count` fail. A negative count withdraws the request. */
long mem_allocation_count(void);
void mem_fail_after(long count);

#endif
