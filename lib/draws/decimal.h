/* Writing the numbers in files of draws. printf would be most of a small run. */
#ifndef LIB_DRAWS_DECIMAL_H
#define LIB_DRAWS_DECIMAL_H

enum { DECIMAL_ROOM = 40 }; /* bytes that a call may touch, past the end of its number too */

/* Writes `value` with 9 significant digits, less trailing zeros, and returns the end. From 1,000 up it keeps
 * six decimals, so that a narrow posterior far from 0 survives. There is no NUL. */
char *decimal_write(char *out, double value);

#endif
