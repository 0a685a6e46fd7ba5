/* Part of pmjit.h: data. */
#ifndef PMJIT_DATA_H
#define PMJIT_DATA_H

/* ---- Data ---- */

typedef struct pmjit_data pmjit_data;

/* An empty set of named values. */
PMJIT_API pmjit_data *pmjit_data_new(pmjit_error **error);

/* Reads one JSON object, as for Stan: a matrix is a list of rows, and null is a missing cell. */
PMJIT_API pmjit_data *pmjit_data_from_json(const char *json, pmjit_error **error);

/* Adds the values in `size` bytes of JSON. `source_name` names the text in messages, and may be NULL.
 * A name that is already there with another value is an error. On failure `data` is unchanged. */
PMJIT_API bool pmjit_data_add_json(pmjit_data *data, const char *json, size_t size, const char *source_name,
                                   pmjit_error **error);

/* The same from a file. A large one is never held in memory whole, and must not shrink during the call. */
PMJIT_API bool pmjit_data_add_file(pmjit_data *data, const char *path, pmjit_error **error);
PMJIT_API void pmjit_data_free(pmjit_data *data);

#endif
