/* Errors and warnings, and the phrases that they share. */
#include <string.h>

#include "dsl/bind/binder.h"
#include "dsl/bind/model/types.h"

enum { LONGEST_QUOTE = 48 };

void fail(Binder *b, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    pmjit_error *error = error_new(b->request->purpose == BIND_DIAGNOSE ? PMJIT_ERROR_RUN : PMJIT_ERROR_MODEL,
                                   b->at.place, format, values);
    va_end(values);
    trap_raise(b->trap, error);
}

void fail_at(Binder *b, Span place, const char *format, ...)
{
    if (place.source == &b->script->source)
        b->at.place = place;
    va_list values;
    va_start(values, format);
    const char *message = arena_vformat(&b->scratch, format, values);
    va_end(values);
    fail(b, "%s", message);
}

void warn(Binder *b, Span place, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const char *message = arena_vformat(&b->arena, format, values);
    va_end(values);
    Text text = {0};
    span_report(&text, place, "warning", message);
    const char *warning = arena_take_text(&b->arena, &text);
    FOR_EACH (earlier, b->warnings)
        if (strcmp(*earlier, warning) == 0)
            return;
    ARENA_PUSH(&b->lasting, b->warnings, arena_format(&b->lasting, "%s", warning));
}

const char *describe(Binder *b, Value value)
{
    switch (value.kind) {
    case VALUE_ARRAY:
        if (value.traits & TRAIT_ROW)
            return arena_format(&b->arena, "a row of %lld", (long long)extent(value.shape, 1));
        return shape_text(&b->arena, value.shape);
    case VALUE_IDENTITY: return "the identity `I`";
    case VALUE_TUPLE: return arena_format(&b->arena, "a tuple of %d", value.count);
    case VALUE_LIST:
        return arena_format(&b->arena, "a list of %d things that are not all numbers", value.count);
    case VALUE_DISTRIBUTION:
        return arena_format(&b->arena, "a %s distribution", value.definition->name->text);
    case VALUE_TYPE: return arena_format(&b->arena, "the type %s", value.type->name);
    case VALUE_BOUNDS: return "a pair of bounds";
    case VALUE_COLON: return "a colon";
    default: return "not a value";
    }
}

const char *quote(Binder *b, const Ast *ast)
{
    const char *text = ast->span.source->text + ast->span.start;
    size_t length = ast->span.end - ast->span.start;
    if (!script_owns(b->script, ast) || length > LONGEST_QUOTE || memchr(text, '\n', length))
        return "it";
    return arena_format(&b->arena, "`%.*s`", (int)length, text);
}
