/* Giving arrays other codes: those of a union of labels, or those of fitted data. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "lib/base/memory.h"
#include "lib/data/labels.h"

enum {
    FEWEST_COMMON = 3,   /* labels: yes and no alone do not tie two columns together */
    MOST_COMPARED = 1000 /* columns, since each pair is compared */
};

/* A new array with the name of `named` and the cells of `source`, but no labels. */
static DataArray *copy_cells(const DataArray *named, const DataArray *source)
{
    DataArray *copy = data_array_named_as(named);
    if (!copy || !data_array_shape(copy, source->rank, source->extents, source->missing != NULL)) {
        data_array_release(copy);
        return NULL;
    }
    memcpy(copy->cells, source->cells, source->count * sizeof *source->cells);
    if (source->missing)
        memcpy(copy->missing, source->missing, source->count * sizeof *source->missing);
    return copy;
}

static const DataArray *readable_cells(const DataArray *array)
{
    return array->as_text ? array->as_text : array;
}

static bool add_labels_of(LabelSet *set, const DataArray *array)
{
    for (size_t i = 0; i < array->label_count; i++)
        if (!label_set_add(set, array->labels[i], strlen(array->labels[i])))
            return false;
    return true;
}

static NumberText spelling_of(const DataArray *array, double value)
{
    if (array->is_bool)
        return value != 0 ? (NumberText){"true"} : (NumberText){"false"};
    return number_text(value + 0.0); /* -0 is 0 */
}

/* ---- Sharing ---- */

static bool spell_numbers(DataArray *copy, const DataArray *source)
{
    LabelSet set = {0};
    bool spelled = true;
    for (size_t i = 0; spelled && i < source->count; i++) {
        if (data_array_is_missing(source, i))
            continue;
        NumberText label = spelling_of(source, source->cells[i]);
        spelled = (copy->cells[i] = (double)label_set_add(&set, label.text, strlen(label.text))) != 0;
    }
    spelled = spelled && labels_give(copy, &set);
    label_set_free(&set);
    return spelled;
}

/* A copy whose cells are codes, in some order. */
static DataArray *copy_as_text(const DataArray *array)
{
    const DataArray *source = readable_cells(array);
    DataArray *copy = copy_cells(array, source);
    LabelSet set = {0};
    bool made = copy && (source->labels ? add_labels_of(&set, source) && labels_give(copy, &set)
                                        : spell_numbers(copy, source));
    label_set_free(&set);
    if (made)
        return copy;
    data_array_release(copy);
    return NULL;
}

static bool take_union(DataArray *array, const LabelSet *all)
{
    size_t *codes = mem_alloc(array->label_count + 1, sizeof *codes);
    if (!codes)
        return false;
    for (size_t i = 0; i < array->label_count; i++)
        codes[i + 1] = label_set_find(all, array->labels[i], strlen(array->labels[i]));
    labels_map_cells(array, codes);
    mem_free(codes);
    mem_free(array->labels);
    array->labels = NULL;
    return labels_give_in_natural_order(array, all);
}

static bool have_same_labels(const DataArray *const *group, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!group[i]->labels || group[i]->label_count != group[0]->label_count)
            return false;
        for (size_t k = 0; k < group[i]->label_count; k++)
            if (strcmp(group[i]->labels[k], group[0]->labels[k]) != 0)
                return false;
    }
    return true;
}

static bool note_partners(DataArray *array, const DataArray *const *group, size_t count)
{
    const DataArray *other = strcmp(group[0]->name, array->name) != 0 ? group[0] : group[count - 1];
    return count == 1 || data_array_note(array, "shares its labels with `%s`%s", excerpt_of(other->name).text,
                                         count > 2 ? " and others" : "");
}

/* Changes `data` only if it succeeds. */
static bool share(pmjit_data *data, const DataArray *const *group, size_t count)
{
    if (have_same_labels(group, count))
        return true;
    LabelSet all = {0};
    DataArray **copies = mem_alloc(count, sizeof(DataArray *));
    bool shared = copies != NULL;
    for (size_t i = 0; shared && i < count; i++)
        shared = (copies[i] = copy_as_text(group[i])) && add_labels_of(&all, copies[i]);
    for (size_t i = 0; shared && i < count; i++)
        shared = take_union(copies[i], &all) && note_partners(copies[i], group, count);
    for (size_t i = 0; copies && i < count; i++) {
        if (shared)
            data_replace(data, copies[i]);
        else
            data_array_release(copies[i]);
    }
    mem_free(copies);
    label_set_free(&all);
    return shared;
}

