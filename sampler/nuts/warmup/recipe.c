#include "sampler/nuts/warmup/recipe.h"

#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/escape.h"
#include "lib/base/memory.h"

enum { MOST_ITEMS = 1000, MOST_WORDS = 5 };

typedef struct {
    const char *name;
    unsigned items;
    enum { RANGE_COUNT, RANGE_CLOSED, RANGE_OPEN, RANGE_WORDS } range;
    double least, most;
    const char *words[MOST_WORDS + 1];
} SettingInfo;

#define IN(kind) (1U << ITEM_##kind)
#define DOUBLING (IN(WINDOWED) | IN(FIXED_STEP))
#define PHASED (IN(WINDOWED) | IN(FISHER))
#define SHRINKING (IN(TUNE) | DOUBLING)
#define AVERAGING (IN(TUNE) | PHASED)
#define DRAWING (SHRINKING | IN(FISHER))
#define COUNT(a, b) .range = RANGE_COUNT, .least = a, .most = b
#define FROM(a, b) .range = RANGE_CLOSED, .least = a, .most = b
#define BETWEEN(a, b) .range = RANGE_OPEN, .least = a, .most = b
#define ABOVE(a) BETWEEN(a, INFINITY)
#define WORDS(...) .range = RANGE_WORDS, .words = {__VA_ARGS__}
#define AS_INFO(id, name, items, range) {name, items, range},
static const SettingInfo settings[] = {ITEM_SETTINGS(AS_INFO)};

static const char *const item_names[] = {"search", "tune", "windowed", "fixed-step", "fisher", NULL};

const char *item_name(ItemKind kind)
{
    return item_names[kind];
}

/* ---- Words ---- */

typedef struct {
    const char *start;
    size_t length;
} Word;

static Excerpt shown(Word word)
{
    return printable_excerpt(word.start, word.length);
}

/* Its place in a list that ends with NULL, or -1. */
static int find_word(Word word, const char *const *list)
{
    for (int i = 0; list[i]; i++) {
        if (strlen(list[i]) == word.length && memcmp(list[i], word.start, word.length) == 0)
            return i;
    }
    return -1;
}

static bool refuse_word(Word word, const char *what, const char *owner, const char *const *list,
                        pmjit_error **error)
{
    Text text = {0};
    for (size_t i = 0; list[i]; i++)
        text_format(&text, "%s`%s`", i == 0 ? "" : list[i + 1] ? ", " : " or ", list[i]);
    char *choices = text_finish(&text);
    if (!choices)
        return error_out_of_memory(error);
    error_set(error, PMJIT_ERROR_ARGUMENT, "`%s` is not a %s of %s; use %s", shown(word).text, what, owner,
              choices);
    mem_free(choices);
    return false;
}

/* ---- Settings ---- */

static bool find_setting(const Item *item, Word name, Setting *setting, pmjit_error **error)
{
    const char *names[SETTING_COUNT + 1] = {0};
    Setting known[SETTING_COUNT];
    size_t count = 0;
    for (Setting each = 0; each < SETTING_COUNT; each++) {
        if (settings[each].items & 1U << item->kind) {
            names[count] = settings[each].name;
            known[count++] = each;
        }
    }
    int place = find_word(name, names);
    if (place < 0)
        return refuse_word(name, "setting", item_name(item->kind), names, error);
    *setting = known[place];
    return true;
}

static bool refuse_number(const Item *item, const SettingInfo *info, Word given, pmjit_error **error)
{
    const char *owner = item_name(item->kind);
    if (isinf(info->most))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "`%s` of %s must be a number above %s, not `%s`",
                         info->name, owner, number_text(info->least).text, shown(given).text);
    bool is_open = info->range == RANGE_OPEN;
    return error_set(error, PMJIT_ERROR_ARGUMENT, "`%s` of %s must be a %snumber %s %s %s %s, not `%s`",
                     info->name, owner, info->range == RANGE_COUNT ? "whole " : "",
                     is_open ? "between" : "from", number_text(info->least).text, is_open ? "and" : "to",
                     number_text(info->most).text, shown(given).text);
}

static bool is_in_range(const SettingInfo *info, double value)
{
    if (info->range == RANGE_OPEN)
        return value > info->least && value < info->most;
    return value >= info->least && value <= info->most &&
           (info->range != RANGE_COUNT || value == floor(value));
}

