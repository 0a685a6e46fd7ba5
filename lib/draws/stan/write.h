/* Writing a chain as CmdStan does: chain-N.csv, a row at a time, and beside it chain-N_config.json and
 * chain-N_metric.json, which CmdStanPy 2 reads in place of the comments. */
#ifndef LIB_DRAWS_STAN_WRITE_H
#define LIB_DRAWS_STAN_WRITE_H

#include "lib/draws/draws.h"
#include "lib/draws/file.h"

/* Writes all that comes before the first draw, kept warm-up included, and returns the CSV file. */
File *stan_csv_begin(const char *folder, const pmjit_draws *draws, size_t chain, pmjit_error **error);

bool stan_csv_add_row(File *file, const Columns *columns, const double *row, pmjit_error **error);

/* Makes the comments say how the chain ended, and closes the file, whatever it returns. */
bool stan_csv_end(File *file, const char *folder, const pmjit_draws *draws, size_t chain,
                  pmjit_outcome outcome, pmjit_error **error);

#endif
