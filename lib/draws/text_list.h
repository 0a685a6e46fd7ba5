/* A growing list of strings that it owns, such as the names of columns. Start from `TextList list = {0}`. */
#ifndef LIB_DRAWS_TEXT_LIST_H
#define LIB_DRAWS_TEXT_LIST_H

#include "lib/base/text.h"

typedef struct {
    char **items;
    size_t count, capacity;
} TextList;

/* Both return false if memory ran out. The first empties `text` either way. */
bool text_list_take(TextList *list, Text *text);
bool text_list_add(TextList *list, const char *string);

/* NULL past the end. */
const char *text_list_at(const TextList *list, size_t index);
void text_list_shorten(TextList *list, size_t count);
void text_list_release(TextList *list);

#endif
