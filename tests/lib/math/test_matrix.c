/* The matrix kernels against their definitions, at sizes on both sides of every crossover. */
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "lib/math/matrix/matrix.h"
#include "lib/math/matrix/product.h"
#include "tests/support/suite.h"

static const int64_t SIZES[] = {0, 1, 2, 3, 7, 8, 9, 17, 35, 70};

/* Exactly as long as asked, so that a sanitizer sees any step outside. */
static double *random_cells(int64_t count)
{
    double *cells = malloc((size_t)(count ? count : 1) * sizeof *cells);
    for (int64_t i = 0; i < count; i++)
        cells[i] = 2 * drand48() - 1;
    return cells;
}

static double *copy_of(const double *cells, int64_t count)
{
    return memcpy(random_cells(count), cells, (size_t)count * sizeof *cells);
}

static void fill_above_diagonal(double *a, int64_t m, double value)
{
    for (int64_t j = 0; j < m; j++)
        for (int64_t i = 0; i < j; i++)
            a[i + j * m] = value;
}

/* Cell (i, j) of op(A), which is rows×columns. */
static double at(const double *a, int64_t rows, int64_t columns, bool transposed, int64_t i, int64_t j)
{
    return transposed ? a[j + i * columns] : a[i + j * rows];
}

static void define_product(int64_t m, int64_t n, int64_t k, int64_t flags, const double *a, const double *b,
                           double *c)
{
    for (int64_t j = 0; j < n; j++)
        for (int64_t i = flags & MATRIX_LOWER ? j : 0; i < m; i++)
            for (int64_t l = 0; l < k; l++)
                c[i + j * m] += (flags & MATRIX_NEGATE ? -1 : 1) *
                                at(a, m, k, flags & MATRIX_TRANSPOSE_A, i, l) *
                                at(b, k, n, flags & MATRIX_TRANSPOSE_B, l, j);
}

static int64_t differences(const double *found, const double *wanted, int64_t count)
{
    int64_t total = 0;
    for (int64_t i = 0; i < count; i++)
        total += !(fabs(found[i] - wanted[i]) < 1e-11);
    return total;
}

/* Whether op(A) · op(B) is `wanted`. */
static bool multiplies_to(int64_t m, int64_t n, int64_t k, int64_t flags, const double *a, const double *b,
                          const double *wanted)
{
    double *product = calloc((size_t)(m * n + 1), sizeof *product);
    define_product(m, n, k, flags, a, b, product);
    bool same = differences(product, wanted, m * n) == 0;
    free(product);
    return same;
}

static Fill fill_of(bool is_lower, bool transposed)
{
    return !is_lower ? FILL_ALL : transposed ? FILL_UPPER : FILL_LOWER;
}

static void check_product(int64_t m, int64_t n, int64_t k, int64_t flags)
{
    if ((flags & MATRIX_LOWER && m != n) || (flags & MATRIX_A_IS_LOWER && m != k) ||
        (flags & MATRIX_B_IS_LOWER && n != k) || flags & (MATRIX_HALVE_DIAGONAL | MATRIX_FROM_RIGHT))
        return;
    double *a = random_cells(m * k), *b = random_cells(k * n), *c = random_cells(m * n);
    double *wanted = copy_of(c, m * n), *narrow = copy_of(c, m * n);
    if (flags & MATRIX_A_IS_LOWER)
        fill_above_diagonal(a, k, 0);
    if (flags & MATRIX_B_IS_LOWER)
        fill_above_diagonal(b, k, 0);
    bool ta = flags & MATRIX_TRANSPOSE_A, tb = flags & MATRIX_TRANSPOSE_B;
    /* With AVX-512, large products would not otherwise meet the narrow tiles. */
    (tiles_available() ? narrow_tiles_product : product_add)(
        &(Product){m, n, k, flags & MATRIX_NEGATE ? -1 : 1, view_of(a, ta ? k : m, ta),
                   view_of(b, tb ? n : k, tb), narrow, m, fill_of(flags & MATRIX_A_IS_LOWER, ta),
                   fill_of(flags & MATRIX_B_IS_LOWER, tb), flags & MATRIX_LOWER, 0});
    matrix_product(m, n, k, flags, a, b, c, NULL);
    define_product(m, n, k, flags, a, b, wanted);
    if (differences(c, wanted, m * n) || differences(narrow, wanted, m * n))
        ck_abort_msg("product %ld×%ld×%ld, flags %ld", m, k, n, flags);
    free(a), free(b), free(c), free(wanted), free(narrow);
}

