/* `load`: models, data and saved fits, from files. */
#ifndef TOOLS_REPL_LOAD_H
#define TOOLS_REPL_LOAD_H

#include "tools/repl/session.h"

/* Rows for the table of a command that calls load_files, to be followed by a comma. */
/* clang-format off */
#define LOAD_OPTIONS                                                                                        \
    {.name = "labels", .value = "LIST", .repeats = true,                                                    \
     .help = "read these columns as labels, with one set of codes; may repeat"},                            \
    {.name = "decimal", .value = "MARK", .help = "point or comma, for a table that leaves 1,234 in doubt"}
/* clang-format on */

/* Loads the operands, each as what it seems to be, or all as data. */
Status load_files(const Arguments *arguments, bool are_data);

#endif
