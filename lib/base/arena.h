/* Memory that is released all at once, or back to a mark. Allocation is zeroed, and raises on the trap
 * when memory runs out. Start from `Arena arena = {.trap = trap}`. */
#ifndef LIB_BASE_ARENA_H
#define LIB_BASE_ARENA_H

#include "lib/base/trap.h"

typedef struct ArenaBlock ArenaBlock;

typedef struct {
    Trap *trap;
    ArenaBlock *top;
    ArenaBlock *spare; /* saves a loop that marks and releases from calling malloc on every turn */
    size_t used;
} Arena;

typedef struct {
    ArenaBlock *top;
    size_t used;
} ArenaMark;

void *arena_alloc(Arena *arena, size_t count, size_t size);
void *arena_copy(Arena *arena, const void *items, size_t count, size_t size);
char *arena_format(Arena *arena, const char *format, ...) PRINTF_LIKE(2, 3);
char *arena_vformat(Arena *arena, const char *format, va_list values) PRINTF_LIKE(2, 0);
char *arena_take_text(Arena *arena, Text *text); /* moves the string in, and empties `text` */
ArenaMark arena_mark(const Arena *arena);
void arena_release(Arena *arena, ArenaMark mark);
void arena_free(Arena *arena); /* the trap may be gone by now, so its budget gets nothing back */

#define ARENA_NEW(arena, Type, count) ((Type *)arena_alloc(arena, (size_t)(count), sizeof(Type)))

/* A growing array. Start from {0}, and always push with the same arena, or the same pool. */
#define LIST(Type)    \
    struct {          \
        Type *items;  \
        int count;    \
        int capacity; \
    }

#define FOR_EACH(item, list) \
    for (__typeof__(*(list).items) *item = (list).items; item && item < (list).items + (list).count; item++)

void *arena_grow(Arena *arena, void *items, int count, int *capacity, size_t size);

/* The item must not itself push to the list. */
#define ARENA_PUSH(arena, list, ...)                                                                       \
    ((list).items = arena_grow(arena, (list).items, (list).count, &(list).capacity, sizeof *(list).items), \
     (list).items[(list).count] = (__VA_ARGS__), (void)(list).count++)

#endif
