#include "sampler/nuts/warmup/spelling.h"

#define COUNT(a, b) NULL
#define FROM(a, b) NULL
#define BETWEEN(a, b) NULL
#define ABOVE(a) NULL
#define WORDS(...) ((const char *const[]){__VA_ARGS__})
#define AS_SPELLING(id, name, items, words) {name, words},

static const struct {
    const char *name;
    const char *const *words; /* NULL for a number */
} spellings[] = {ITEM_SETTINGS(AS_SPELLING)};

void recipe_spell(const Recipe *recipe, Text *text)
{
    for (size_t i = 0; i < recipe->count; i++) {
        const Item *item = &recipe->items[i];
        text_format(text, "%s%s(", i ? "," : "", item_name(item->kind));
        for (int setting = 0, given = 0; setting < SETTING_COUNT; setting++) {
            if (!item->is_given[setting])
                continue;
            const char *const *words = spellings[setting].words;
            text_format(text, "%s%s=%s", given++ ? "," : "", spellings[setting].name,
                        words ? words[(int)item->values[setting]] : number_text(item->values[setting]).text);
        }
        text_add(text, ")");
    }
}
