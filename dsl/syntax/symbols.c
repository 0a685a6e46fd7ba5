/* The table of names: open addressing, never more than half full. */
#include <stdint.h>
#include <string.h>

#include "dsl/syntax/ast.h"

enum { FIRST_SLOT_COUNT = 1024 }; /* enough for the prelude, which every table holds */

/* FNV-1a, with the well-mixed high bits folded onto those that choose a slot. */
static size_t hash(const char *text, size_t size)
{
    uint64_t value = 0xCBF29CE484222325;
    for (size_t i = 0; i < size; i++)
        value = (value ^ (unsigned char)text[i]) * 0x100000001B3;
    return (size_t)(value ^ value >> 32);
}

/* The slot that holds the name, or the empty one where it belongs. */
static const Symbol **slot_of(const Symbols *symbols, const char *text, size_t size)
{
    for (size_t i = hash(text, size);; i++) {
        const Symbol **slot = &symbols->slots[i & (symbols->slot_count - 1)];
        if (!*slot || (strncmp((*slot)->text, text, size) == 0 && (*slot)->text[size] == '\0'))
            return slot;
    }
}

static void grow(Symbols *symbols)
{
    size_t count = symbols->slot_count ? 2 * symbols->slot_count : FIRST_SLOT_COUNT;
    symbols->slots = ARENA_NEW(symbols->arena, const Symbol *, count);
    symbols->slot_count = count;
    FOR_EACH (symbol, symbols->all)
        *slot_of(symbols, (*symbol)->text, strlen((*symbol)->text)) = *symbol;
}

const Symbol *symbols_intern_bytes(Symbols *symbols, const char *normalised, size_t size)
{
    if (2 * (size_t)symbols->all.count >= symbols->slot_count)
        grow(symbols);
    const Symbol **slot = slot_of(symbols, normalised, size);
    if (*slot)
        return *slot;
    Symbol *symbol = arena_alloc(symbols->arena, 1, sizeof *symbol + size + 1);
    symbol->text = memcpy(symbol + 1, normalised, size);
    symbol->id = symbols->all.count;
    ARENA_PUSH(symbols->arena, symbols->all, symbol);
    return *slot = symbol;
}

const Symbol *symbols_intern(Symbols *symbols, const char *normalised)
{
    return symbols_intern_bytes(symbols, normalised, strlen(normalised));
}

const Symbol *symbols_find(const Symbols *symbols, const char *normalised)
{
    return symbols->slot_count ? *slot_of(symbols, normalised, strlen(normalised)) : NULL;
}
