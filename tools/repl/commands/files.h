/* Writing a text file. */
#ifndef TOOLS_REPL_FILES_H
#define TOOLS_REPL_FILES_H

#include <stdbool.h>

/* The text, with a final newline, takes the place of the file only once it is whole. A link is followed, and
 * permissions are kept. On failure errno says why. */
bool file_write_text(const char *path, const char *text);

#endif
