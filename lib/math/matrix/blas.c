/* Products by our private copy of OpenBLAS, and the lock that makes that copy safe for threads. */
#include <cblas.h>
#include <pthread.h>
#include <strings.h>

#include "lib/math/matrix/product.h"

/* OpenBLAS hands out work buffers from one table. Debian's serial build does not lock it, so two threads get
 * the same buffer and both get wrong answers. The linker's --wrap sends its calls through here. Only the
 * handing out is serial; the arithmetic is not. */
static pthread_mutex_t buffer_table = PTHREAD_MUTEX_INITIALIZER;

/* Debian's table holds 128 buffers, and past its end OpenBLAS prints a warning, so further threads wait.
 * No routine that we call holds two buffers at once. */
enum { MAX_BUFFERS = 128 };
static pthread_cond_t buffer_returned = PTHREAD_COND_INITIALIZER;
static int buffers_lent;

void *__real_blas_memory_alloc(int position);
void __real_blas_memory_free(void *buffer);
void *__wrap_blas_memory_alloc(int position);
void __wrap_blas_memory_free(void *buffer);

void *__wrap_blas_memory_alloc(int position)
{
    pthread_mutex_lock(&buffer_table);
    while (buffers_lent == MAX_BUFFERS)
        pthread_cond_wait(&buffer_returned, &buffer_table);
    buffers_lent++;
    void *buffer = __real_blas_memory_alloc(position);
    pthread_mutex_unlock(&buffer_table);
    return buffer;
}

void __wrap_blas_memory_free(void *buffer)
{
    pthread_mutex_lock(&buffer_table);
    __real_blas_memory_free(buffer);
    buffers_lent--;
    pthread_cond_signal(&buffer_returned);
    pthread_mutex_unlock(&buffer_table);
}

bool blas_is_modern(void)
{
    static const char *const fallbacks[] = {"Prescott", "Katmai", "Nehalem", "Sandybridge", "Barcelona"};
    for (size_t i = 0; i < sizeof fallbacks / sizeof *fallbacks; i++)
        if (strcasecmp(openblas_get_corename(), fallbacks[i]) == 0)
            return false;
    return true;
}

/* A view as BLAS describes it. */
typedef struct {
    bool transposed;
    blasint leading;
} Layout;

static Layout layout_of(View view, int64_t rows)
{
    bool transposed = view.down != 1 || view.across < rows;
    return (Layout){transposed, (blasint)(transposed ? view.down : view.across)};
}

static CBLAS_TRANSPOSE operation(Layout layout)
{
    return layout.transposed ? CblasTrans : CblasNoTrans;
}

/* y += sign · A (m×k) · x */
static void add_matrix_vector(int64_t m, int64_t k, double sign, View a, View x, double *y, int64_t y_step)
{
    Layout layout = layout_of(a, m);
    cblas_dgemv(CblasColMajor, operation(layout), (blasint)(layout.transposed ? k : m),
                (blasint)(layout.transposed ? m : k), sign, a.cells, layout.leading, x.cells, (blasint)x.down,
                1, y, (blasint)y_step);
}

void blas_product(const Product *p)
{
    if (p->m == 1 && p->n == 1) {
        *p->c += p->sign *
                 cblas_ddot((blasint)p->k, p->a.cells, (blasint)p->a.across, p->b.cells, (blasint)p->b.down);
    } else if (p->n == 1) {
        add_matrix_vector(p->m, p->k, p->sign, p->a, p->b, p->c, 1);
    } else if (p->m == 1) {
        add_matrix_vector(p->n, p->k, p->sign, view_transposed(p->b), view_transposed(p->a), p->c,
                          p->c_across);
    } else {
        Layout a = layout_of(p->a, p->m), b = layout_of(p->b, p->k);
        cblas_dgemm(CblasColMajor, operation(a), operation(b), (blasint)p->m, (blasint)p->n, (blasint)p->k,
                    p->sign, p->a.cells, a.leading, p->b.cells, b.leading, 1, p->c, (blasint)p->c_across);
    }
}
