/* Writing a chain as CmdStan does: chain-N.csv, a row at a time, and beside it chain-N_config.json and
 * chain-N_metric.json, which CmdStanPy 2 reads in place of the comments. */
#ifndef LIB_DRAWS_STAN_WRITE_H
#define LIB_DRAWS_STAN_WRITE_H

#include "lib/draws/draws.h"
#include "lib/draws/file.h"

enum { STAN_STATISTIC_COUNT = 7 };

/* Readers insist on the seven statistics of Stan's NUTS. So every file starts with those columns, and holds
 * 0 in any that its draws lack. */
typedef struct {
    File *file;         /* NULL unless it is open */
    const char *folder; /* set it to NULL if it has gone, and ending writes to the open file alone */
    const pmjit_draws *draws;
    const ChainDraws *chain;
    size_t standard[STAN_STATISTIC_COUNT]; /* their columns in the draws, or SIZE_MAX */
} StanCsv;

/* Writes it as far as the rows that the chain has, and only then replaces the file that is there. */
bool stan_csv_begin(StanCsv *csv, const char *folder, const pmjit_draws *draws, size_t chain,
                    pmjit_error **error);

bool stan_csv_add_row(const StanCsv *csv, const double *row, pmjit_error **error);

/* Makes the comments say how the chain ended, and closes the file, whatever it returns. */
bool stan_csv_end(StanCsv *csv, pmjit_outcome outcome, pmjit_error **error);

#endif