static bool share_named(pmjit_data *data, const char *const *names, size_t count, pmjit_error **error)
{
    const DataArray **group = mem_alloc(count, sizeof(DataArray *));
    if (!group)
        return error_out_of_memory(error);
    bool shared = true;
    for (size_t i = 0; shared && i < count; i++) {
        shared = (group[i] = data_require(data, names[i], error)) != NULL;
        if (shared && readable_cells(group[i])->unusable)
            shared = error_set(error, PMJIT_ERROR_DATA, "`%s` cannot be read as labels: %s",
                               excerpt_of(group[i]->name).text, group[i]->unusable);
    }
    shared = shared && (share(data, group, count) || error_out_of_memory(error));
    mem_free(group);
    return shared;
}

/* Whether more than half of the labels of each are common. `set` is empty, or has the labels of `a`. */
static bool compare_labels(const DataArray *a, LabelSet *set, const DataArray *b, bool *are_alike)
{
    size_t larger = a->label_count > b->label_count ? a->label_count : b->label_count;
    size_t needed = larger / 2 + 1 > FEWEST_COMMON ? larger / 2 + 1 : FEWEST_COMMON, common = 0;
    *are_alike = false;
    if (needed > a->label_count || needed > b->label_count)
        return true;
    if (set->count == 0 && !add_labels_of(set, a))
        return false;
    for (size_t i = 0; common < needed && common + b->label_count - i >= needed; i++)
        common += label_set_find(set, b->labels[i], strlen(b->labels[i])) != 0;
    *are_alike = common >= needed;
    return true;
}

/* Moves to the front the first column and all that a chain of likenesses joins to it. Returns how many they
 * are, or 0 if memory ran out. */
static size_t gather_alike(const DataArray **columns, size_t count)
{
    size_t size = 1;
    bool compared = true;
    for (size_t member = 0; compared && member < size; member++) {
        LabelSet set = {0};
        for (size_t i = size; compared && i < count; i++) {
            const DataArray *column = columns[i];
            bool is_alike;
            compared = compare_labels(columns[member], &set, column, &is_alike);
            if (is_alike) {
                columns[i] = columns[size];
                columns[size++] = column;
            }
        }
        label_set_free(&set);
    }
    return compared ? size : 0;
}

static bool share_alike(pmjit_data *data, pmjit_error **error)
{
    pmjit_data *changed = data_share(data, NULL);
    const DataArray **columns = mem_alloc(data_count(data), sizeof(DataArray *));
    bool shared = changed && columns;
    size_t count = 0;
    for (size_t i = 0; shared && i < data_count(data); i++)
        if (data_at(data, i)->label_count >= FEWEST_COMMON && !data_at(data, i)->has_own_order)
            columns[count++] = data_at(data, i);
    for (size_t first = 0, size; shared && first < count && count <= MOST_COMPARED; first += size) {
        size = gather_alike(columns + first, count - first);
        shared = size == 1 || (size > 1 && share(changed, columns + first, size));
    }
    shared = shared ? pmjit_data_override(data, changed, error) : error_out_of_memory(error);
    mem_free(columns);
    pmjit_data_free(changed);
    return shared;
}

bool pmjit_data_share_labels(pmjit_data *data, const char *const *names, size_t count, pmjit_error **error)
{
    if (!data)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the data is NULL");
    return names ? share_named(data, names, count, error) : share_alike(data, error);
}

/* ---- The codes of fitted data ---- */

enum { NO_CODE = 0 };
static const size_t two_codes = SIZE_MAX;

/* Finds fitted labels by their text, and by the numbers or truth values that they spell. */
typedef struct {
    LabelSet labels;
    LabelSet values;     /* the bytes of doubles */
    size_t *value_codes; /* for each of those, the label's code, or two_codes for "7" and "07" */
} Codebook;

static bool value_of_label(const char *label, bool as_bool, double *value)
{
    if (!as_bool) /* from 2^53 on, different labels round to one number */
        return label_number(label, value) && (fabs(*value) < 0x1p53 || isinf(*value));
    *value = strcasecmp(label, "true") == 0;
    return *value != 0 || strcasecmp(label, "false") == 0;
}

