/* From the top of a file to the columns of its draws. */
#ifndef LIB_DRAWS_STAN_HEADER_H
#define LIB_DRAWS_STAN_HEADER_H

#include "lib/draws/stan/chain_file.h"

/* The comment pmjit_variables counts only while it agrees
 * with the header, which someone may have edited. Otherwise a run of columns that makes a whole array is a
 * variable, and any other column is a scalar: `t.2:1` is `t[2].1`, and `z.1.real` is `z[1].real`. */
bool header_read(Columns *columns, const ChainFile *file, pmjit_error **error);

/* Takes the value of a comment pmjit_labels_N. Labels for an axis that is no longer there are left out. */
bool header_read_labels(Columns *columns, Piece value, pmjit_error **error);

#endif
