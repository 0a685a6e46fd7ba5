#include "jit/tune/choices.h"

#include <stdio.h>
#include <string.h>

#include "lib/base/escape.h"

const Choice tuning_choices[CHOICE_COUNT] = {
    [CHOICE_WIDTH] = {"width", {{"8", 8}, {"4", 4}, {"2", 2}}},
    [CHOICE_UNROLL] = {"unroll",
                       {{"rule", UNROLL_BY_RULE}, {"never", UNROLL_NEVER}, {"always", UNROLL_ALWAYS}}},
    [CHOICE_MATH] = {"math", {{"inline", false}, {"sleef", true}}},
    [CHOICE_LOADS] = {"loads", {{"scalar", false}, {"gather", true}}},
    [CHOICE_BLAS] = {"blas-from", {{"rule", 0}, {"16", 16}, {"64", 64}, {"128", 128}, {"256", 256}}}};

/* Neither switch has a default, so that the compiler names a choice that it lacks. */
int choice_get(const Target *target, ChoiceKind kind)
{
    switch (kind) {
    case CHOICE_WIDTH: return target->width;
    case CHOICE_UNROLL: return (int)target->tuning.unrolling;
    case CHOICE_MATH: return target->tuning.calls_sleef;
    case CHOICE_LOADS: return target->tuning.gathers;
    case CHOICE_BLAS: return target->tuning.blas_from;
    case CHOICE_COUNT: break;
    }
    return 0;
}

void choice_set(Target *target, ChoiceKind kind, int value)
{
    switch (kind) {
    case CHOICE_WIDTH: target->width = value; break;
    case CHOICE_UNROLL: target->tuning.unrolling = (Unrolling)value; break;
    case CHOICE_MATH: target->tuning.calls_sleef = value; break;
    case CHOICE_LOADS: target->tuning.gathers = value; break;
    case CHOICE_BLAS: target->tuning.blas_from = value; break;
    case CHOICE_COUNT: break;
    }
}

ChoicesText choices_text(const Target *target)
{
    ChoicesText result = {""};
    for (ChoiceKind kind = 0; kind < CHOICE_COUNT; kind++)
        for (const Alternative *each = tuning_choices[kind].alternatives; each->word; each++) {
            size_t used = strlen(result.text);
            if (each->value == choice_get(target, kind))
                snprintf(result.text + used, sizeof result.text - used, "%s%s=%s", used ? "," : "",
                         tuning_choices[kind].name, each->word);
        }
    return result;
}

static bool parse_one(Target *target, const char *text, size_t length)
{
    for (ChoiceKind kind = 0; kind < CHOICE_COUNT; kind++)
        for (const Alternative *each = tuning_choices[kind].alternatives; each->word; each++) {
            ChoicesText known;
            snprintf(known.text, sizeof known.text, "%s=%s", tuning_choices[kind].name, each->word);
            if (strlen(known.text) == length && strncmp(known.text, text, length) == 0) {
                choice_set(target, kind, each->value);
                return true;
            }
        }
    return false;
}

static bool fail_choice(const char *text, size_t length, pmjit_error **error)
{
    Text known = {0};
    for (ChoiceKind kind = 0; kind < CHOICE_COUNT; kind++) {
        text_format(&known, "%s%s", kind ? ", " : "", tuning_choices[kind].name);
        for (const Alternative *each = tuning_choices[kind].alternatives; each->word; each++)
            text_format(&known, "%c%s", each == tuning_choices[kind].alternatives ? '=' : '|', each->word);
    }
    error_set(error, PMJIT_ERROR_ARGUMENT, "`%s` is not a choice of tuning\nhelp: they are %s",
              printable_excerpt(text, length).text, known.bytes ? known.bytes : "");
    text_discard(&known);
    return false;
}

bool choices_parse(Target *target, const char *text, pmjit_error **error)
{
    Target parsed = *target;
    for (size_t length; *(text += strspn(text, ", \n")); text += length) {
        length = strcspn(text, ", \n");
        if (!parse_one(&parsed, text, length))
            return fail_choice(text, length, error);
    }
    *target = parsed;
    return true;
}
