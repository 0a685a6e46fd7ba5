/* Places in text, and messages that point at them. */
#ifndef LIB_BASE_SOURCE_H
#define LIB_BASE_SOURCE_H

#include <stddef.h>

#include "lib/base/text.h"

typedef struct {
    const char *name;
    const char *text;
    size_t size;
} Source;

/* Bytes [start, end) of a source. A NULL source means "no place". */
typedef struct {
    const Source *source;
    size_t start, end;
} Span;

/* The line on which the span starts, from 1. */
size_t span_line(Span span);

/* Appends "NAME:LINE:COLUMN: severity: " and the first line of `message`, then the source line (an excerpt,
 * if it is long) with carets under the span, then the rest of `message`, where advice goes as "help: …". */
void span_report(Text *out, Span span, const char *severity, const char *message);

/* Appends up to about `limit` of `size` bytes, in a form that is safe on a terminal. */
void source_excerpt(Text *out, const char *text, size_t size, size_t limit);

#endif
