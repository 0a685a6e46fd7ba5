/* The rules are those of Giles (2008), and for the Cholesky factor Murray (2016). Φ keeps a lower triangle
 * and halves its diagonal. */
#include "dsl/passes/derive/matrix_derivatives.h"

enum { TA = MATRIX_TRANSPOSE_A, TB = MATRIX_TRANSPOSE_B, PHI = MATRIX_LOWER | MATRIX_HALVE_DIAGONAL };

static const Index ONE = {1, PATTERN_UNIFORM};

/* The operation in hand: its matrices, their partners, and its sizes. */
typedef struct {
    Program *program;
    const Operation *operation;
    Operations *result;
    unsigned flags;
    Access a, b, c, da, db, dc;
    Index m, n, k;
} Rule;

static Rule rule_for(Program *program, const Operation *operation, const int32_t partners[3],
                     Operations *result)
{
    const MatrixCall *call = &operation->call;
    const Access *at = call->matrices;
    return (Rule){program,
                  operation,
                  result,
                  call->flags,
                  at[0],
                  at[1],
                  at[2],
                  {partners[0], at[0].index},
                  {partners[1], at[1].index},
                  {partners[2], at[2].index},
                  call->sizes[0],
                  call->sizes[1],
                  call->sizes[2]};
}

static void call(const Rule *r, MatrixCall what)
{
    Operation operation = map_like(r->operation);
    operation.is_matrix = true;
    operation.call = what;
    POOL_PUSH(&r->program->pool, *r->result, operation);
}

/* Another kernel of the host's function in hand. */
static void call_host(const Rule *r, Kernel kernel, Access a, Access b, Access c)
{
    call(r, (MatrixCall){kernel, r->flags, {r->m, r->n, r->k}, {a, b, c}});
}

/* a + factor · b */
static Index index_plus(const Rule *r, Index a, int32_t factor, Index b)
{
    int32_t *sums = POOL_NEW(&r->program->pool, int32_t, r->operation->rows);
    for (int32_t row = 0; row < r->operation->rows; row++)
        sums[row] = index_at(r->program, a, row) + factor * index_at(r->program, b, row);
    return index_from(r->program, sums, r->operation->rows);
}

static Index cells_in(const Rule *r, Index rows, Index columns)
{
    int32_t *cells = POOL_NEW(&r->program->pool, int32_t, r->operation->rows);
    for (int32_t row = 0; row < r->operation->rows; row++)
        cells[row] = index_at(r->program, rows, row) * index_at(r->program, columns, row);
    return index_from(r->program, cells, r->operation->rows);
}

static Access temporary(const Rule *r, Index rows, Index columns)
{
    int32_t *starts = POOL_NEW(&r->program->pool, int32_t, r->operation->rows);
    int64_t total = 0;
    for (int32_t row = 0; row < r->operation->rows; row++) {
        starts[row] = (int32_t)total;
        total += (int64_t)index_at(r->program, rows, row) * index_at(r->program, columns, row);
    }
    int32_t buffer = program_add_buffer(r->program, total);
    return (Access){buffer, index_from(r->program, starts, r->operation->rows)};
}

/* to (m×n) += op(a) · op(b) */
static void add_product(const Rule *r, Access to, Access a, Access b, unsigned flags, Index m, Index n,
                        Index k)
{
    call(r, (MatrixCall){KERNEL_PRODUCT, flags, {m, n, k}, {a, b, to}});
}

static void add_matrix(const Rule *r, Access to, Access a, unsigned flags, Index m, Index n)
{
    call(r, (MatrixCall){KERNEL_ADD, flags, {m, n}, {a, {0}, to}});
}

static Access solved(const Rule *r, Kernel kernel, Access a, Access b, unsigned flags, Index n)
{
    Access result = temporary(r, r->m, n);
    call(r, (MatrixCall){kernel, flags, {r->m, n}, {a, b, result}});
    return result;
}

static Access square_part(const Rule *r, Access a, unsigned flags, Index order)
{
    Access result = temporary(r, order, order);
    add_matrix(r, result, a, flags, order, order);
    return result;
}

static Access inverse_transpose(const Rule *r)
{
    Access result = temporary(r, r->m, r->m);
    call(r, (MatrixCall){KERNEL_INVERSE_TRANSPOSE, 0, {r->m}, {r->a, {0}, result}});
    return result;
}

/* to += Φ(s + sᵀ) */
static void add_symmetrised(const Rule *r, Access to, Access s)
{
    add_matrix(r, to, s, PHI, r->m, r->m);
    add_matrix(r, to, s, PHI | TA, r->m, r->m);
}

static unsigned moved(unsigned flags, unsigned from, unsigned to)
{
    return flags & from ? to : 0;
}

