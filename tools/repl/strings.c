#include "tools/repl/strings.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/output/table.h"
#include "tools/cli/output/wrap.h"

enum { USUAL_WIDTH = 80, WIDEST_SCREEN = 1000, WIDEST_TEXT = 110, GAP = 2 };

void strings_add(Strings *strings, const char *format, ...)
{
    strings->items = reallocate(strings->items, strings->count + 2, sizeof *strings->items);
    va_list values;
    va_start(values, format);
    strings->items[strings->count++] = vformat_text(format, values);
    va_end(values);
    strings->items[strings->count] = NULL;
}

void strings_free(Strings *strings)
{
    for (size_t i = 0; i < strings->count; i++)
        free(strings->items[i]);
    free(strings->items);
    *strings = (Strings){0};
}

static int by_bytes(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void strings_sort(Strings *strings)
{
    if (strings->count == 0)
        return;
    qsort(strings->items, strings->count, sizeof *strings->items, by_bytes);
    size_t kept = 1;
    for (size_t i = 1; i < strings->count; i++) {
        if (strcmp(strings->items[i], strings->items[kept - 1]) == 0)
            free(strings->items[i]);
        else
            strings->items[kept++] = strings->items[i];
    }
    strings->items[strings->count = kept] = NULL;
}

char *strings_join(const Strings *strings, const char *separator)
{
    size_t size = 1;
    for (size_t i = 0; i < strings->count; i++)
        size += strlen(strings->items[i]) + strlen(separator);
    char *text = allocate(size, 1), *end = text;
    for (size_t i = 0; i < strings->count; i++)
        end = stpcpy(stpcpy(end, i ? separator : ""), strings->items[i]);
    return text;
}

void strings_print_columns(const Strings *strings)
{
    int widest = 0;
    for (size_t i = 0; i < strings->count; i++)
        widest = display_width(strings->items[i]) > widest ? display_width(strings->items[i]) : widest;
    size_t columns = screen_width() > widest + GAP ? (size_t)(screen_width() / (widest + GAP)) : 1;
    size_t rows = (strings->count + columns - 1) / columns;
    for (size_t row = 0; row < rows; row++) {
        for (size_t i = row; i < strings->count; i += rows) {
            int padding = i + rows < strings->count ? widest + GAP - display_width(strings->items[i]) : 0;
            printf("%s%*s", strings->items[i], padding, "");
        }
        putchar('\n');
    }
}

void strings_print_wrapped(const Strings *strings, const char *lead, const char *separator)
{
    int indent = display_width(lead), column = indent, width = screen_width();
    width = width < WIDEST_TEXT ? width : WIDEST_TEXT;
    fputs(lead, stdout);
    for (size_t i = 0; i < strings->count; i++) {
        const char *after = i + 1 < strings->count ? separator : "";
        int length = display_width(strings->items[i]) + display_width(after);
        if (i > 0 && column + 1 + length >= width)
            printf("\n%*s", column = indent, "");
        else if (i > 0)
            column += printf(" ");
        printf("%s%s", strings->items[i], after);
        column += length;
    }
    putchar('\n');
}

int screen_width(void)
{
    const char *setting = getenv("COLUMNS");
    long width = setting ? strtol(setting, NULL, 10) : 0;
    width = terminal_columns(stdout) ? terminal_columns(stdout) : width;
    return width <= 0 ? USUAL_WIDTH : width < WIDEST_SCREEN ? (int)width : WIDEST_SCREEN;
}

bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

bool is_name_byte(char byte)
{
    return isalnum((unsigned char)byte) || byte == '_' || (unsigned char)byte >= 0x80;
}

bool mentions(const char *text, const char *name)
{
    for (const char *at = text; *name && (at = strstr(at, name)); at++) {
        const char *start = at;
        while (start > text && isdigit((unsigned char)start[-1])) /* `2f(x)` is a product */
            start--;
        if ((start == text || !is_name_byte(start[-1])) && !is_name_byte(at[strlen(name)]))
            return true;
    }
    return false;
}
