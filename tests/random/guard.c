#include "tests/random/guard.h"

#include <stdlib.h>
#include <sys/mman.h>

#include "lib/base/memory.h"

enum { PAGE = 4096, MOST_BLOCKS = 256 };

static struct {
    char *block, *mapping;
    size_t size;
} guarded[MOST_BLOCKS];
static int guarded_count;
static bool touches_end;

void guard_choose_side(bool is_at_end)
{
    touches_end = is_at_end;
}

static void *guarded_bytes(size_t bytes)
{
    size_t inside = (bytes / PAGE + 1) * PAGE, size = inside + 2 * PAGE;
    char *mapping = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED || guarded_count == MOST_BLOCKS ||
        mprotect(mapping + PAGE, inside, PROT_READ | PROT_WRITE) != 0)
        abort();
    char *block = mapping + PAGE + (touches_end ? inside - bytes : 0);
    guarded[guarded_count++] = (__typeof__(*guarded)){block, mapping, size};
    return block;
}

double *guarded_cells(size_t count)
{
    return guarded_bytes(count * sizeof(double));
}

void *__wrap_mem_aligned(size_t count, size_t size), *__wrap_mem_aligned_untouched(size_t count, size_t size);
void __wrap_mem_free(void *block), __real_mem_free(void *block);

void *__wrap_mem_aligned(size_t count, size_t size)
{
    return guarded_bytes((count * size + MEM_ALIGNMENT - 1) / MEM_ALIGNMENT * MEM_ALIGNMENT);
}

void *__wrap_mem_aligned_untouched(size_t count, size_t size)
{
    return __wrap_mem_aligned(count, size);
}

void __wrap_mem_free(void *block)
{
    for (int i = 0; i < guarded_count; i++) {
        if (guarded[i].block == block) {
            munmap(guarded[i].mapping, guarded[i].size);
            guarded[i] = guarded[--guarded_count];
            return;
        }
    }
    __real_mem_free(block);
}
