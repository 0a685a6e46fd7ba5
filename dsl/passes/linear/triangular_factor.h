/* Least squares for the passes that shrink data. */
#ifndef DSL_PASSES_LINEAR_TRIANGULAR_FACTOR_H
#define DSL_PASSES_LINEAR_TRIANGULAR_FACTOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The residuals `Σ columns[j][row] · p[j] + columns[count][row]` on some rows. */
typedef struct {
    double *const *columns;
    int count;
    const int32_t *rows; /* NULL for all */
    int32_t row_count;
} Residuals;

size_t factor_scratch_cells(int count);

/* Finds a `centre` near the least-squares p, and an upper triangle R of order count + 1, row by row, such
 * that for every p the residuals' sum of squares is |R · (p - centre, 1)|². Returns false if the data is too
 * large or too odd for that to be finite. */
bool factor_residuals(Residuals residuals, double *centre, double *factor, double *scratch);

/* Writes the upper triangle R, row by row, for which Rᵀ·R is the columns' cross-product. */
void factor_columns(double *const *columns, int count, int32_t rows, double *factor, double *scratch);

#endif
