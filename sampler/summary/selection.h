/* A choice of rows and quantiles, and the columns of some draws that it stands for. */
#ifndef SAMPLER_SUMMARY_SELECTION_H
#define SAMPLER_SUMMARY_SELECTION_H

#include "lib/draws/columns.h"

struct pmjit_selection {
    TextList names;
    double *levels;
    size_t level_count;
};

/* Writes each column that the names stand for, once. `chosen` has room for all columns. */
bool selection_resolve(const pmjit_selection *selection, const Columns *columns, size_t *chosen,
                       size_t *count, pmjit_error **error);

#endif