static bool make_codebook(Codebook *book, const DataArray *fitted, const DataArray *source)
{
    book->value_codes = mem_alloc(fitted->label_count + 1, sizeof *book->value_codes);
    if (!book->value_codes || !add_labels_of(&book->labels, fitted))
        return false;
    for (size_t i = 0; !source->labels && i < fitted->label_count; i++) {
        double value;
        if (!value_of_label(fitted->labels[i], source->is_bool, &value))
            continue;
        value += 0.0;
        size_t entry = label_set_add(&book->values, (const char *)&value, sizeof value);
        if (!entry)
            return false;
        book->value_codes[entry] = book->value_codes[entry] ? two_codes : i + 1;
    }
    return true;
}

static size_t fitted_code(const Codebook *book, const DataArray *source, double cell)
{
    if (source->labels) {
        const char *label = source->labels[(size_t)cell - 1];
        return label_set_find(&book->labels, label, strlen(label));
    }
    if (!source->table_name && !source->is_bool && book->values.count == 0)
        return label_is_code(cell, book->labels.count) ? (size_t)cell : NO_CODE;
    cell += 0.0;
    return book->value_codes[label_set_find(&book->values, (const char *)&cell, sizeof cell)];
}

static bool refuse_label(DataArray *copy, const DataArray *source, size_t cell, const Codebook *book)
{
    double value = source->cells[cell];
    Excerpt label = source->labels ? excerpt_of(source->labels[(size_t)value - 1])
                                   : excerpt_of(spelling_of(source, value).text);
    Text fault = {0};
    text_format(&fault, "%s %zu%s%s has the label \"%s\", ", source->rank > 1 ? "cell" : "row", cell + 1,
                copy->table_name ? " of " : "", copy->table_name ? copy->table_name : "", label.text);
    if (fitted_code(book, source, value) == two_codes) {
        text_format(
            &fault,
            "which matches more than one label of the fit\nhelp: keep its spelling with `--labels %s`",
            excerpt_of(copy->name).text);
    } else {
        enum { MOST_LISTED = 8 };
        text_add(&fault, "which the fit never saw\nhelp: the fit has ");
        for (size_t code = 1; code <= book->labels.count && code <= MOST_LISTED; code++)
            text_format(&fault, "%s\"%s\"", code > 1 ? ", " : "",
                        excerpt_of(label_set_text(&book->labels, code)).text);
        if (book->labels.count > MOST_LISTED)
            text_format(&fault, " and %zu more", book->labels.count - MOST_LISTED);
    }
    bool refused = !fault.failed && data_array_rule_out(copy, "%s", fault.bytes);
    text_discard(&fault);
    return refused;
}

static bool look_up_cells(DataArray *copy, const DataArray *source, const Codebook *book)
{
    for (size_t i = 0; i < source->count; i++) {
        if (data_array_is_missing(source, i))
            continue;
        size_t code = fitted_code(book, source, source->cells[i]);
        if (code == NO_CODE || code == two_codes)
            return refuse_label(copy, source, i, book);
        copy->cells[i] = (double)code;
    }
    copy->has_own_order = true;
    return labels_give(copy, &book->labels);
}

static bool recode_array(pmjit_data *data, const DataArray *array, const DataArray *fitted)
{
    const DataArray *source = readable_cells(array);
    if (!fitted || fitted->unusable || source->unusable || (!fitted->labels && !array->labels))
        return true;
    Codebook book = {0};
    DataArray *copy = copy_cells(array, source);
    bool made = copy != NULL;
    if (made && fitted->labels)
        made = make_codebook(&book, fitted, source) && look_up_cells(copy, source, &book);
    else if (made)
        made = data_array_rule_out(copy, "it holds text, such as \"%s\", but the fit had numbers there",
                                   excerpt_of(source->labels[0]).text);
    label_set_free(&book.labels);
    label_set_free(&book.values);
    mem_free(book.value_codes);
    if (made)
        data_replace(data, copy);
    else
        data_array_release(copy);
    return made;
}

pmjit_data *pmjit_data_recode(const pmjit_data *data, const pmjit_data *fitted, pmjit_error **error)
{
    pmjit_data *recoded = data_share(data, error);
    for (size_t i = 0; recoded && i < data_count(data); i++) {
        const DataArray *array = data_at(data, i);
        if (!recode_array(recoded, array, data_find(fitted, array->name))) {
            pmjit_data_free(recoded);
            error_out_of_memory(error);
            return NULL;
        }
    }
    return recoded;
}
