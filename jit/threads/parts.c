#include "jit/threads/parts.h"

#include <string.h>

#include "jit/threads/crew.h"
#include "lib/math/matrix/matrix.h"
#include "lib/math/matrix/product.h"

typedef struct {
    void *workspace;
    const double *input, *direction;
    double *output, *sums;
    PartFunction function;
    int64_t sum_cells;
} MapJob;

static void run_map_part(const void *object, int64_t part)
{
    const MapJob *job = object;
    double *sums = memset(job->sums + part * job->sum_cells, 0, (size_t)job->sum_cells * sizeof *sums);
    job->function(job->workspace, job->input, job->output, job->direction, part, sums);
}

void map_in_parts(void *workspace, const double *input, double *output, const double *direction,
                  PartFunction function, int64_t count, double *sums, int64_t sum_cells)
{
    MapJob job = {workspace, input, direction, output, sums, function, sum_cells};
    crew_run(*(Crew **)workspace, run_map_part, &job, count);
    for (int64_t part = 1; part < count; part++) {
        for (int64_t i = 0; i < sum_cells; i++)
            sums[i] += sums[part * sum_cells + i];
    }
}

typedef struct {
    Product whole;
    int64_t rows; /* in a part */
} ProductJob;

static void run_product_part(const void *object, int64_t part)
{
    const ProductJob *job = object;
    Product product = job->whole;
    int64_t first = part * job->rows;
    product.m = product.m - first < job->rows ? product.m - first : job->rows;
    product.a = view_from(product.a, first, 0);
    product.c += first;
    product_add(&product);
}

void product_in_parts(int64_t m, int64_t count, int64_t k, int64_t flags, const double *a, const double *b,
                      double *c, void *workspace)
{
    enum { GRAIN = 4 }; /* the rows that a kernel takes at once */
    int64_t rows = ((m + count - 1) / count + GRAIN - 1) / GRAIN * GRAIN;
    ProductJob job = {product_from_arguments(m, 1, k, flags & ~(MATRIX_A_IS_LOWER | MATRIX_LOWER), a, b, c),
                      rows};
    crew_run(*(Crew **)workspace, run_product_part, &job, (m + rows - 1) / rows);
}
