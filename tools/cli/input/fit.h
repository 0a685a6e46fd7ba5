/* A fit: a model, its data and draws of its posterior. On a command line it is a folder that `sample --out`
 * wrote, or else a model file with `--data`, which is sampled first or takes its draws from `--draws-from`.
 * Each function prints its own errors and warnings. */
#ifndef TOOLS_CLI_INPUT_FIT_H
#define TOOLS_CLI_INPUT_FIT_H

#include "tools/cli/arguments.h"

typedef struct {
    char *name;           /* what the user calls it */
    pmjit_record *record; /* the model's text and data */
    pmjit_model *model;
    pmjit_draws *draws; /* may be NULL until fit_load_draws */
    bool is_borrowed;   /* the model and the draws are the store's */
} Fit;

/* Rows for the table of a command that loads fits, to be followed by a comma. */
/* clang-format off */
#define FIT_OPTIONS                                                                                         \
    {.name = "draws-from", .value = "PATH", .repeats = true,                                                \
     .help = "with a model file: a folder or CSV file of its draws; may repeat"},                           \
    {.name = "seed", .value = "S", .help = "the seed (default: a new one, which is reported)"},             \
    {.name = "threads", .value = "T", .help = "the most threads (default: one for each processor)"}
/* clang-format on */

typedef struct {
    const Arguments *arguments;
    uint64_t seed, threads; /* 0 threads means one for each processor */
} FitSource;

/* Reads those options, and refuses any that the operands cannot use. `takes_new_data` says that the command
 * has its own use for `--data` beside a folder. */
Status fit_source_read(FitSource *source, const Arguments *arguments, bool takes_new_data);

bool fit_is_folder(const char *operand);

/* Whether it has its own data and draws, in the store or in a folder, and so is no model file. */
bool fit_is_saved(const Arguments *arguments, const char *operand);

/* The two halves of loading, and both together. Call fit_free whatever the status. */
Status fit_load_model(Fit *fit, const FitSource *source, const char *operand);
Status fit_load_draws(Fit *fit, const FitSource *source);
Status fit_load(Fit *fit, const FitSource *source, const char *operand);
void fit_free(Fit *fit);

/* Before a run: saves the model's record in the folder that `--out` names, if it names one. *record keeps
 * other runs out of the folder until pmjit_record_free. */
Status fit_save_record(pmjit_record **record, const pmjit_model *model, const Arguments *arguments);

#endif
