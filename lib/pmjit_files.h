/* Reading models and data from files. The conventions are those of pmjit.h. */
#ifndef PMJIT_FILES_H
#define PMJIT_FILES_H

#include "pmjit.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Reads a text file, such as a model, that is in UTF-8 or UTF-16. The result is UTF-8 with no byte-order
 * mark, and its lines end in "\n". Release it with pmjit_text_free. */
PMJIT_API char *pmjit_text_from_file(const char *path, pmjit_error **error);

/* As pmjit_data_add_json, from a file. A large file is never held in memory as a whole, and must not be
 * shortened during the call. */
PMJIT_API bool pmjit_data_add_file(pmjit_data *data, const char *path, pmjit_error **error);

#ifdef __cplusplus
}
#endif

#endif