START_TEST(products_with_every_flag)
{
    for (int n = 0; n < COUNT(SIZES); n++)
        for (int k = 0; k < COUNT(SIZES); k++)
            for (int64_t flags = 0; flags < 2 * MATRIX_B_IS_LOWER; flags++)
                check_product(SIZES[_i], SIZES[n], SIZES[k], flags);
}
END_TEST

START_TEST(products_of_several_blocks)
{
    check_product(9, 261, 517, MATRIX_TRANSPOSE_A);
    check_product(261, 5, 261, MATRIX_A_IS_LOWER);
    check_product(261, 5, 261, MATRIX_A_IS_LOWER | MATRIX_TRANSPOSE_A);
    check_product(5, 261, 261, MATRIX_B_IS_LOWER);
    check_product(5, 261, 261, MATRIX_B_IS_LOWER | MATRIX_TRANSPOSE_B);
    check_product(261, 261, 3, MATRIX_LOWER);
    check_product(301, 301, 33, MATRIX_LOWER | MATRIX_TRANSPOSE_B);
    check_product(54, 1, 1536, 0);
    check_product(1536, 1, 54, MATRIX_TRANSPOSE_A);
    check_product(2049, 1, 9, 0);
    check_product(9, 1, 2049, MATRIX_TRANSPOSE_A);
}
END_TEST

/* A CPU without AVX2 sends OpenBLAS the thin products too. */
START_TEST(blas_takes_every_shape)
{
    for (int code = 0; code < 3 * 3 * 3 * 4; code++) {
        int64_t m = 1 + code % 3, n = 1 + code / 3 % 3, k = 1 + code / 9 % 3, flags = code / 27;
        bool ta = flags & MATRIX_TRANSPOSE_A, tb = flags & MATRIX_TRANSPOSE_B;
        double *a = random_cells(m * k), *b = random_cells(k * n), c[9] = {0};
        blas_product(&(Product){m, n, k, 1, view_of(a, ta ? k : m, ta), view_of(b, tb ? n : k, tb), c, m,
                                FILL_ALL, FILL_ALL, false, 0});
        ck_assert(multiplies_to(m, n, k, flags, a, b, c));
        free(a), free(b);
    }
}
END_TEST

START_TEST(sums)
{
    const double a[] = {1, 2, 3, 4, 5, 6};
    double wide[6] = {10}, square[] = {10, 10, 10, 10};
    matrix_add(2, 3, 0, MATRIX_TRANSPOSE_A, a, NULL, wide, NULL);
    ck_assert(!differences(wide, (double[]){11, 4, 2, 5, 3, 6}, 6));
    matrix_add(2, 2, 0, MATRIX_NEGATE | MATRIX_LOWER | MATRIX_HALVE_DIAGONAL, a, NULL, square, NULL);
    ck_assert(!differences(square, (double[]){9.5, 8, 10, 8}, 4));
}
END_TEST

static double *random_factor(int64_t m)
{
    double *l = random_cells(m * m);
    fill_above_diagonal(l, m, 0);
    for (int64_t j = 0; j < m; j++)
        l[j + j * m] += 2 + sqrt((double)m);
    return l;
}

static const int64_t ORDERS[] = {0, 1, 2, 3, 4, 5, 7, 8, 9, 11, 16, 17, 33, 100, 201};

START_TEST(cholesky_recovers_a_factor)
{
    int64_t m = ORDERS[_i];
    double *l = random_factor(m), *a = calloc((size_t)(m * m + 1), sizeof *a), *c = random_cells(m * m + 1);
    define_product(m, m, m, MATRIX_TRANSPOSE_B, l, l, a);
    fill_above_diagonal(a, m, NAN);
    matrix_cholesky(m, 0, 0, 0, a, NULL, c, NULL);
    ck_assert(c[m * m] == 1 && !differences(c, l, m * m));

    const double spoilers[] = {NAN, INFINITY, -INFINITY, -1e6};
    for (int trial = 0; m > 0 && trial < 3 * COUNT(spoilers); trial++) {
        int64_t cell = (int64_t[]){0, m - 1, m * m - 1}[trial % 3];
        double held = a[cell];
        a[cell] = spoilers[trial / 3];
        matrix_cholesky(m, 0, 0, 0, a, NULL, c, NULL);
        a[cell] = held;
        ck_assert(c[m * m] == 0 && multiplies_to(m, m, m, 0, c, l, l));
    }
    free(l), free(a), free(c);
}
END_TEST

