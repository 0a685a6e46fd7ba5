/* The limits on a model, and what one parse or one binding has used of them. They count things and never
 * read a clock, so a model that passes on one machine passes on all. trap.h enforces them. */
#ifndef LIB_BASE_BUDGET_H
#define LIB_BASE_BUDGET_H

#include <stdint.h>

#include "lib/base/error.h"

typedef enum {
    MAX_TEXT_BYTES,
    MAX_NESTING,
    MAX_CALL_DEPTH,
    MAX_INLINING,
    MAX_ROWS,
    MAX_CELLS,
    MAX_DIMENSION,
    MAX_CODE,
    MAX_WORK,
    MAX_MEMORY,
    LIMIT_KIND_COUNT
} LimitKind;

/* 0 stands for the default. */
typedef struct {
    int64_t given[LIMIT_KIND_COUNT];
} Limits;

void limits_lift(Limits *limits, LimitKind kind); /* to the highest that can be set */
bool limits_set(Limits *limits, const char *name, const char *value, pmjit_error **error);

/* Adds the limit's name and unit, and how to change it, to "`subject` more than". */
void limits_describe_excess(Text *out, const Limits *limits, LimitKind kind, const char *subject);

typedef struct {
    Limits limits;         /* with the defaults filled in */
    int64_t work, memory;  /* steps taken so far, and bytes held now */
    uintptr_t stack_floor; /* a frame below it must ask budget_has_stack */
    bool knows_stack;
    const Span *place; /* what a refusal points at, or NULL */
} Budget;

/* For use on the calling thread alone. */
Budget budget_begin(const Limits *limits);

/* Whether the thread has room to recurse further from the frame at this address. */
bool budget_has_stack(Budget *budget, uintptr_t frame);

#endif
