/* Sets of labels, and the order in which labels get their codes. A function here fails, with 0 or false, only
 * if memory ran out. */
#ifndef LIB_DATA_LABELS_H
#define LIB_DATA_LABELS_H

#include "lib/data/array.h"

/* Different strings of bytes, with codes from 1 in the order of their arrival. Start from {0}. */
typedef struct {
    Text pool;       /* each string, and a NUL after it */
    size_t *ends;    /* for each code, where the next string starts in the pool; ends[0] is 0 */
    uint32_t *slots; /* a hash table of codes, at most half full */
    size_t count, slot_count;
} LabelSet;

/* Each gives the code. label_set_find gives 0 for a string that is not there. */
size_t label_set_add(LabelSet *set, const char *bytes, size_t size);
size_t label_set_add_normal(LabelSet *set, const char *label); /* in NFC */
size_t label_set_find(const LabelSet *set, const char *bytes, size_t size);

/* Valid until the next addition. */
const char *label_set_text(const LabelSet *set, size_t code);
void label_set_free(LabelSet *set);

bool label_is_code(double value, size_t label_count);

/* Whether the label spells a number, as a cell of a table might. */
bool label_number(const char *label, double *value);

/* The cells of `array` are codes in `set`, whose strings become its labels. */
bool labels_give(DataArray *array, const LabelSet *set);

/* The same, but the labels are normalised, and sorted by letter with runs of digits compared as numbers. Case
 * and accents only break ties. Labels that are all numbers are sorted by value. The cells follow. */
bool labels_give_in_natural_order(DataArray *array, const LabelSet *set);

/* Each code k that is not missing becomes codes[k]. */
void labels_map_cells(DataArray *array, const size_t *codes);

#endif
