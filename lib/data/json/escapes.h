/* The escapes in JSON's strings, for data and for the record of a fit. */
#ifndef LIB_DATA_JSON_ESCAPES_H
#define LIB_DATA_JSON_ESCAPES_H

#include <stdint.h>

#include "lib/base/text.h"

/* How to write a line feed and its like: as `\u000a` or as `\n`. */
typedef enum { JSON_CONTROLS_AS_CODES, JSON_CONTROLS_AS_LETTERS } JsonControls;

/* Adds the bytes between quotes. */
void json_add_string(Text *json, const char *bytes, size_t size, JsonControls controls);

/* Moves past the escape whose backslash is at *at, and returns its character, which may be NUL or half of a
 * surrogate pair. Returns -1, and stays, if JSON has no such escape. */
int32_t json_read_escape(const char **at, const char *end);

#endif
