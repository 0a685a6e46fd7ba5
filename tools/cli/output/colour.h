/* Colour, for a stream that is a terminal, unless NO_COLOR is set or TERM is `dumb`. */
#ifndef TOOLS_CLI_OUTPUT_COLOUR_H
#define TOOLS_CLI_OUTPUT_COLOUR_H

#include <stdio.h>

typedef enum {
    COLOUR_PLAIN,
    COLOUR_BOLD,
    COLOUR_FAINT,
    COLOUR_RED,
    COLOUR_YELLOW,
    COLOUR_GREEN,
    COLOUR_BLUE,
    COLOUR_MAGENTA,
    COLOUR_CYAN
} Colour;

/* What to write to `out` to go on in that colour; "" where there is to be none. */
const char *colour_code(FILE *out, Colour colour);

#endif
