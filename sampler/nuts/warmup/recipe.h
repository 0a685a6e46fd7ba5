/* Warm-up as its user asked for it: stages and ready-made lists by name, with the settings that were given.
 * stages.h turns that into stages that can run. */
#ifndef SAMPLER_NUTS_WARMUP_RECIPE_H
#define SAMPLER_NUTS_WARMUP_RECIPE_H

#include "lib/base/text.h"
#include "lib/pmjit.h"

enum { MOST_WARMUP = 1000000000 };

typedef enum { ITEM_SEARCH, ITEM_TUNE, ITEM_WINDOWED, ITEM_FIXED_STEP, ITEM_FISHER, ITEM_KINDS } ItemKind;

/* The values of the settings that are words. Those of `metric` are a pmjit_metric, or this. */
enum { METRIC_KEEP = PMJIT_METRIC_LOW_RANK + 1 };
enum { STEP_ADAPT, STEP_FIXED };
enum { TOWARD_DIAGONAL, TOWARD_MEDIAN };

/*    id          name          items      range */
#define ITEM_SETTINGS(X)                                                                 \
    X(DRAWS, "draws", DRAWING, COUNT(0, MOST_WARMUP))                                    \
    X(GUESS, "guess", IN(SEARCH), ABOVE(0))                                              \
    X(LOWEST, "lowest", IN(SEARCH), BETWEEN(0, 1))                                       \
    X(HIGHEST, "highest", IN(SEARCH), BETWEEN(0, 1))                                     \
    X(FACTOR, "factor", IN(SEARCH), ABOVE(1))                                            \
    X(BRACKETS, "brackets", IN(SEARCH), COUNT(1, 10000))                                 \
    X(BISECTIONS, "bisections", IN(SEARCH), COUNT(0, 10000))                             \
    X(SEARCH, "search", IN(WINDOWED), WORDS("no", "yes"))                                \
    X(OPENING, "opening", PHASED, COUNT(0, MOST_WARMUP))                                 \
    X(FIRST, "first", DOUBLING, COUNT(2, MOST_WARMUP))                                   \
    X(WINDOWS, "windows", DOUBLING, COUNT(0, 30))                                        \
    X(CLOSING, "closing", PHASED, COUNT(0, MOST_WARMUP))                                 \
    X(STEP, "step", IN(TUNE), WORDS("adapt", "fixed"))                                   \
    X(TARGET, "target", AVERAGING, BETWEEN(0, 1))                                        \
    X(CLIMB, "climb", IN(FISHER), WORDS("no", "yes"))                                    \
    X(CAUTION, "caution", IN(FISHER), FROM(1, 100))                                      \
    X(GAMMA, "gamma", AVERAGING, ABOVE(0))                                               \
    X(KAPPA, "kappa", AVERAGING, FROM(0.5, 1))                                           \
    X(T0, "t0", AVERAGING, FROM(0, MOST_WARMUP))                                         \
    X(METRIC, "metric", DRAWING, WORDS("auto", "diagonal", "dense", "low-rank", "keep")) \
    X(SHRINKAGE, "shrinkage", SHRINKING, FROM(0, 1))                                     \
    X(TOWARD, "toward", SHRINKING, WORDS("diagonal", "median"))                          \
    X(RANK, "rank", DRAWING, COUNT(1, 10000))                                            \
    X(CUTOFF, "cutoff", DRAWING, FROM(1, 1e9))

#define SETTING_AS_ENUM(id, ...) SETTING_##id,
typedef enum { ITEM_SETTINGS(SETTING_AS_ENUM) SETTING_COUNT } Setting;

typedef struct {
    ItemKind kind;
    bool is_given[SETTING_COUNT];
    double values[SETTING_COUNT];
} Item;

/* Start from `Recipe recipe = {0}`, and release `items` with mem_free. */
typedef struct {
    Item *items;
    size_t count;
} Recipe;

static inline double item_value(const Item *item, Setting setting, double otherwise)
{
    return item->is_given[setting] ? item->values[setting] : otherwise;
}

const char *item_name(ItemKind kind);

/* Appends the items that `text` spells, or else none. */
bool recipe_parse(Recipe *recipe, const char *text, pmjit_error **error);

/* Adds text that recipe_parse reads back as the same recipe. */
void recipe_spell(const Recipe *recipe, Text *text);

bool item_set_number(Item *item, const char *name, double value, pmjit_error **error);

#endif
