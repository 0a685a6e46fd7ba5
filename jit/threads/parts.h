/* What generated code calls to run an operation in parts. A workspace starts with its Crew, or NULL. */
#ifndef JIT_THREADS_PARTS_H
#define JIT_THREADS_PARTS_H

#include <stdint.h>

/* Takes the arguments of a CodeFunction, and then its number and its own sums. */
typedef void (*PartFunction)(void *workspace, const double *input, double *output, const double *direction,
                             int64_t part, double *sums);

/* `sums` has room for `sum_cells` from each part, and ends up with their totals in those of the first. */
void map_in_parts(void *workspace, const double *input, double *output, const double *direction,
                  PartFunction function, int64_t count, double *sums, int64_t sum_cells);

/* As matrix_product where B is one column, with the cells of C in `count` parts. */
void product_in_parts(int64_t m, int64_t count, int64_t k, int64_t flags, const double *a, const double *b,
                      double *c, void *workspace);

#endif
