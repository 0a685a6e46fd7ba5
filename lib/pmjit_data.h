/* Part of pmjit.h: data. */
#ifndef PMJIT_DATA_H
#define PMJIT_DATA_H

/* ---- Data ---- */

/* A set of named arrays. An array never changes, so sets and models share arrays and copy no cells.
 * Names are compared after normalisation, as in model text. A function that fails leaves the set unchanged.
 * For every pmjit_data_add_*, a name that is already there with another value is an error; to replace
 * values, read them into a set of their own and call pmjit_data_override. */
typedef struct pmjit_data pmjit_data;

/* An empty set. */
PMJIT_API pmjit_data *pmjit_data_new(pmjit_error **error);

/* A set with the same values and options, which can change apart from the first. NULL gives an empty set. */
PMJIT_API pmjit_data *pmjit_data_copy(const pmjit_data *data, pmjit_error **error);
PMJIT_API void pmjit_data_free(pmjit_data *data);

/* ---- Data from text ---- */

/* Reads one JSON object, as for Stan: a matrix is a list of rows, and null is a missing cell. */
PMJIT_API pmjit_data *pmjit_data_from_json(const char *json, pmjit_error **error);

/* Each adds the values in `size` bytes: of JSON, of a table (CSV or TSV, each column a vector), or of
 * whichever of the two they hold. `source_name` names the text in messages, and may be NULL. A value or a
 * column that no model could use is not an error here; see pmjit_array_fault. */
PMJIT_API bool pmjit_data_add_json(pmjit_data *data, const char *json, size_t size, const char *source_name,
                                   pmjit_error **error);
PMJIT_API bool pmjit_data_add_table(pmjit_data *data, const char *table, size_t size, const char *source_name,
                                    pmjit_error **error);
PMJIT_API bool pmjit_data_add_text(pmjit_data *data, const char *text, size_t size, const char *source_name,
                                   pmjit_error **error);

/* JSON or a table from a file or a pipe. A large file is never held in memory whole, and must not change
 * during the call. */
PMJIT_API bool pmjit_data_add_file(pmjit_data *data, const char *path, pmjit_error **error);

/* Adds one value, written "N=10", "flag=true" or "x=[1, 2.5]". Text that is not of this form is a
 * PMJIT_ERROR_ARGUMENT. */
PMJIT_API bool pmjit_data_add_assignment(pmjit_data *data, const char *assignment, pmjit_error **error);

/* Says how to read the tables that are added from now on. A bad name or value is a PMJIT_ERROR_ARGUMENT.
 *   "decimal"  the decimal mark: "point", "comma", or "auto" (the default), which refuses to guess at 1,234
 *   "labels"   the name of a column whose cells are labels, however they look; each call adds one */
PMJIT_API bool pmjit_data_set_option(pmjit_data *data, const char *name, const char *value,
                                     pmjit_error **error);

/* ---- Data from a host's arrays ---- */

/* These treat `name` as a table treats a header, so a column "body mass" gets the name `body_mass`. */

typedef enum {
    PMJIT_CELL_DOUBLE = 1,
    PMJIT_CELL_FLOAT = 2,
    PMJIT_CELL_INT32 = 3,
    PMJIT_CELL_INT64 = 4, /* one that a double cannot hold exactly is a fault of the array */
    PMJIT_CELL_BOOL = 5   /* one byte, true unless 0 */
} pmjit_cell_type;

typedef enum {
    PMJIT_COLUMN_MAJOR = 1, /* the first index moves fastest, as in R, Julia and Fortran */
    PMJIT_ROW_MAJOR = 2     /* the last does, as in C and NumPy */
} pmjit_order;

/* Copies an array of rank 0 to 4. `extents` has `rank` numbers. `missing` is NULL, or has a flag for each
 * cell, in the same order as `cells`. NaN is a value, and not a missing cell, unless it is flagged. */
PMJIT_API bool pmjit_data_add_array(pmjit_data *data, const char *name, const void *cells,
                                    pmjit_cell_type type, size_t rank, const size_t *extents,
                                    pmjit_order order, const bool *missing, pmjit_error **error);

/* Adds a column of text as a vector of codes from 1. A NULL cell is missing. If `levels` is NULL, the codes
 * follow the natural order of the labels, as for a table. Otherwise levels[k - 1] gets the code k, whether or
 * not it occurs, and a cell that is not among the levels is an error. */
PMJIT_API bool pmjit_data_add_labels(pmjit_data *data, const char *name, const char *const *cells,
                                     size_t count, const char *const *levels, size_t level_count,
                                     pmjit_error **error);

/* The same for a column that is coded already: the code k means levels[k - 1], and 0 a missing cell. */
PMJIT_API bool pmjit_data_add_codes(pmjit_data *data, const char *name, const int32_t *codes, size_t count,
                                    const char *const *levels, size_t level_count, pmjit_error **error);

