#include "sampler/nuts/warmup/spectrum.h"

#include <math.h>
#include <string.h>

#include "lib/base/memory.h"
#include "sampler/nuts/warmup/costs.h"
#include "sampler/nuts/warmup/vectors.h"

enum { FEWEST_DRAWS = 3, POWER_ITERATIONS = 2, SPARE_DIRECTIONS = 4 };

/* Added to the diagonal of both scatters, so that a direction that neither has seen gets the eigenvalue 1. */
static const double RIDGE = 1e-5;

/* Past this, single precision could not hold a direction well enough to stretch it. */
static const double MOST_EIGENVALUE = 1e9;

/* The spread of the draws times that of the gradients is 1 in each direction of a normal target, and more
 * where the target bends or narrows. The geometric mean then gives trajectories that turn long before they
 * have crossed it, so such a direction is stretched by this power of the product too. */
static const double LEAN_TO_DRAWS = 0.3;

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

size_t spectrum_basis_size(const SpectrumSettings *settings, size_t dimension, size_t draws)
{
    size_t size = least(dimension, settings->most_rank + SPARE_DIRECTIONS);
    if (size == dimension && draws > dimension)
        return size;
    return least(size, draws / 2);
}

bool spectrum_init(Spectrum *spectrum, size_t dimension, size_t most_draws, size_t most_basis, bool is_dense)
{
    size_t n = dimension, m = most_draws, b = most_basis, total = 0;
    *spectrum = (Spectrum){.dimension = dimension};
    const struct {
        double **array;
        size_t size;
    } parts[] = {{&spectrum->positions, n * m},
                 {&spectrum->gradients, n * m},
                 {&spectrum->sums, n * m},
                 {&spectrum->variances, n},
                 {&spectrum->factors, n},
                 {&spectrum->basis, n * b},
                 {&spectrum->directions, n * b},
                 {&spectrum->projected, b * m},
                 {&spectrum->squares[0], b * b + 1},
                 {&spectrum->squares[1], b * b + 1},
                 {&spectrum->squares[2], b * b + 1},
                 {&spectrum->values, b},
                 {&spectrum->kept, b},
                 {&spectrum->workspace, eigen_scratch_size(b)},
                 {&spectrum->dense, is_dense ? n * n : 0}};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        total += padded_to(parts[i].size, BLOCK);
    /* Aligned, since a BLAS may round differently at different addresses. */
    double *next = spectrum->memory = mem_aligned_untouched(total, sizeof(double));
    for (size_t i = 0; next && i < sizeof parts / sizeof *parts; i++) {
        *parts[i].array = next;
        next += padded_to(parts[i].size, BLOCK);
    }
    return spectrum->memory != NULL;
}

void spectrum_release(Spectrum *spectrum)
{
    mem_free(spectrum->memory);
}

/* ---- The diagonal ---- */

static void add_up_squares(double *squares, const double *matrix, size_t rows, size_t columns)
{
    memset(squares, 0, rows * sizeof *squares);
    for (size_t j = 0; j < columns; j++)
        vector_add_squares(squares, matrix + j * rows, rows);
}

static void scale_rows(double *matrix, const double *factors, size_t rows, size_t columns)
{
    for (size_t j = 0; j < columns; j++)
        vector_multiply(matrix + j * rows, matrix + j * rows, factors, rows);
}

/* Finds D², and leaves D⁻¹x and D g. A coordinate that has no estimate keeps the scale that it has. */
static void rescale(const Spectrum *spectrum, size_t draws, const Metric *metric)
{
    size_t n = spectrum->dimension, stride = metric->kind == PMJIT_METRIC_DENSE ? n + 1 : 1;
    double *variances = spectrum->variances, *factors = spectrum->factors;
    add_up_squares(variances, spectrum->positions, n, draws);
    add_up_squares(factors, spectrum->gradients, n, draws);
    for (size_t i = 0; i < n; i++) {
        variances[i] = usable_variance(sqrt(variances[i] / factors[i]), metric->inverse_mass[i * stride]);
        factors[i] = sqrt(variances[i]);
    }
    scale_rows(spectrum->gradients, factors, n, draws);
    for (size_t i = 0; i < n; i++)
        factors[i] = 1 / factors[i];
    scale_rows(spectrum->positions, factors, n, draws);
}

/* ---- The basis ---- */

/* Subspace iteration, from sums that are spread over the window. Returns how many directions there are. */
static size_t find_basis(const Spectrum *spectrum, size_t draws, size_t size)
{
    size_t n = spectrum->dimension;
    double *sums = spectrum->sums, *basis = spectrum->basis;
    vector_combine(sums, spectrum->positions, 1, spectrum->gradients, n * draws);
    for (size_t k = 0; k < size; k++)
        memcpy(basis + k * n, sums + k * draws / size * n, n * sizeof *basis);
    size = orthonormalise(basis, n, size);
    for (int i = 0; i < POWER_ITERATIONS && size > 0; i++) {
        set_to_product(spectrum->projected, draws, size, n, MATRIX_TRANSPOSE_A, sums, basis);
        set_to_product(basis, n, size, draws, 0, sums, spectrum->projected);
        size = orthonormalise(basis, n, size);
    }
    return size;
}

/* A basis as large as the space is left out. */
static void find_scatter(const Spectrum *spectrum, const double *matrix, size_t draws, size_t size,
                         double *scatter)
{
    size_t n = spectrum->dimension;
    if (size < n) {
        set_to_product(spectrum->projected, size, draws, n, MATRIX_TRANSPOSE_A, spectrum->basis, matrix);
        matrix = spectrum->projected;
    }
    set_to_product(scatter, size, size, draws, MATRIX_TRANSPOSE_B, matrix, matrix);
    for (size_t i = 0; i < size; i++)
        scatter[i * (size + 1)] += RIDGE + 1e-14 * scatter[i * (size + 1)];
}

