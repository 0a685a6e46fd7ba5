/* Errors and warnings, and the phrases that they share. */
#include <string.h>

#include "dsl/bind/binder.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/types.h"

enum { LONGEST_QUOTE = 48, MOST_WARNINGS = 100 };

/* What the place of a fault does not show. */
static const char *context_notes(Binder *b)
{
    Span place = b->at.place, statement = b->at.statement;
    const char *notes = "";
    if (b->at.function && statement.source == place.source && place.source &&
        span_line(place) != span_line(statement) &&
        (place.start < statement.start || place.start >= statement.end))
        notes = arena_format(&b->scratch, "\nnote: this is reached from line %zu", span_line(statement));
    if (b->is_survey && b->missing_read.cell && b->missing_read.statement == statement.start)
        notes = arena_format(&b->scratch, "%s\nnote: %s is missing, so the data does not fix it", notes,
                             b->missing_read.cell);
    if (b->request->new_data)
        notes = arena_format(&b->scratch, "%s\nnote: this is with the new data", notes);
    return notes;
}

void fail(Binder *b, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const char *message = arena_vformat(&b->scratch, format, values);
    va_end(values);
    if (is_simulation(b) && strstr(message, "fixed by the data"))
        message = arena_format(&b->scratch,
                               "%s\nnote: a prediction draws the outcomes, so the data no longer fix them",
                               message);
    trap_fail(b->trap, b->request->purpose == BIND_DIAGNOSE ? PMJIT_ERROR_RUN : PMJIT_ERROR_MODEL,
              b->at.place, "%s%s", message, context_notes(b));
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
    if (b->warnings.count == MOST_WARNINGS)
        return;
    trap_spend(b->trap, (int64_t)place.start); /* for finding its line */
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
        return arena_format(&b->arena, "%s %s distribution",
                            strchr("AEIO", *distribution_name(b, value)) ? "an" : "a",
                            distribution_name(b, value));
    case VALUE_TYPE: return arena_format(&b->arena, "the type %s", value.type->name);
    case VALUE_BOUNDS: return "a pair of bounds";
    case VALUE_TEXT: return arena_format(&b->arena, "the name of a type, `%s`", value.text);
    case VALUE_COLON: return "a colon";
    default: return "not a value";
    }
}

const char *quote(Binder *b, const Ast *ast)
{
    if (!ast || !script_owns(b->script, ast))
        return "it";
    const char *text = ast->span.source->text + ast->span.start;
    size_t length = ast->span.end - ast->span.start;
    if (length > LONGEST_QUOTE || memchr(text, '\n', length))
        return "it";
    return arena_format(&b->arena, "`%.*s`", (int)length, text);
}
