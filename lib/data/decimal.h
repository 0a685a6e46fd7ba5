/* Decimal numbers in JSON's spelling, read and written exactly and whatever the locale or rounding.
 * Text to read needs no final NUL. */
#ifndef LIB_DATA_DECIMAL_H
#define LIB_DATA_DECIMAL_H

#include "lib/base/text.h"

/* The end of the longest number that starts at `at`, or `at` if none does. */
const char *decimal_skip(const char *at, const char *end);

/* Gives the double nearest to the number at `at`, which decimal_skip must accept, and returns its end.
 * Returns NULL if memory ran out. */
const char *decimal_read(const char *at, const char *end, double *value);

/* A finite number, in text that reads back exactly. It is quick for the short decimals that data holds. */
NumberText decimal_text(double value);

#endif
