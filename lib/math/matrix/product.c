/* Chooses how to run a matrix product. The crossovers were measured against OpenBLAS 0.3.21. */
#include "lib/math/matrix/product.h"

enum {
    LOOPS_MAX_WORK = 32, /* multiply-adds below which any set-up costs more than it saves */
    BLAS_FROM = 32,      /* the shortest side at which the packing in OpenBLAS pays */
    TRIANGLE_FACTOR = 9, /* how many times longer it is where tiles can skip half the work */
    LONGEST_RUN = 2048,  /* of adjacent cells, in a matrix that tiles multiply by a vector */
    TRIANGLE_BLOCK = 8,  /* the part of a triangle that is not split further */
};

static void product_by_loops(const Product *p)
{
    for (int64_t j = 0; j < p->n; j++) {
        for (int64_t i = p->lower_only ? j : 0; i < p->m; i++) {
            double sum = 0;
            for (int64_t l = 0; l < p->k; l++)
                sum += view_at(p->a, i, l) * view_at(p->b, l, j);
            p->c[i + j * p->c_across] += p->sign * sum;
        }
    }
}

/* The lower triangle of C is two smaller triangles and a rectangle, which OpenBLAS can take. */
static void product_by_halves(const Product *p)
{
    int64_t half = p->n / 2;
    Product top = *p;
    top.a_fill = top.b_fill = FILL_ALL;
    top.m = top.n = half;
    product_add(&top);

    Product below = top;
    below.m = p->m - half;
    below.a = view_from(p->a, half, 0);
    below.c += half;
    below.lower_only = false;
    product_add(&below);

    Product corner = below;
    corner.n = p->n - half;
    corner.b = view_from(p->b, 0, half);
    corner.c += half * p->c_across;
    corner.lower_only = true;
    product_add(&corner);
}

static bool tiles_win(const Product *p)
{
    if (p->m == 1 || !tiles_available())
        return false;
    if (p->n == 1)
        return p->b.down == 1 && (p->a.down == 1 ? p->m : p->k) <= LONGEST_RUN;
    bool triangle = p->lower_only || p->a_fill != FILL_ALL || p->b_fill != FILL_ALL;
    int64_t side = p->blas_from ? p->blas_from : BLAS_FROM, from = triangle ? TRIANGLE_FACTOR * side : side;
    bool large = p->m >= from && p->n >= from && p->k >= side;
    return !large || !blas_is_modern();
}

void product_add(const Product *p)
{
    if (p->m * p->n * p->k <= LOOPS_MAX_WORK)
        product_by_loops(p);
    else if (tiles_win(p))
        tiles_product(p);
    else if (!p->lower_only)
        blas_product(p);
    else if (p->n > TRIANGLE_BLOCK)
        product_by_halves(p);
    else
        product_by_loops(p);
}
