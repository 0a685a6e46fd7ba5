#include "tools/repl/editor/buffer.h"

#include <stdlib.h>

#include "tools/cli/output/messages.h"

char *buffer_narrowed(const wchar_t *start, const wchar_t *end)
{
    size_t length = (size_t)(end - start), capacity = length * MB_CUR_MAX + 1;
    char *text = allocate(capacity, 1);
    wcsnrtombs(text, &start, length, capacity, &(mbstate_t){0});
    return text;
}

wchar_t *buffer_widened(const char *text, size_t size)
{
    wchar_t *wide = allocate(size + 1, sizeof *wide);
    mbsnrtowcs(wide, &text, size, size, &(mbstate_t){0});
    return wide;
}

const wchar_t *buffer_line_start(const LineInfoW *info, const wchar_t *at)
{
    while (at > info->buffer && at[-1] != '\n')
        at--;
    return at;
}

const wchar_t *buffer_line_end(const LineInfoW *info, const wchar_t *at)
{
    while (at < info->lastchar && *at != '\n')
        at++;
    return at;
}

int buffer_indent_at(const LineInfoW *info, const wchar_t *start)
{
    int indent = 0;
    while (start + indent < info->lastchar && start[indent] == ' ')
        indent++;
    return indent;
}

unsigned char buffer_move_to(EditLine *line, const wchar_t *place)
{
    el_cursor(line, (int)(place - el_wline(line)->cursor));
    return CC_CURSOR;
}
