/* The choices that tuning makes, and their text: "width=4,unroll=rule,math=inline,…". */
#ifndef JIT_TUNE_CHOICES_H
#define JIT_TUNE_CHOICES_H

#include "jit/target.h"

typedef enum { CHOICE_WIDTH, CHOICE_UNROLL, CHOICE_MATH, CHOICE_LOADS, CHOICE_BLAS, CHOICE_COUNT } ChoiceKind;
enum { EVERY_CHOICE = (1 << CHOICE_COUNT) - 1, MOST_ALTERNATIVES = 5 };

typedef struct {
    const char *word;
    int value;
} Alternative;

typedef struct {
    const char *name;
    Alternative alternatives[MOST_ALTERNATIVES + 1]; /* ended by {0} */
} Choice;

extern const Choice tuning_choices[CHOICE_COUNT];

int choice_get(const Target *target, ChoiceKind kind);
void choice_set(Target *target, ChoiceKind kind, int value);

typedef struct {
    char text[96];
} ChoicesText;
ChoicesText choices_text(const Target *target);

/* Sets those that the text names. On failure the target is unchanged. */
bool choices_parse(Target *target, const char *text, pmjit_error **error);

#endif
