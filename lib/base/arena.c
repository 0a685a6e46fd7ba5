#include "lib/base/arena.h"

#include <limits.h>
#include <stdalign.h>
#include <string.h>

#include "lib/base/memory.h"

enum { BLOCK_BYTES = 64 * 1024, GRAIN = alignof(max_align_t), BYTES_IN_A_STEP = 8 };

struct ArenaBlock {
    ArenaBlock *below;
    size_t size;
    alignas(max_align_t) char bytes[];
};

static void push_block(Arena *arena, size_t bytes)
{
    ArenaBlock *block = bytes <= BLOCK_BYTES ? arena->spare : NULL;
    if (block) {
        arena->spare = NULL;
    } else {
        size_t size = bytes > BLOCK_BYTES ? bytes : BLOCK_BYTES;
        trap_check_memory(arena->trap, size);
        block = mem_resize(NULL, 1, sizeof *block + size);
        if (!block)
            trap_out_of_memory(arena->trap);
        block->size = size;
    }
    trap_count_memory(arena->trap, (int64_t)block->size);
    block->below = arena->top;
    arena->top = block;
    arena->used = 0;
}

void *arena_alloc(Arena *arena, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX) {
        trap_check_memory(arena->trap, SIZE_MAX);
        trap_out_of_memory(arena->trap);
    }
    bytes = (bytes + GRAIN - 1) / GRAIN * GRAIN;
    if (!arena->top || bytes > arena->top->size - arena->used)
        push_block(arena, bytes);
    char *start = arena->top->bytes + arena->used;
    arena->used += bytes;
    if (arena->trap->budget)
        arena->trap->budget->work += (int64_t)(bytes / BYTES_IN_A_STEP);
    return memset(start, 0, bytes);
}

void *arena_copy(Arena *arena, const void *items, size_t count, size_t size)
{
    void *copy = arena_alloc(arena, count, size);
    return count ? memcpy(copy, items, count * size) : copy;
}

typedef struct {
    Arena *arena;
    const Text *text;
    char *copy;
} TextMove;

static void copy_text(void *context)
{
    TextMove *move = context;
    if (move->text->failed)
        trap_out_of_memory(move->arena->trap);
    move->copy = arena_alloc(move->arena, move->text->length + 1, 1);
    if (move->text->length)
        memcpy(move->copy, move->text->bytes, move->text->length);
}

char *arena_take_text(Arena *arena, Text *text)
{
    TextMove move = {arena, text, NULL};
    pmjit_error *error = NULL;
    bool copied = trap_run(arena->trap, copy_text, &move, &error);
    text_discard(text);
    if (!copied)
        trap_raise(arena->trap, error);
    return move.copy;
}

char *arena_vformat(Arena *arena, const char *format, va_list values)
{
    Text text = {0};
    text_vformat(&text, format, values);
    return arena_take_text(arena, &text);
}

char *arena_format(Arena *arena, const char *format, ...)
{
    Text text = {0};
    va_list values;
    va_start(values, format);
    text_vformat(&text, format, values);
    va_end(values);
    return arena_take_text(arena, &text);
}

void *arena_grow(Arena *arena, void *items, int count, int *capacity, size_t size)
{
    if (count < *capacity)
        return items;
    if (count > INT_MAX / 2)
        trap_out_of_memory(arena->trap);
    int wanted = count ? 2 * count : 4;
    void *grown = arena_alloc(arena, (size_t)wanted, size);
    *capacity = wanted;
    return count ? memcpy(grown, items, (size_t)count * size) : grown;
}

ArenaMark arena_mark(const Arena *arena)
{
    return (ArenaMark){arena->top, arena->used};
}

void arena_release(Arena *arena, ArenaMark mark)
{
    while (arena->top != mark.top) {
        ArenaBlock *block = arena->top;
        arena->top = block->below;
        trap_count_memory(arena->trap, -(int64_t)block->size);
        if (!arena->spare && block->size == BLOCK_BYTES)
            arena->spare = block;
        else
            mem_free(block);
    }
    arena->used = mark.used;
}

void arena_free(Arena *arena)
{
    while (arena->top) {
        ArenaBlock *block = arena->top;
        arena->top = block->below;
        mem_free(block);
    }
    arena->used = 0;
    mem_free(arena->spare);
    arena->spare = NULL;
}
