/* Text as people save it, from a file or from memory, turned into UTF-8 with no byte-order mark. */
#ifndef LIB_DATA_INPUT_H
#define LIB_DATA_INPUT_H

#include "lib/base/error.h"

typedef struct {
    Source source; /* its text need not end in NUL */
    char *owned;   /* NULL, or a block that holds the text */
    char *mapping; /* NULL, or the mapped file that holds it */
    size_t mapping_size;
} Input;

/* Both borrow their arguments. Call input_close either way. */
bool input_from_bytes(Input *input, const char *bytes, size_t size, const char *name, pmjit_error **error);
bool input_from_file(Input *input, const char *path, pmjit_error **error);
void input_close(Input *input);

/* Says that a reader has passed over bytes [from, to), so that a mapped file can give up their memory.
 * They stay readable. */
void input_release(const Input *input, size_t from, size_t to);

bool input_is_utf8(const char *bytes, size_t size);

#endif
