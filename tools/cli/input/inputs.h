/* From a command line to a model: its text, its data and the options of compilation. Each function prints
 * its own errors and warnings. Call the matching *_free whatever the status. */
#ifndef TOOLS_CLI_INPUT_INPUTS_H
#define TOOLS_CLI_INPUT_INPUTS_H

#include "tools/cli/arguments.h"

typedef struct {
    const char *text;
    char *text_from_file; /* the same, or NULL if it is the store's */
    pmjit_data *data;
    pmjit_options *options;
    double read_seconds;
} Inputs;

/* Takes NAME=VALUE, and returns its error instead of printing it. */
bool set_limit(pmjit_options *options, const char *setting, pmjit_error **error);

/* Also tunes the model, if the command line asks. */
Status inputs_read(Inputs *inputs, const Arguments *arguments);
void inputs_free(Inputs *inputs);

/* Just the data: what --data, --set, --labels and --decimal give, over any store's. Release it with
 * pmjit_data_free. */
Status data_read(pmjit_data **data, const Arguments *arguments);

/* The same, but it may lack columns that --labels names. */
Status data_read_part(pmjit_data **data, const Arguments *arguments);

/* Leaves its error to the caller. */
pmjit_options *options_from(const Arguments *arguments, pmjit_error **error);

/* Returns the profile's path, for pmjit_text_free, or NULL if it was not saved. */
char *save_tuning(const pmjit_tuning *tuning, const Arguments *arguments);

/* A compiled model, ready to evaluate on this thread. */
typedef struct {
    pmjit_model *model;
    const pmjit_layout *layout;
    pmjit_workspace *workspace;
    size_t dimension;
    double read_seconds, compile_seconds;
} Compiled;

Status compiled_from(Compiled *compiled, const Inputs *inputs);
Status compiled_load(Compiled *compiled, const Arguments *arguments);
void compiled_free(Compiled *compiled);

/* The path to open for a file named on the command line, where "-" is standard input. */
const char *input_path(const char *word);

void print_binding_warnings(const pmjit_layout *layout);
void print_data_warnings(const pmjit_layout *layout, const pmjit_data *data); /* of the arrays in use */

/* A clock that never goes back, for timing. */
double clock_seconds(void);

#endif