static void adjoint_of_product(const Rule *r)
{
    unsigned f = r->flags;
    unsigned into_a = moved(f, MATRIX_A_IS_LOWER, MATRIX_LOWER),
             into_b = moved(f, MATRIX_B_IS_LOWER, MATRIX_LOWER);
    if (r->da.buffer && f & TA)
        add_product(r, r->da, r->b, r->dc,
                    into_a | TB | moved(f, TB, TA) | moved(f, MATRIX_B_IS_LOWER, MATRIX_A_IS_LOWER), r->k,
                    r->m, r->n);
    else if (r->da.buffer)
        add_product(r, r->da, r->dc, r->b, into_a | (~f & TB) | (f & MATRIX_B_IS_LOWER), r->m, r->k, r->n);
    if (r->db.buffer && f & TB)
        add_product(r, r->db, r->dc, r->a,
                    into_b | TA | moved(f, TA, TB) | moved(f, MATRIX_A_IS_LOWER, MATRIX_B_IS_LOWER), r->n,
                    r->k, r->m);
    else if (r->db.buffer)
        add_product(r, r->db, r->a, r->dc, into_b | (~f & TA) | (f & MATRIX_A_IS_LOWER), r->k, r->n, r->m);
}

/* T = op(A)⁻ᵀ dC; dB += T; d op(A) -= T Cᵀ */
static void adjoint_of_solve(const Rule *r, Kernel kernel)
{
    Access t = solved(r, kernel, r->a, r->dc, r->flags ^ TA, r->n);
    if (r->db.buffer)
        add_matrix(r, r->db, t, 0, r->m, r->n);
    unsigned flags = TB | MATRIX_NEGATE | (kernel == KERNEL_SOLVE_LOWER ? MATRIX_LOWER : 0) |
                     moved(r->flags, MATRIX_LOWER, MATRIX_A_IS_LOWER | MATRIX_B_IS_LOWER);
    if (r->da.buffer)
        add_product(r, r->da, r->flags & TA ? r->c : t, r->flags & TA ? t : r->c, flags, r->m, r->m, r->n);
}

/* The kernel has left its derivatives after its result. */
static void adjoint_of_squares(const Rule *r)
{
    Access slopes = r->c, adjoints[] = {r->da, r->db};
    int64_t sizes[3];
    matrix_sizes(r->program, &r->operation->call, 0, sizes);
    slopes.index.base++;
    for (int operand = MATRIX_A; operand <= MATRIX_B; operand++) {
        int32_t cells = (int32_t)kernel_cells(KERNEL_MARKOV_SQUARES, r->flags, operand, sizes);
        if (adjoints[operand].buffer)
            add_product(r, adjoints[operand], slopes, r->dc, 0, (Index){.base = cells}, ONE, ONE);
        slopes.index.base += cells;
    }
}

/* The binder and the passes make only these kernels, with none of the flags that the rules themselves bring
 * in. */
void matrix_adjoint(Program *program, const Operation *operation, const int32_t partners[3],
                    Operations *result)
{
    Rule r = rule_for(program, operation, partners, result);
    Kernel kernel = operation->call.kernel;
    if (kernel == KERNEL_PRODUCT)
        adjoint_of_product(&r);
    else if (kernel == KERNEL_SOLVE || kernel == KERNEL_SOLVE_LOWER)
        adjoint_of_solve(&r, kernel);
    else if (kernel == KERNEL_CHOLESKY && r.da.buffer)
        call(&r, (MatrixCall){KERNEL_CHOLESKY_ADJOINT, 0, {r.m}, {r.c, r.dc, r.da}});
    else if (kernel == KERNEL_MARKOV_CHOLESKY && r.da.buffer)
        call(&r, (MatrixCall){KERNEL_MARKOV_CHOLESKY_ADJOINT, 0, {r.m, r.n, r.k}, {r.c, r.dc, r.da}});
    else if (kernel == KERNEL_MARKOV_SQUARES)
        adjoint_of_squares(&r);
    else if (kernel == KERNEL_HOST && r.da.buffer)
        call_host(&r, KERNEL_HOST_ADJOINT, r.a, r.dc, r.da);
    else if (kernel == KERNEL_LOGDET && r.da.buffer)
        add_product(&r, r.da, inverse_transpose(&r), r.dc, 0, cells_in(&r, r.m, r.m), ONE, ONE);
}

/* dC = op(A)⁻¹ (dB - op(dA) C). */
static void tangent_of_solve(const Rule *r, Kernel kernel)
{
    Access right = r->db;
    if (r->da.buffer) {
        Access da = kernel == KERNEL_SOLVE_LOWER ? square_part(r, r->da, MATRIX_LOWER, r->m) : r->da;
        right = temporary(r, r->m, r->n);
        if (r->db.buffer)
            add_matrix(r, right, r->db, 0, r->m, r->n);
        add_product(r, right, da, r->c, MATRIX_NEGATE | (r->flags & TA), r->m, r->n, r->m);
    }
    call(r, (MatrixCall){kernel, r->flags, {r->m, r->n}, {r->a, right, r->dc}});
}

