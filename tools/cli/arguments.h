/* The words of a command line, checked against a command's options. An option's value follows it as the
 * next word or after `=`, options may come before or after the model, and `--` ends them. */
#ifndef TOOLS_CLI_ARGUMENTS_H
#define TOOLS_CLI_ARGUMENTS_H

#include "tools/cli/output/messages.h"

typedef struct {
    const Option *option;
    const char *value; /* "" for a switch */
} GivenOption;

struct Arguments {
    const Command *command;
    Store *store;          /* in the REPL, and otherwise NULL */
    const char *model;     /* the path, or STORE_MODEL */
    const char **operands; /* at least one, for a command that has them */
    size_t operand_count;
    GivenOption *given;
    size_t given_count;
};

/* Reads the words after the command's name, which must outlive `arguments`. Prints why, if it returns
 * false. Call arguments_free either way. With a store, words that name no model or fit mean its model or its
 * latest fit. */
bool arguments_parse(Arguments *arguments, const Command *command, Store *store, int count, char **words);
void arguments_free(Arguments *arguments);

bool arguments_has(const Arguments *arguments, const char *name);

/* The option's value, or NULL. `index` counts through the values of one that repeats. */
const char *arguments_text(const Arguments *arguments, const char *name);
const char *arguments_text_at(const Arguments *arguments, const char *name, size_t index);

/* Each leaves *value alone if the option is absent. For a value that is not a number from `least` to
 * `most`, it prints why and returns false; the command then returns STATUS_USAGE. */
bool arguments_count(const Arguments *arguments, const char *name, uint64_t least, uint64_t most,
                     uint64_t *value);
bool arguments_real(const Arguments *arguments, const char *name, double least, double most, double *value);

/* Whether the name ends as those of JSON and tables do. */
bool names_data_file(const char *path);

/* Prints "error: …" and the command's usage, and returns false. */
bool arguments_refuse(const Arguments *arguments, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
