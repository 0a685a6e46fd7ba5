/* Shows how data was read: the headers that got another spelling, and the codes of text. */
#ifndef TOOLS_CLI_OUTPUT_COLUMNS_H
#define TOOLS_CLI_OUTPUT_COLUMNS_H

#include <stdio.h>

#include "lib/pmjit.h"
#include "tools/cli/output/writer.h"

/* In quotes, with an escape for each character that could steer a terminal or hide in it. For free. */
char *quoted(const char *text);

/* Each prints an empty line and a table, or nothing if there is nothing to say. */
void print_renamed_headers(const pmjit_data *data, FILE *out);
void print_codes_and_notes(const pmjit_data *data, FILE *out);

/* Writes the member "columns", with an object for each array that has a header, labels or a note. */
void write_columns(Writer *writer, const pmjit_data *data);

#endif