static bool set_value(Item *item, Setting setting, Word word, pmjit_error **error)
{
    const SettingInfo *info = &settings[setting];
    const char *end = NULL;
    double value = info->range == RANGE_WORDS ? find_word(word, info->words) : number_parse(word.start, &end);
    if (info->range == RANGE_WORDS && value < 0)
        return refuse_word(word, "kind", info->name, info->words, error);
    if (info->range != RANGE_WORDS &&
        (word.length == 0 || end != word.start + word.length || !is_in_range(info, value)))
        return refuse_number(item, info, word, error);
    item->is_given[setting] = true;
    item->values[setting] = value;
    return true;
}

bool item_set_number(Item *item, const char *name, double value, pmjit_error **error)
{
    Setting setting = 0;
    NumberText digits = number_text(value);
    return find_setting(item, (Word){name, strlen(name)}, &setting, error) &&
           set_value(item, setting, (Word){digits.text, strlen(digits.text)}, error);
}

/* ---- The spelling ---- */

static void skip_spaces(const char **at)
{
    *at += strspn(*at, " \t\r\n");
}

static Word take_word(const char **at)
{
    skip_spaces(at);
    Word word = {*at, strcspn(*at, " \t\r\n(),=")};
    *at += word.length;
    return word;
}

static bool take(const char **at, char mark)
{
    skip_spaces(at);
    bool is_there = **at == mark;
    *at += is_there;
    return is_there;
}

static bool expected(const char *what, const char *at, pmjit_error **error)
{
    if (!*at)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "expected %s at the end of the warm-up stages", what);
    return error_set(error, PMJIT_ERROR_ARGUMENT, "expected %s in the warm-up stages, before `%s`", what,
                     shown((Word){at, strcspn(at, "\r\n")}).text);
}

/* setting := name "=" value | draws */
static bool parse_setting(Item *item, const char **at, pmjit_error **error)
{
    Word name = take_word(at), value = name;
    if (name.length == 0)
        return expected("a setting", *at, error);
    if (take(at, '='))
        value = take_word(at);
    else
        name = (Word){"draws", strlen("draws")};
    Setting setting = 0;
    if (!find_setting(item, name, &setting, error))
        return false;
    if (item->is_given[setting])
        return error_set(error, PMJIT_ERROR_ARGUMENT, "`%s` of %s is given twice", settings[setting].name,
                         item_name(item->kind));
    return set_value(item, setting, value, error);
}

/* item := name ["(" [setting {"," setting}] ")"] */
static bool parse_item(Item *item, const char **at, pmjit_error **error)
{
    Word name = take_word(at);
    if (name.length == 0)
        return expected("a stage", *at, error);
    int kind = find_word(name, item_names);
    if (kind < 0)
        return refuse_word(name, "stage", "warm-up", item_names, error);
    *item = (Item){.kind = (ItemKind)kind};
    if (!take(at, '(') || take(at, ')'))
        return true;
    do {
        if (!parse_setting(item, at, error))
            return false;
    } while (take(at, ','));
    return take(at, ')') || expected("`,` or `)`", *at, error);
}

/* list := item {"," item} */
bool recipe_parse(Recipe *recipe, const char *text, pmjit_error **error)
{
    size_t count = recipe->count;
    do {
        if (count == MOST_ITEMS)
            return error_set(error, PMJIT_ERROR_ARGUMENT, "warm-up can have at most %d stages", MOST_ITEMS);
        Item *items = mem_resize(recipe->items, count + 1, sizeof *items);
        if (!items)
            return error_out_of_memory(error);
        recipe->items = items;
        if (!parse_item(&items[count++], &text, error))
            return false;
    } while (take(&text, ','));
    if (*text)
        return expected("`,`", text, error);
    recipe->count = count;
    return true;
}

void recipe_spell(const Recipe *recipe, Text *text)
{
    for (size_t i = 0; i < recipe->count; i++) {
        const Item *item = &recipe->items[i];
        text_format(text, "%s%s(", i ? "," : "", item_name(item->kind));
        for (int setting = 0, given = 0; setting < SETTING_COUNT; setting++) {
            if (!item->is_given[setting])
                continue;
            const SettingInfo *info = &settings[setting];
            double value = item->values[setting];
            text_format(text, "%s%s=%s", given++ ? "," : "", info->name,
                        info->range == RANGE_WORDS ? info->words[(int)value] : number_text(value).text);
        }
        text_add(text, ")");
    }
}
