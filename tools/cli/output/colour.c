#include "tools/cli/output/colour.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char *colour_code(FILE *out, Colour colour)
{
    static const char *const codes[] = {
        [COLOUR_PLAIN] = "\033[0m",    [COLOUR_BOLD] = "\033[0;1m",     [COLOUR_FAINT] = "\033[0;2m",
        [COLOUR_RED] = "\033[0;1;31m", [COLOUR_YELLOW] = "\033[0;33m",  [COLOUR_GREEN] = "\033[0;32m",
        [COLOUR_BLUE] = "\033[0;34m",  [COLOUR_MAGENTA] = "\033[0;35m", [COLOUR_CYAN] = "\033[0;36m"};
    const char *refusal = getenv("NO_COLOR"), *terminal = getenv("TERM");
    bool is_refused = (refusal && *refusal) || (terminal && strcmp(terminal, "dumb") == 0);
    return !is_refused && isatty(fileno(out)) ? codes[colour] : "";
}
