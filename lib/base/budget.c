#include "lib/base/budget.h"

#include <pthread.h>
#include <string.h>

#include "lib/base/escape.h"

/* Asking where the stack ends is slow on the main thread, so the first stretch is taken on trust. The reserve
 * is for what runs between two checks, such as a matrix kernel. */
enum { TRUSTED_STACK = 64 * 1024, RESERVED_STACK = 128 * 1024 };

#define BILLION INT64_C(1000000000)

/* Rows and cells are counted in 32 bits, and some walks over a syntax tree do not watch the stack. */
static const struct {
    const char *name, *unit;
    int64_t usual, highest;
} kinds[LIMIT_KIND_COUNT] = {
    [MAX_TEXT_BYTES] = {"max-text-bytes", "bytes", 8000000, BILLION},
    [MAX_NESTING] = {"max-nesting", "levels", 1000, 1000},
    [MAX_CALL_DEPTH] = {"max-call-depth", "levels", 1500, 1000000},
    [MAX_INLINING] = {"max-inlining", "calls", 100000, BILLION},
    [MAX_ROWS] = {"max-rows", "rows", 500000000, 2 * BILLION},
    [MAX_CELLS] = {"max-cells", "cells", 200000000, 2 * BILLION},
    [MAX_DIMENSION] = {"max-dimension", "coordinates", 20000000, 2 * BILLION},
    [MAX_CODE] = {"max-code", "instructions", 700000, BILLION},
    [MAX_WORK] = {"max-work", "steps", 12 * BILLION, 1000000 * BILLION},
    [MAX_MEMORY] = {"max-memory", "bytes", 1400000000, 1000000 * BILLION},
};

static int64_t limits_get(const Limits *limits, LimitKind kind)
{
    return limits->given[kind] ? limits->given[kind] : kinds[kind].usual;
}

void limits_lift(Limits *limits, LimitKind kind)
{
    limits->given[kind] = kinds[kind].highest;
}

/* Digits, and perhaps a power of ten as in 2e9. Gives 0 for anything else, and for more than `highest`. */
static int64_t read_count(const char *text, int64_t highest)
{
    int64_t count = 0;
    for (; *text >= '0' && *text <= '9' && count <= highest; text++)
        count = 10 * count + (*text - '0');
    if (*text == 'e' && text[1]) {
        int power = 0;
        for (text++; *text >= '0' && *text <= '9' && power < 100; text++)
            power = 10 * power + (*text - '0');
        while (power-- && count <= highest)
            count *= 10;
    }
    return *text || count > highest ? 0 : count;
}

static bool fail_name(const char *name, pmjit_error **error)
{
    Text known = {0};
    for (int kind = 0; kind < LIMIT_KIND_COUNT; kind++)
        text_format(&known, "%s%s", kind ? ", " : "", kinds[kind].name);
    error_set(error, PMJIT_ERROR_ARGUMENT, "there is no limit named `%s`\nhelp: they are %s",
              excerpt_of(name).text, known.bytes ? known.bytes : "");
    text_discard(&known);
    return false;
}

bool limits_set(Limits *limits, const char *name, const char *value, pmjit_error **error)
{
    int kind = 0;
    while (kind < LIMIT_KIND_COUNT && strcmp(name, kinds[kind].name) != 0)
        kind++;
    if (kind == LIMIT_KIND_COUNT)
        return fail_name(name, error);
    int64_t count = read_count(value, kinds[kind].highest);
    if (!count)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "`%s` must be a whole number from 1 to %lld, not `%s`",
                         name, (long long)kinds[kind].highest, excerpt_of(value).text);
    limits->given[kind] = count;
    return true;
}

void limits_describe_excess(Text *out, const Limits *limits, LimitKind kind, const char *subject)
{
    int64_t most = limits_get(limits, kind);
    text_format(out, "%s more than the limit of %lld %s (`%s`)", subject, (long long)most, kinds[kind].unit,
                kinds[kind].name);
    if (most < kinds[kind].highest)
        text_format(out, "\nhelp: if that is meant, raise the limit, as with `--limit %s=N`",
                    kinds[kind].name);
}

Budget budget_begin(const Limits *limits)
{
    Budget budget = {.stack_floor = (uintptr_t)__builtin_frame_address(0) - TRUSTED_STACK};
    for (int kind = 0; kind < LIMIT_KIND_COUNT; kind++)
        budget.limits.given[kind] = limits_get(limits, (LimitKind)kind);
    return budget;
}

/* 0 if it cannot be told, as on a stack that the host made for a coroutine. */
static uintptr_t floor_of_stack(uintptr_t frame)
{
    pthread_attr_t attributes;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0)
        return 0;
    void *bottom = NULL;
    size_t size = 0;
    pthread_attr_getstack(&attributes, &bottom, &size);
    pthread_attr_destroy(&attributes);
    return frame - (uintptr_t)bottom < size ? (uintptr_t)bottom + RESERVED_STACK : 0;
}

bool budget_has_stack(Budget *budget, uintptr_t frame)
{
    if (!budget->knows_stack)
        budget->stack_floor = floor_of_stack(frame);
    budget->knows_stack = true;
    return frame >= budget->stack_floor;
}
