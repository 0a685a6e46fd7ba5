#include "lib/draws/text_list.h"

#include "lib/base/memory.h"

static bool make_room(TextList *list)
{
    if (list->count < list->capacity)
        return true;
    size_t capacity = 2 * list->capacity + 8;
    char **items = mem_resize(list->items, capacity, sizeof *items);
    if (!items)
        return false;
    list->items = items;
    list->capacity = capacity;
    return true;
}

bool text_list_take(TextList *list, Text *text)
{
    char *string = text_finish(text);
    if (!string || !make_room(list)) {
        mem_free(string);
        return false;
    }
    list->items[list->count++] = string;
    return true;
}

bool text_list_add(TextList *list, const char *string)
{
    Text text = {0};
    text_add(&text, string);
    return text_list_take(list, &text);
}

const char *text_list_at(const TextList *list, size_t index)
{
    return index < list->count ? list->items[index] : NULL;
}

void text_list_shorten(TextList *list, size_t count)
{
    while (list->count > count)
        mem_free(list->items[--list->count]);
}

void text_list_release(TextList *list)
{
    text_list_shorten(list, 0);
    mem_free(list->items);
    *list = (TextList){0};
}
