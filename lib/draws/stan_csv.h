/* Writing a chain as CmdStan does: chain-N.csv, a row at a time, and beside it chain-N_config.json and
 * chain-N_metric.json, which CmdStanPy 2 reads in place of the comments. */
#ifndef LIB_DRAWS_STAN_CSV_H
#define LIB_DRAWS_STAN_CSV_H

#include "lib/draws/columns.h"
#include "lib/draws/file.h"

typedef struct {
    const char *name;
    double value;
} StanSetting;

/* What is known of a chain once its warm-up is over. */
typedef struct {
    const char *model, *sampler;
    const StanSetting *settings;
    size_t setting_count;
    uint64_t seed;
    size_t number, warmup, draws;

    double step_size;
    const double *inverse_metric; /* NULL if the sampler has none */
    size_t dimension;
    bool is_dense;
} StanChain;

/* Writes all that comes before the first row, and returns the CSV file. */
File *stan_csv_begin(const char *folder, const StanChain *chain, const Columns *columns, pmjit_error **error);

/* The columns from `statistic_count` on are all in files. */
bool stan_csv_add_row(File *file, const Columns *columns, size_t statistic_count, const double *row,
                      pmjit_error **error);

/* Closes the file, whatever it returns. */
bool stan_csv_end(File *file, double warmup_seconds, double sampling_seconds, pmjit_error **error);

#endif
