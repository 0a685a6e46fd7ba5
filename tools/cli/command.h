/* What a command is. To add one, define it in a file of its own, declare it here and list it in commands.c.
 * Parsing and help both come from its table of options. */
#ifndef TOOLS_CLI_COMMAND_H
#define TOOLS_CLI_COMMAND_H

#include <stdbool.h>
#include <stdio.h>

/* The exit status. */
typedef enum {
    STATUS_OK = 0,
    STATUS_FAULT = 1, /* in the model, the data or the run */
    STATUS_USAGE = 2  /* a wrong command line */
} Status;

typedef struct {
    const char *name;  /* without the dashes */
    const char *value; /* what help calls its value, or NULL for a switch */
    const char *help;
    bool repeats;
    bool required;
    bool needs_model;
    bool brings_model; /* with it, the command needs no model file */
} Option;

typedef struct Arguments Arguments;
typedef struct Store Store;

typedef struct {
    const char *name;
    const char *summary;   /* a line in the list of commands */
    const char *details;   /* the paragraph in its own help */
    const char *example;   /* the words after its name, or NULL */
    const Option *options; /* NULL, or ended by {0} */
    const char *operands;  /* what usage calls its words, if not one model; in [ ] if none will do */
    bool is_repl_only;     /* it has no options but its own and --help */
    bool takes_no_model;
    bool compiles_nothing;
    Status (*run)(const Arguments *arguments);
} Command;

extern const Command check_command, sample_command, eval_command, bench_command, explain_command,
    tune_command, summary_command, optimize_command, diagnose_command, predict_command, loo_command,
    report_command, serve_command;

/* Counts through the command's own options, then those that all share. Gives NULL past the last. */
const Option *command_option(const Command *command, size_t index);

void command_print_usage(const Command *command, bool is_in_repl, FILE *out);
void command_print_help(const Command *command, bool is_in_repl);

#endif
