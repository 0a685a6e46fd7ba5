/* Reads a table (CSV, TSV and their kin), in which each column is a vector. */
#ifndef LIB_DATA_TABLE_TABLE_H
#define LIB_DATA_TABLE_TABLE_H

#include "lib/data/input.h"

bool table_read(pmjit_data *data, const Input *input, pmjit_error **error);

#endif
