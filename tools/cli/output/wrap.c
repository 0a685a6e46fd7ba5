#include "tools/cli/output/wrap.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "tools/cli/output/table.h"

int terminal_columns(FILE *stream)
{
    struct winsize size;
    return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

char *wrapped(const char *text, int columns, int indent)
{
    char *result = allocate(strlen(text) + 1, (size_t)indent + 1), *out = result;
    bool breaks = false;
    for (int column = 0; *text;) {
        char *word = format_text("%.*s", (int)strcspn(text, " \n"), text);
        if (column > 0 && (breaks || column + 1 + display_width(word) >= columns)) {
            out += sprintf(out, "\n%*s", indent, "");
            column = indent;
        } else if (column > 0) {
            *out++ = ' ';
            column++;
        }
        out = stpcpy(out, word);
        column += display_width(word);
        text += strlen(word);
        breaks = *text == '\n' && *word && text[-1] == '.';
        text += strspn(text, " \n");
        free(word);
    }
    return result;
}