/* ---- Changing a set of data ---- */

/* Both add every value of `other`, which may be NULL. Where both sets have a name, merging needs the values
 * to be the same, and overriding takes that of `other`. */
PMJIT_API bool pmjit_data_merge(pmjit_data *data, const pmjit_data *other, pmjit_error **error);
PMJIT_API bool pmjit_data_override(pmjit_data *data, const pmjit_data *other, pmjit_error **error);

/* A name that is not there is a PMJIT_ERROR_ARGUMENT. */
PMJIT_API bool pmjit_data_remove(pmjit_data *data, const char *name, pmjit_error **error);

/* Gives the named arrays one set of labels, the union of theirs, so that a code means the same in each, as
 * `home` and `away` need in order to index one vector of teams. Numbers, dates and JSON text become labels
 * on the way, so `count` may be 1.
 * If `names` is NULL, it joins those columns of text that have most of their labels in common, and whose
 * order no host chose. A table's columns get this as they are read; call it after adding a data frame's. */
PMJIT_API bool pmjit_data_share_labels(pmjit_data *data, const char *const *names, size_t count,
                                       pmjit_error **error);

/* Returns a copy of `data` in which each array that has labels in `fitted` has those labels and their codes.
 * It adds no value of `fitted`. An array with a label that `fitted` lacks gets a fault that names the label
 * and the row, so it is an error for just the models that use it. Numbers are matched with labels that spell
 * them; they count as codes only if they are not from a table and no fitted label is a number. */
PMJIT_API pmjit_data *pmjit_data_recode(const pmjit_data *data, const pmjit_data *fitted,
                                        pmjit_error **error);

/* ---- What a set of data holds ---- */

/* An array is valid until its name is replaced or removed, or the set is freed. */
typedef struct pmjit_array pmjit_array;

/* Arrays are in the order of their names' bytes. An index past the end, or an absent name, gives NULL.
 * A column is also found by its header. */
PMJIT_API size_t pmjit_data_count(const pmjit_data *data);
PMJIT_API const pmjit_array *pmjit_data_array(const pmjit_data *data, size_t index);
PMJIT_API const pmjit_array *pmjit_data_find(const pmjit_data *data, const char *name);

PMJIT_API const char *pmjit_array_name(const pmjit_array *array);

/* The column's header in its table, if that is not its name, or else NULL. */
PMJIT_API const char *pmjit_array_header(const pmjit_array *array);

/* NULL, or why no model can use it, as a clause with its place, and perhaps a second line that starts
 * "help: ". The array then has rank 0 and no cells. */
PMJIT_API const char *pmjit_array_fault(const pmjit_array *array);

/* NULL, or a clause on how it was read that its user should see, such as "percentages, so 5% is 0.05".
 * Faults, notes and warnings are safe to print on a terminal; names, headers and labels are as the user wrote
 * them. */
PMJIT_API const char *pmjit_array_note(const pmjit_array *array);

/* NULL, or a clause on a likely slip, such as the labels "Oslo" and "oslo", to show if a model uses it. */
PMJIT_API const char *pmjit_array_warning(const pmjit_array *array);

/* The shape: rank 0 to 4, the extent of each axis counted from 0, and the number of cells. */
PMJIT_API size_t pmjit_array_rank(const pmjit_array *array);
PMJIT_API size_t pmjit_array_extent(const pmjit_array *array, size_t axis);
PMJIT_API size_t pmjit_array_size(const pmjit_array *array);

/* The cells, column by column, with NaN where one is missing; and a flag for each, or NULL if none is. */
PMJIT_API const double *pmjit_array_cells(const pmjit_array *array);
PMJIT_API const bool *pmjit_array_missing(const pmjit_array *array);
PMJIT_API bool pmjit_array_is_bool(const pmjit_array *array);

/* The count is 0 unless the cells are codes. The label at `index`, from 0, has the code index + 1. An index
 * past the end gives NULL. */
PMJIT_API size_t pmjit_array_label_count(const pmjit_array *array);
PMJIT_API const char *pmjit_array_label(const pmjit_array *array, size_t index);

/* ---- Saving data ---- */

/* Both write JSON, with its version, that reads back as the same shapes, numbers, missing cells and labels.
 * Every bit of a number is kept, but for those that tell one NaN from another.
 * They write the `count` named arrays, or all if `names` is NULL; an absent name is a PMJIT_ERROR_ARGUMENT.
 * Release the text with pmjit_text_free. The file is written piece by piece, and takes the place of `path`
 * only once it is whole. */
PMJIT_API char *pmjit_data_to_json(const pmjit_data *data, const char *const *names, size_t count,
                                   pmjit_error **error);
PMJIT_API bool pmjit_data_write_json(const pmjit_data *data, const char *const *names, size_t count,
                                     const char *path, pmjit_error **error);

#endif
