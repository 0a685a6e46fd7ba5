/* The wide characters in libedit's buffer, and the lines among them. */
#ifndef TOOLS_REPL_EDITOR_BUFFER_H
#define TOOLS_REPL_EDITOR_BUFFER_H

#include <histedit.h>

/* From and to UTF-8. Each result is for free. */
char *buffer_narrowed(const wchar_t *start, const wchar_t *end);
wchar_t *buffer_widened(const char *text, size_t size);

/* Of the line that holds `at`. Its end is its line feed, or the end of the buffer. */
const wchar_t *buffer_line_start(const LineInfoW *info, const wchar_t *at);
const wchar_t *buffer_line_end(const LineInfoW *info, const wchar_t *at);

int buffer_indent_at(const LineInfoW *info, const wchar_t *start);

/* Moves the cursor, and returns what a key's function then should. */
unsigned char buffer_move_to(EditLine *line, const wchar_t *place);

#endif