START_TEST(triangular_solves_multiply_back)
{
    int64_t order = ORDERS[_i];
    double *l = random_factor(order), *untidy = copy_of(l, order * order);
    fill_above_diagonal(untidy, order, NAN);
    for (int size = 0; size < COUNT(SIZES); size++) {
        for (int64_t transposed = 0; transposed <= MATRIX_TRANSPOSE_A; transposed++) {
            int64_t count = SIZES[size];
            double *b = random_cells(order * count), *x = random_cells(order * count);
            matrix_solve_lower(order, count, 0, transposed, untidy, b, x, NULL);
            ck_assert(multiplies_to(order, count, order, transposed, l, x, b));
            if (tiles_available() && order && order <= TILES_DEPTH) {
                memcpy(x, b, (size_t)(order * count) * sizeof *x);
                narrow_tiles_solve(
                    &(System){order, count, view_of(untidy, order, transposed), transposed, x, 1, order, 0});
                ck_assert(multiplies_to(order, count, order, transposed, l, x, b));
            }
            matrix_solve_lower(count, order, 0, transposed | MATRIX_FROM_RIGHT, untidy, b, x, NULL);
            ck_assert(multiplies_to(count, order, order, transposed ? MATRIX_TRANSPOSE_B : 0, x, l, b));
            free(b), free(x);
        }
    }
    free(l), free(untidy);
}
END_TEST

START_TEST(a_solve_of_a_triangle_is_the_triangle_of_the_solve)
{
    int64_t m = ORDERS[_i];
    double *l = random_factor(m), *b = random_cells(m * m), *x = random_cells(m * m),
           *wanted = random_cells(m * m);
    for (int64_t transposed = 0; transposed <= MATRIX_TRANSPOSE_A; transposed++) {
        fill_above_diagonal(b, m, 0);
        matrix_solve_lower(m, m, 0, transposed, l, b, wanted, NULL);
        fill_above_diagonal(wanted, m, 0);
        fill_above_diagonal(b, m, NAN);
        matrix_solve_lower(m, m, 0, transposed | MATRIX_LOWER, l, b, x, NULL);
        ck_assert(!differences(x, wanted, m * m));
    }
    free(l), free(b), free(x), free(wanted);
}
END_TEST

/* The adjoint of L·Lᵀ's lower triangle, G, gives L the adjoint (G + Gᵀ)·L. The kernel must undo that. */
START_TEST(the_cholesky_adjoint_undoes_that_of_the_square)
{
    int64_t m = ORDERS[_i / 2], flags = (int64_t)(_i % 2) << MATRIX_BLAS_FROM_SHIFT;
    double *l = random_factor(m), *g = random_cells(m * m), *b = calloc((size_t)(m * m + 1), sizeof *b);
    double *c = random_cells(m * m), *wanted = copy_of(c, m * m), *scratch = random_cells(m * m);
    fill_above_diagonal(g, m, 0);
    define_product(m, m, m, 0, g, l, b);
    define_product(m, m, m, MATRIX_TRANSPOSE_A, g, l, b);
    fill_above_diagonal(b, m, NAN);
    matrix_cholesky_adjoint(m, 0, 0, flags, l, b, c, scratch);
    for (int64_t cell = 0; cell < m * m; cell++)
        wanted[cell] += g[cell];
    ck_assert(!differences(c, wanted, m * m));
    free(l), free(g), free(b), free(c), free(wanted), free(scratch);
}
END_TEST

static void swap_rows(double *a, int64_t m, int64_t first, int64_t second)
{
    for (int64_t j = 0; j < m; j++) {
        double held = a[first + j * m];
        a[first + j * m] = a[second + j * m];
        a[second + j * m] = held;
    }
}

