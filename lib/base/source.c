#include "lib/base/source.h"

#include <string.h>
#include <utf8proc.h>

enum { CONTEXT_BYTES = 100 }; /* shown on each side of the caret: data files may be one huge line */
enum { LONGEST_WORD = 300 };

static bool continues_character(char byte)
{
    return ((unsigned char)byte & 0xC0) == 0x80;
}

size_t span_line(Span span)
{
    size_t line = 1;
    for (size_t i = 0; i < span.start; i++)
        line += span.source->text[i] == '\n';
    return line;
}

/* Copies bytes [from, to) in a form that is safe on a terminal, and returns their display width. */
static size_t echo(Text *out, const char *text, size_t from, size_t to)
{
    size_t width = 0;
    while (from < to) {
        utf8proc_int32_t code;
        utf8proc_ssize_t size =
            utf8proc_iterate((const utf8proc_uint8_t *)text + from, (utf8proc_ssize_t)(to - from), &code);
        if (size < 0 || utf8proc_category(code) == UTF8PROC_CATEGORY_CC) {
            text_add(out, text[from] == '\t' ? " " : "\uFFFD");
            width++;
        } else {
            text_add_bytes(out, text + from, (size_t)size);
            width += (size_t)utf8proc_charwidth(code);
        }
        from += size < 0 ? 1 : (size_t)size;
    }
    return width;
}

void source_excerpt(Text *out, const char *text, size_t size, size_t limit)
{
    size_t end = size < limit ? size : limit;
    while (end < size && continues_character(text[end]))
        end++;
    echo(out, text, 0, end);
    text_add(out, end < size ? "…" : "");
}

static void add_excerpt(Text *out, Span span, size_t line_start)
{
    const char *text = span.source->text;
    size_t from = span.start - line_start > CONTEXT_BYTES ? span.start - CONTEXT_BYTES : line_start;
    while (from < span.start && continues_character(text[from]))
        from++;
    size_t to = span.start;
    while (to < span.source->size && text[to] != '\n' && text[to] != '\r' &&
           (to - span.start < CONTEXT_BYTES || continues_character(text[to])))
        to++;
    size_t marked_end = span.end < span.start ? span.start : span.end > to ? to : span.end;

    text_add(out, from > line_start ? "\n   …" : "\n    ");
    size_t indent = echo(out, text, from, span.start);
    size_t marked = echo(out, text, span.start, marked_end);
    echo(out, text, marked_end, to);
    if (to < span.source->size && text[to] != '\n' && text[to] != '\r')
        text_add(out, "…");
    text_format(out, "\n    %*s^", (int)indent, "");
    for (size_t i = 1; i < marked; i++)
        text_add(out, "^");
}

/* A message may quote a name, and a name may be as long as the text. */
static void add_message(Text *out, const char *message, size_t size)
{
    for (size_t at = 0, length; at < size; at += length) {
        length = strcspn(message + at, "` \n");
        length += !length;
        if (length > LONGEST_WORD)
            source_excerpt(out, message + at, length, CONTEXT_BYTES);
        else
            text_add_bytes(out, message + at, length);
    }
}

void span_report(Text *out, Span span, const char *severity, const char *message)
{
    if (!span.source) {
        text_format(out, "%s: %s", severity, message);
        return;
    }
    const char *text = span.source->text;
    if (span.start > span.source->size)
        span.start = span.source->size;
    /* A byte-order mark takes no column in an editor. */
    size_t text_start = span.start >= 3 && memcmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    size_t line_start = span.start, column = 1;
    while (line_start > text_start && text[line_start - 1] != '\n')
        column += !continues_character(text[--line_start]);

    size_t headline = strcspn(message, "\n");
    text_format(out, "%s:%zu:%zu: %s: ", span.source->name, span_line(span), column, severity);
    add_message(out, message, headline);
    add_excerpt(out, span, line_start);
    add_message(out, message + headline, strlen(message + headline));
}
