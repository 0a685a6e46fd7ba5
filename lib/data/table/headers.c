#include "lib/data/table/headers.h"

#include <string.h>

#include "lib/base/memory.h"
#include "lib/base/names.h"
#include "lib/data/labels.h"

static bool is_numbered(const char *header, const char *prefix)
{
    if (strncmp(header, prefix, strlen(prefix)) != 0)
        return false;
    const char *digits = header + strlen(prefix);
    return *digits && !digits[strspn(digits, "0123456789")];
}

bool header_is_unnamed(const DataArray *array)
{
    const char *header = array->header;
    return header && (!*header || is_numbered(header, "Unnamed: ") || is_numbered(header, "..."));
}

bool header_name_column(DataArray *array, size_t number)
{
    array->name = name_from_header(header_is_unnamed(array) ? "" : array->header);
    if (array->name && !*array->name) {
        Text name = {0};
        text_format(&name, "column%zu", number);
        mem_free(array->name);
        array->name = text_finish(&name);
    }
    char *normal = array->name ? name_normalise(array->header, strlen(array->header)) : NULL;
    if (!normal)
        return false;
    if (strcmp(normal, array->name) == 0) {
        mem_free(array->header);
        array->header = NULL;
    }
    mem_free(normal);
    return true;
}

/* Numbers the array's name, and keeps it apart from all in `taken`. */
static bool rename_apart(DataArray *array, size_t number, LabelSet *taken)
{
    Text name = {0};
    text_format(&name, "%s_%zu", array->name, number);
    while (!name.failed && label_set_find(taken, name.bytes, name.length))
        text_add(&name, "_");
    if (name.failed || !label_set_add(taken, name.bytes, name.length)) {
        text_discard(&name);
        return false;
    }
    if (array->header)
        mem_free(array->name);
    else
        array->header = array->name;
    array->name = name.bytes;
    return true;
}

/* Renames the rivals, and may fill `spare` with an array that explains the name they left. */
static bool settle_rivals(const DataEntry *rivals, size_t count, LabelSet *taken, DataEntry *spare)
{
    size_t exact = 0;
    bool are_equal = true;
    for (size_t i = 0; i < count; i++) {
        exact += !rivals[i].array->header;
        are_equal = are_equal && data_array_equals(rivals[0].array, rivals[i].array);
    }
    if (are_equal)
        return true;
    if (exact != 1) {
        *spare = (DataEntry){data_array_new(), rivals[0].name_span};
        if (!spare->array || !(spare->array->name = mem_copy_text(rivals[0].array->name)))
            return false;
    }
    for (size_t i = 0; i < count; i++)
        if ((exact != 1 || rivals[i].array->header) && !rename_apart(rivals[i].array, i + 1, taken))
            return false;
    return exact == 1 ||
           data_array_rule_out(spare->array,
                               "%zu columns of %s have this name, and they differ\n"
                               "help: use `%s` for the first or `%s` for the second, or rename them",
                               count, rivals[0].array->table_name, rivals[0].array->name,
                               rivals[1].array->name);
}

bool headers_settle(DataEntry *entries, size_t *count)
{
    size_t columns = *count;
    data_sort_entries(entries, columns);
    LabelSet taken = {0};
    bool settled = true;
    for (size_t i = 0; settled && i < columns; i++)
        settled = label_set_add(&taken, entries[i].array->name, strlen(entries[i].array->name)) != 0;
    for (size_t first = 0, end; settled && first < columns; first = end) {
        end = first + 1;
        while (end < columns && strcmp(entries[end].array->name, entries[first].array->name) == 0)
            end++;
        settled = settle_rivals(entries + first, end - first, &taken, &entries[*count]);
        *count += entries[*count].array != NULL;
    }
    label_set_free(&taken);
    return settled;
}