START_TEST(general_matrices)
{
    int64_t m = ORDERS[_i];
    double *l = random_factor(m), *u = random_factor(m), *a = calloc((size_t)(m * m + 1), sizeof *a);
    double *b = random_cells(3 * m), *x = random_cells(3 * m), *inverse = random_cells(m * m);
    double *scratch = random_cells(m * (m + 1)), logdet, wanted = 0;
    define_product(m, m, m, MATRIX_TRANSPOSE_B, l, u, a);
    for (int64_t j = 0; j < m; j++)
        wanted += log(l[j + j * m] * u[j + j * m]);
    if (m > 2) {
        swap_rows(a, m, 0, m - 1);
        matrix_logdet(m, 0, 0, 0, a, NULL, &logdet, scratch);
        ck_assert(isnan(logdet));
        swap_rows(a, m, 0, 1);
    }
    matrix_logdet(m, 0, 0, 0, a, NULL, &logdet, scratch);
    ck_assert_double_eq_tol(logdet, wanted, 1e-10);
    for (int64_t flags = 0; flags <= MATRIX_TRANSPOSE_A; flags++) {
        matrix_solve(m, 3, 0, flags, a, b, x, scratch);
        ck_assert(multiplies_to(m, 3, m, flags, a, x, b));
    }
    matrix_inverse_transpose(m, 0, 0, 0, a, NULL, inverse, scratch);
    ck_assert(multiplies_to(m, 3, m, 0, inverse, b, x));

    if (m > 0) {
        memset(a, 0, (size_t)m * sizeof *a);
        matrix_logdet(m, 0, 0, 0, a, NULL, &logdet, scratch);
        matrix_solve(m, 3, 0, 0, a, b, x, scratch);
        matrix_inverse_transpose(m, 0, 0, 0, a, NULL, inverse, scratch);
        ck_assert(logdet == -INFINITY && isnan(x[0]) && isnan(x[3 * m - 1]) && isnan(inverse[m * m - 1]));
        a[0] = NAN;
        matrix_logdet(m, 0, 0, 0, a, NULL, &logdet, scratch);
        ck_assert(isnan(logdet));
    }
    free(l), free(u), free(a), free(b), free(x), free(inverse), free(scratch);
}
END_TEST

enum { SHARED_ORDER = 32, SHARED_CELLS = SHARED_ORDER * SHARED_ORDER };

typedef struct {
    pthread_t thread;
    double *a, square[SHARED_CELLS];
    int wrong;
} Worker;

static void *square_repeatedly(void *argument)
{
    Worker *worker = argument;
    for (int round = 0; round < 20000; round++) {
        double c[SHARED_CELLS] = {0};
        matrix_product(SHARED_ORDER, SHARED_ORDER, SHARED_ORDER, 0, worker->a, worker->a, c, NULL);
        worker->wrong += differences(c, worker->square, SHARED_CELLS) != 0;
    }
    return NULL;
}

/* Without the lock in blas.c, some of these products read another thread's operands. */
START_TEST(threads_do_not_share_buffers)
{
    Worker workers[4] = {0};
    for (Worker *w = workers; w < workers + COUNT(workers); w++) {
        w->a = random_cells(SHARED_CELLS);
        define_product(SHARED_ORDER, SHARED_ORDER, SHARED_ORDER, 0, w->a, w->a, w->square);
        ck_assert_int_eq(pthread_create(&w->thread, NULL, square_repeatedly, w), 0);
    }
    for (Worker *w = workers; w < workers + COUNT(workers); w++) {
        pthread_join(w->thread, NULL);
        ck_assert_int_eq(w->wrong, 0);
        free(w->a);
    }
}
END_TEST

Suite *test_suite(void)
{
    srand48(1);
    TCase *cases = tcase_create("matrix");
    tcase_add_loop_test(cases, products_with_every_flag, 0, COUNT(SIZES));
    tcase_add_test(cases, products_of_several_blocks);
    tcase_add_test(cases, blas_takes_every_shape);
    tcase_add_test(cases, sums);
    tcase_add_loop_test(cases, cholesky_recovers_a_factor, 0, COUNT(ORDERS));
    tcase_add_loop_test(cases, triangular_solves_multiply_back, 0, COUNT(ORDERS));
    tcase_add_loop_test(cases, a_solve_of_a_triangle_is_the_triangle_of_the_solve, 0, COUNT(ORDERS));
    tcase_add_loop_test(cases, the_cholesky_adjoint_undoes_that_of_the_square, 0, 2 * COUNT(ORDERS));
    tcase_add_loop_test(cases, general_matrices, 0, COUNT(ORDERS));
    tcase_add_test(cases, threads_do_not_share_buffers);
    Suite *suite = suite_create("matrix");
    suite_add_tcase(suite, cases);
    return suite;
}