/* dL = L Φ(V + Vᵀ), where V = L⁻¹ Φ(dA) L⁻ᵀ */
static void tangent_of_cholesky(const Rule *r)
{
    Access half = solved(r, KERNEL_SOLVE_LOWER, r->c, square_part(r, r->da, PHI, r->m), 0, r->m);
    Access lower = temporary(r, r->m, r->m);
    add_symmetrised(r, lower, solved(r, KERNEL_SOLVE_LOWER, r->c, half, MATRIX_FROM_RIGHT | TA, r->m));
    add_product(r, r->dc, r->c, lower, MATRIX_A_IS_LOWER | MATRIX_B_IS_LOWER | MATRIX_LOWER, r->m, r->m,
                r->m);
}

/* The kernel adds Φ(M), where Lᵀ M L = P + Pᵀ and P = Φ(Lᵀ B). So dM = L⁻ᵀ (dP + dPᵀ) L⁻¹ - V - Vᵀ, where
 * V = M dL L⁻¹. */
static void tangent_of_cholesky_adjoint(const Rule *r)
{
    Index m = r->m;
    unsigned by_factor = TA | MATRIX_A_IS_LOWER | MATRIX_LOWER;
    Access product = temporary(r, m, m), inner = temporary(r, m, m);
    if (r->db.buffer)
        add_product(r, product, r->a, r->db, by_factor, m, m, m);
    if (r->da.buffer) {
        Access g = temporary(r, m, m);
        call(r, (MatrixCall){KERNEL_CHOLESKY_ADJOINT, 0, {m}, {r->a, r->b, g}});
        add_product(r, product, r->da, r->b, by_factor, m, m, m);
        add_product(r, inner, g, r->da, MATRIX_NEGATE, m, m, m);
        add_product(r, inner, g, r->da, MATRIX_NEGATE | TA, m, m, m);
    }
    add_matrix(r, inner, solved(r, KERNEL_SOLVE_LOWER, r->a, square_part(r, product, PHI, m), TA, m), 0, m,
               m);
    add_symmetrised(r, r->dc, solved(r, KERNEL_SOLVE_LOWER, r->a, inner, MATRIX_FROM_RIGHT, m));
}

/* The kernel adds f′(A)ᵀ B. So dC = f′(A)ᵀ dB + the Hessian of Bᵀ f(A) times dA. */
static void tangent_of_host_adjoint(const Rule *r)
{
    HostSite site = r->program->host_sites.items[r->flags];
    if (r->db.buffer)
        call_host(r, KERNEL_HOST_ADJOINT, r->a, r->db, r->dc);
    if (!r->da.buffer)
        return;
    if (!site.function->addresses[HOST_SECOND])
        trap_fail(&r->program->trap, PMJIT_ERROR_MODEL, site.place,
                  "a Hessian through `%s` needs its second derivative, and it has none\n"
                  "help: register its second derivative with it",
                  site.function->name);
    Index cells = index_plus(r, r->m, -1, r->n);
    Access both = temporary(r, cells, (Index){2, PATTERN_UNIFORM});
    add_matrix(r, both, r->a, 0, cells, ONE);
    add_matrix(r, (Access){both.buffer, index_plus(r, both.index, 1, cells)}, r->da, 0, cells, ONE);
    call_host(r, KERNEL_HOST_CURVATURE, both, r->b, r->dc);
}

void matrix_tangent(Program *program, const Operation *operation, const int32_t partners[3],
                    Operations *result)
{
    Rule r = rule_for(program, operation, partners, result);
    switch (operation->call.kernel) {
    case KERNEL_PRODUCT:
        if (r.da.buffer)
            add_product(&r, r.dc, r.da, r.b, r.flags, r.m, r.n, r.k);
        if (r.db.buffer)
            add_product(&r, r.dc, r.a, r.db, r.flags, r.m, r.n, r.k);
        break;
    case KERNEL_ADD: add_matrix(&r, r.dc, r.da, r.flags, r.m, r.n); break;
    case KERNEL_CHOLESKY: tangent_of_cholesky(&r); break;
    case KERNEL_CHOLESKY_ADJOINT: tangent_of_cholesky_adjoint(&r); break;
    case KERNEL_HOST: call_host(&r, KERNEL_HOST_TANGENT, r.a, r.da, r.dc); break;
    case KERNEL_HOST_ADJOINT: tangent_of_host_adjoint(&r); break;
    case KERNEL_LOGDET:
        add_product(&r, r.dc, inverse_transpose(&r), r.da, 0, ONE, ONE, cells_in(&r, r.m, r.m));
        break;
    case KERNEL_INVERSE_TRANSPOSE: { /* dC = -C dAᵀ C */
        Access half = temporary(&r, r.m, r.m);
        add_product(&r, half, r.c, r.da, TB, r.m, r.m, r.m);
        add_product(&r, r.dc, half, r.c, MATRIX_NEGATE, r.m, r.m, r.m);
        break;
    }
    default: tangent_of_solve(&r, operation->call.kernel);
    }
}
