/* Decimal numbers in JSON's spelling, read exactly and whatever the locale. The text needs no final NUL. */
#ifndef LIB_DATA_DECIMAL_H
#define LIB_DATA_DECIMAL_H

#include <stdbool.h>

/* The end of the longest number that starts at `at`, or `at` if none does. */
const char *decimal_skip(const char *at, const char *end);

/* Gives the double nearest to the number at `at`, which decimal_skip must accept, and returns its end.
 * Returns NULL if memory ran out. */
const char *decimal_read(const char *at, const char *end, double *value);

#endif