/* ---- The fit within the basis ---- */

static bool is_well_sampled(const Spectrum *spectrum, size_t draws, size_t size)
{
    return size == spectrum->dimension && draws >= 4 * size;
}

/* With the gradients' scatter L Lᵀ and the draws' C, the mean is L⁻ᵀ (Lᵀ C L)^½ L⁻¹. Leaves its eigenvectors
 * in the first square, and its eigenvalues in `values`. */
static bool decompose_geometric_mean(const Spectrum *spectrum, size_t draws, size_t size)
{
    double *a = spectrum->squares[0], *b = spectrum->squares[1], *factor = spectrum->squares[2];
    int64_t order = (int64_t)size;
    find_scatter(spectrum, spectrum->gradients, draws, size, a);
    matrix_cholesky(order, 0, 0, 0, a, NULL, factor, NULL);
    if (factor[size * size] == 0)
        return false;
    find_scatter(spectrum, spectrum->positions, draws, size, a);
    set_to_product(b, size, size, size, 0, a, factor);
    set_to_product(a, size, size, size, MATRIX_TRANSPOSE_A, factor, b);
    if (!eigen_decompose(a, size, spectrum->values, spectrum->workspace))
        return false;
    for (size_t j = 0; j < size; j++) {
        double root = sqrt(sqrt(fmax(spectrum->values[j], 1e-15 * spectrum->values[size - 1])));
        if (is_well_sampled(spectrum, draws, size))
            root *= pow(fmax(1, root * root / (double)draws), LEAN_TO_DRAWS);
        for (size_t i = 0; i < size; i++)
            a[i + j * size] *= root;
    }
    matrix_solve_lower(order, order, 0, MATRIX_TRANSPOSE_A, factor, a, b, NULL);
    set_to_product(a, size, size, size, MATRIX_TRANSPOSE_B, b, b);
    return eigen_decompose(a, size, spectrum->values, spectrum->workspace);
}

/* About as far from 1 as chance puts eigenvalues, for a target that is some way from normal. */
static double noise_cutoff(size_t dimension, size_t draws)
{
    return fmin(3, exp(1.2 * sqrt((double)dimension / (double)draws)));
}

/* Takes the eigenvalues that are furthest from 1, into `kept` and `directions`. Returns how many. */
static size_t keep_extremes(const Spectrum *spectrum, size_t size, size_t most, double cutoff)
{
    size_t n = spectrum->dimension, rank = 0, low = 0, high = size;
    double *vectors = size < n ? spectrum->squares[1] : spectrum->directions;
    for (; rank < least(size, most); rank++) {
        double squeeze = 1 / fmax(spectrum->values[low], 1 / MOST_EIGENVALUE);
        double stretch = fmin(spectrum->values[high - 1], MOST_EIGENVALUE);
        if (fmax(squeeze, stretch) < cutoff)
            break;
        spectrum->kept[rank] = squeeze > stretch ? 1 / squeeze : stretch;
        size_t index = squeeze > stretch ? low++ : --high;
        memcpy(vectors + rank * size, spectrum->squares[0] + index * size, size * sizeof *vectors);
    }
    if (size < n)
        set_to_product(spectrum->directions, n, rank, size, 0, spectrum->basis, vectors);
    return rank;
}

/* ---- The metric ---- */

static MetricParts as_dense(const Spectrum *spectrum, size_t rank)
{
    size_t n = spectrum->dimension;
    double *dense = spectrum->dense, *stretched = spectrum->basis, *scales = spectrum->factors;
    for (size_t k = 0; k < rank; k++) {
        for (size_t i = 0; i < n; i++)
            stretched[i + k * n] = (spectrum->kept[k] - 1) * spectrum->directions[i + k * n];
    }
    set_to_product(dense, n, n, rank, MATRIX_TRANSPOSE_B, stretched, spectrum->directions);
    for (size_t i = 0; i < n; i++)
        scales[i] = sqrt(spectrum->variances[i]);
    for (size_t j = 0; j < n; j++) {
        for (size_t i = j; i < n; i++)
            dense[j + i * n] = dense[i + j * n] = (dense[i + j * n] + (i == j)) * scales[i] * scales[j];
    }
    return (MetricParts){.kind = PMJIT_METRIC_DENSE, .inverse_mass = dense};
}

bool spectrum_fit(const Spectrum *spectrum, const SpectrumSettings *settings, const History *history,
                  size_t draws, Metric *metric)
{
    if (draws < FEWEST_DRAWS)
        return false;
    size_t n = spectrum->dimension, size = spectrum_basis_size(settings, n, draws), rank = 0;
    draw_history_centre(history, draws, spectrum->positions, spectrum->gradients);
    rescale(spectrum, draws, metric);
    if (size < n)
        size = find_basis(spectrum, draws, size);
    double cutoff = settings->cutoff > 0 ? settings->cutoff : noise_cutoff(n, draws);
    if (size > 0 && decompose_geometric_mean(spectrum, draws, size))
        rank = keep_extremes(spectrum, size, settings->most_rank, cutoff);
    if (settings->kind == PMJIT_METRIC_DENSE ||
        (settings->kind == PMJIT_METRIC_AUTOMATIC && dense_is_cheaper(n, rank)))
        return metric_set(metric, as_dense(spectrum, rank));
    return metric_set(metric, (MetricParts){PMJIT_METRIC_LOW_RANK, spectrum->variances, rank, spectrum->kept,
                                            spectrum->directions});
}
