#include "lib/data/labels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "lib/base/memory.h"
#include "lib/base/names.h"
#include "lib/data/table/cell.h"

enum { FEWEST_SLOTS = 16, LONGEST_DECOMPOSITION = 18 };

/* ---- Sets ---- */

/* FNV-1a, with the high half folded in, since only low bits choose the slot. */
static size_t hash(const char *bytes, size_t size)
{
    uint64_t state = 0xCBF29CE484222325;
    for (size_t i = 0; i < size; i++)
        state = (state ^ (unsigned char)bytes[i]) * 0x100000001B3;
    return state ^ state >> 32;
}

const char *label_set_text(const LabelSet *set, size_t code)
{
    return set->pool.bytes + set->ends[code - 1];
}

static size_t label_set_size(const LabelSet *set, size_t code)
{
    return set->ends[code] - set->ends[code - 1] - 1;
}

/* The slot that has the string, or the empty one where it belongs. */
static uint32_t *slot_of(const LabelSet *set, const char *bytes, size_t size)
{
    for (size_t at = hash(bytes, size);; at++) {
        uint32_t *slot = &set->slots[at & (set->slot_count - 1)];
        if (!*slot ||
            (label_set_size(set, *slot) == size && memcmp(label_set_text(set, *slot), bytes, size) == 0))
            return slot;
    }
}

static bool grow(LabelSet *set)
{
    size_t slot_count = set->slot_count ? 2 * set->slot_count : FEWEST_SLOTS;
    size_t *ends = slot_count <= UINT32_MAX ? mem_resize(set->ends, slot_count / 2 + 1, sizeof *ends) : NULL;
    if (!ends)
        return false;
    set->ends = ends;
    ends[0] = 0;
    uint32_t *slots = mem_alloc(slot_count, sizeof *slots);
    if (!slots)
        return false;
    mem_free(set->slots);
    set->slots = slots;
    set->slot_count = slot_count;
    for (size_t code = 1; code <= set->count; code++)
        *slot_of(set, label_set_text(set, code), label_set_size(set, code)) = (uint32_t)code;
    return true;
}

size_t label_set_find(const LabelSet *set, const char *bytes, size_t size)
{
    return set->count ? *slot_of(set, bytes, size) : 0;
}

size_t label_set_add(LabelSet *set, const char *bytes, size_t size)
{
    if (2 * set->count == set->slot_count && !grow(set))
        return 0;
    uint32_t *slot = slot_of(set, bytes, size);
    if (*slot)
        return *slot;
    text_add_bytes(&set->pool, bytes, size);
    text_add_bytes(&set->pool, "", 1);
    if (set->pool.failed)
        return 0;
    set->ends[++set->count] = set->pool.length;
    return *slot = (uint32_t)set->count;
}

size_t label_set_add_normal(LabelSet *set, const char *label)
{
    char *normal = name_normalise(label, strlen(label));
    size_t code = normal ? label_set_add(set, normal, strlen(normal)) : 0;
    mem_free(normal);
    return code;
}

void label_set_free(LabelSet *set)
{
    text_discard(&set->pool);
    mem_free(set->ends);
    mem_free(set->slots);
    *set = (LabelSet){0};
}

bool label_is_code(double value, size_t label_count)
{
    return value >= 1 && value <= (double)label_count && value == floor(value);
}

bool label_number(const char *label, double *value)
{
    Cell cell = {.start = label, .end = label + strlen(label)};
    CellForm form = cell_form(cell);
    return form.kind == CELL_NUMBER && cell_number(cell, form.signs & NEEDS_COMMA ? ',' : '.', value);
}

/* ---- Natural order ---- */

typedef struct {
    const char *text;
    const char *key; /* the text without case, accents or a final point */
    double value;    /* 0 unless all labels are numbers */
    size_t code;
} Ranked;

static void add_folded(Text *keys, utf8proc_int32_t code)
{
    const utf8proc_option_t options =
        UTF8PROC_CASEFOLD | UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_STRIPMARK;
    utf8proc_int32_t parts[LONGEST_DECOMPOSITION];
    utf8proc_ssize_t count = utf8proc_decompose_char(code, parts, LONGEST_DECOMPOSITION, options, NULL);
    for (utf8proc_ssize_t i = 0; i < count && i < LONGEST_DECOMPOSITION; i++) {
        utf8proc_uint8_t bytes[4];
        text_add_bytes(keys, (const char *)bytes, (size_t)utf8proc_encode_char(parts[i], bytes));
    }
}

static void add_key(Text *keys, const char *label)
{
    while (*label && strcmp(label, ".") != 0) {
        utf8proc_int32_t code;
        utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)label, -1, &code);
        add_folded(keys, size < 0 ? 0xFFFD : code);
        label += size < 0 ? 1 : size;
    }
    text_add_bytes(keys, "", 1);
}

static bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

/* Skips leading zeros, and counts the digits that are left. */
static size_t significant_digits(const char **at)
{
    while (**at == '0')
        ++*at;
    size_t count = 0;
    while (is_digit((*at)[count]))
        count++;
    return count;
}

static int compare_keys(const char *a, const char *b)
{
    for (;;) {
        if (is_digit(*a) && is_digit(*b)) {
            size_t m = significant_digits(&a), n = significant_digits(&b);
            int order = m == n ? memcmp(a, b, m) : m < n ? -1 : 1;
            if (order)
                return order;
            a += m;
            b += n;
        } else if (*a != *b || !*a) {
            return (unsigned char)*a - (unsigned char)*b;
        } else {
            a++;
            b++;
        }
    }
}

static int compare_ranked(const void *first, const void *second)
{
    const Ranked *a = first, *b = second;
    if (a->value != b->value)
        return a->value < b->value ? -1 : 1;
    int order = compare_keys(a->key, b->key);
    return order ? order : strcmp(a->text, b->text);
}

static bool rank_labels(Ranked *ranked, Text *keys, const LabelSet *set)
{
    for (size_t code = 1; code <= set->count; code++)
        add_key(keys, label_set_text(set, code));
    if (keys->failed)
        return false;
    const char *key = keys->bytes;
    bool are_numbers = true;
    for (size_t i = 0; i < set->count; i++, key += strlen(key) + 1) {
        ranked[i] = (Ranked){.text = label_set_text(set, i + 1), .key = key, .code = i + 1};
        are_numbers = are_numbers && label_number(ranked[i].text, &ranked[i].value);
    }
    for (size_t i = 0; !are_numbers && i < set->count; i++)
        ranked[i].value = 0;
    qsort(ranked, set->count, sizeof *ranked, compare_ranked);
    return true;
}

/* ---- An array's labels ---- */

/* The pointers and the strings share one block. */
bool labels_give(DataArray *array, const LabelSet *set)
{
    if (set->count == 0)
        return true;
    array->labels = mem_alloc(set->count * sizeof(char *) + set->pool.length, 1);
    if (!array->labels)
        return false;
    char *strings = memcpy(array->labels + set->count, set->pool.bytes, set->pool.length);
    for (size_t i = 0; i < set->count; i++)
        array->labels[i] = strings + set->ends[i];
    array->label_count = set->count;
    return true;
}

void labels_map_cells(DataArray *array, const size_t *codes)
{
    for (size_t i = 0; i < array->count; i++)
        if (!data_array_is_missing(array, i))
            array->cells[i] = (double)codes[(size_t)array->cells[i]];
}

/* "Oslo" and "oslo" are two labels, which is seldom what was meant. */
static bool warn_of_twins(DataArray *array, const Ranked *ranked)
{
    for (size_t i = 1; i < array->label_count; i++) {
        if (strcmp(ranked[i - 1].key, ranked[i].key) != 0)
            continue;
        Text warning = {0};
        text_format(&warning, "\"%s\" and \"%s\" count as two labels; if they are one, spell them alike",
                    excerpt_of(ranked[i - 1].text).text, excerpt_of(ranked[i].text).text);
        array->warning = text_finish(&warning);
        return array->warning != NULL;
    }
    return true;
}

/* Gives the array these labels in order, and writes the new code of each to `codes`. */
static bool give_sorted(DataArray *array, const LabelSet *set, size_t *codes)
{
    Text keys = {0};
    Ranked *ranked = mem_alloc(set->count, sizeof *ranked);
    bool given = ranked && rank_labels(ranked, &keys, set) && labels_give(array, set);
    for (size_t i = 0; given && i < set->count; i++) {
        array->labels[i] = (char *)(array->labels + set->count) + set->ends[ranked[i].code - 1];
        codes[ranked[i].code] = i + 1;
    }
    given = given && warn_of_twins(array, ranked);
    mem_free(ranked);
    text_discard(&keys);
    return given;
}

bool labels_give_in_natural_order(DataArray *array, const LabelSet *set)
{
    LabelSet normal = {0};
    size_t *codes = mem_alloc(set->count + 1, 2 * sizeof *codes);
    if (!codes)
        return false;
    size_t *sorted = codes + set->count + 1;
    bool given = true;
    for (size_t code = 1; given && code <= set->count; code++)
        given = (codes[code] = label_set_add_normal(&normal, label_set_text(set, code))) != 0;
    given = given && give_sorted(array, &normal, sorted);
    if (given) {
        for (size_t code = 1; code <= set->count; code++)
            codes[code] = sorted[codes[code]];
        labels_map_cells(array, codes);
    }
    mem_free(codes);
    label_set_free(&normal);
    return given;
}
