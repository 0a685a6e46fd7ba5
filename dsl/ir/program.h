/* The IR: a list of operations over buffers of doubles. Each operation is a table of rows.
 *
 *  - A map runs one scalar graph on each row. The graph reads data columns and buffer cells, and its
 *    results are stored in cells or added to them.
 *  - A matrix operation calls one kernel of lib/math/matrix/matrix.h or lib/host/kernels.h for each row.
 *  - A scan is a run of neighbouring operations whose rows are spread over numbered steps. For each step in
 *    turn, each of its operations runs the rows that it has there.
 *
 * Nothing nests: the binder has turned loops, however ragged or deep, into rows. Every index is known.
 * No cell is written once it has been read, and none is stored twice, so the rows of an operation (within
 * a step) may run in any order, and a LOAD means the same wherever it stands. */
#ifndef DSL_IR_PROGRAM_H
#define DSL_IR_PROGRAM_H

#include "dsl/ir/walk.h"
#include "lib/base/digest.h"
#include "lib/host/kernels.h"
#include "lib/math/matrix/markov.h"

/* Rows and cells are counted in 32 bits. */
enum { PROGRAM_MAX_CELLS = 2000000000 };

enum {
    BUFFER_INPUT,     /* the point */
    BUFFER_DIRECTION, /* the vector of a Hessian-vector product */
    BUFFER_OUTPUT,    /* the gradient, the product or the draw */
    BUFFER_TARGET,    /* one cell, which the program returns */
    BUFFER_CONSTANTS, /* data that matrix operations read */
    BUFFER_FIRST_TEMPORARY
};

typedef struct {
    int32_t size;
    bool holds_maxima; /* its cells start as -Inf instead of 0 */
} Buffer;

/* How an index moves from row to row: it is 0 in the first. Equal patterns have equal ids. */
typedef struct {
    int32_t stride;
    int32_t rows;     /* 0 if the stride says it all */
    int32_t *offsets; /* for each row */
} Pattern;

enum { PATTERN_UNIFORM, PATTERN_CONSECUTIVE };

/* A whole number for each row. */
typedef struct {
    int32_t base, pattern;
} Index;

typedef struct {
    int32_t buffer;
    Index index;
} Access;

typedef struct {
    int32_t begin, end;
} CellRange;

/* A number for each row, not all the same. Equal columns have equal ids. */
typedef struct {
    int32_t rows;
    double *values;
} Column;

/* WRITE_ADD_LOG adds the logarithm of its value, always to one cell, and only outside scans. */
typedef enum { WRITE_STORE, WRITE_ADD, WRITE_MAX, WRITE_ADD_LOG } WriteKind;

typedef struct {
    WriteKind kind;
    Access to;
    Ref value;
} Write;

/*    id, function, operands */
#define IR_KERNELS(X)                                      \
    X(PRODUCT, matrix_product, 2)                          \
    X(ADD, matrix_add, 1)                                  \
    X(CHOLESKY, matrix_cholesky, 1)                        \
    X(CHOLESKY_ADJOINT, matrix_cholesky_adjoint, 2)        \
    X(SOLVE_LOWER, matrix_solve_lower, 2)                  \
    X(SOLVE, matrix_solve, 2)                              \
    X(LOGDET, matrix_logdet, 1)                            \
    X(INVERSE_TRANSPOSE, matrix_inverse_transpose, 1)      \
    X(MARKOV_CHOLESKY, markov_cholesky, 1)                 \
    X(MARKOV_CHOLESKY_ADJOINT, markov_cholesky_adjoint, 2) \
    X(MARKOV_SQUARES, markov_squares, 2)

/* For these, m counts the cells of the arguments in A and of the result together, and n those of the result.
 * k is where the call's frame starts in BUFFER_CONSTANTS, and the flags are the number of its HostSite. */
#define IR_HOST_KERNELS(X)           \
    X(HOST, host_value, 1)           \
    X(HOST_ADJOINT, host_adjoint, 2) \
    X(HOST_TANGENT, host_tangent, 2) \
    X(HOST_CURVATURE, host_curvature, 2)

#define KERNEL_AS_ENUM(id, function, operands) KERNEL_##id,
typedef enum { IR_HOST_KERNELS(KERNEL_AS_ENUM) IR_KERNELS(KERNEL_AS_ENUM) KERNEL_COUNT } Kernel;

typedef struct {
    const char *name;
    MatrixKernel function;
    int operands;
    HostKernel host; /* in place of `function` */
} KernelInfo;

extern const KernelInfo ir_kernels[KERNEL_COUNT];

enum { MATRIX_A, MATRIX_B, MATRIX_C };

typedef struct {
    Kernel kernel;
    unsigned flags;
    Index sizes[3];     /* m, n and k */
    Access matrices[3]; /* where A, B and C start */
} MatrixCall;

/* The cells in A, B or C, and in the scratch space, at sizes m, n and k. */
int64_t kernel_cells(Kernel kernel, unsigned flags, int matrix, const int64_t sizes[3]);
int64_t kernel_scratch(Kernel kernel, int64_t m);

static inline bool kernel_accumulates(Kernel kernel)
{
    return kernel == KERNEL_PRODUCT || kernel == KERNEL_ADD || kernel == KERNEL_CHOLESKY_ADJOINT ||
           kernel == KERNEL_MARKOV_CHOLESKY_ADJOINT || kernel == KERNEL_HOST_ADJOINT ||
           kernel == KERNEL_HOST_CURVATURE;
}

/* A place in the text that calls a host's function. */
typedef struct {
    const pmjit_function *function;
    Span place;
} HostSite;

typedef struct {
    int32_t rows;
    Span statement;
    int scan;           /* 0 outside any */
    Index step;         /* of each row in the scan; it never falls from one row to the next */
    bool is_derivative; /* the adjoint pass made it */
    bool is_timed;      /* machine code adds its cycles, or its scan's, to its own cell of the direction */
    bool is_matrix;
    MatrixCall call;
    LIST(Write) writes;
} Operation;

typedef LIST(Operation) Operations;

typedef struct {
    int32_t steps;
    bool backwards;
} Scan;

typedef struct {
    Trap trap; /* for all that is done to the program */
    Pool pool;
    Arena arena;   /* for what lasts as long as the program */
    Arena scratch; /* for what a pass needs; mark and release it */
    Graph graph;
    Operations operations;
    LIST(Buffer) buffers;
    LIST(Scan) scans; /* the first is not used */
    LIST(Pattern) patterns;
    LIST(Column) columns;
    DigestMap pattern_ids, column_ids;
    double *constants; /* the cells of BUFFER_CONSTANTS */
    LIST(HostSite) host_sites;
    pmjit_function *host_functions; /* the registry that holds theirs, borrowed from the script */
    int64_t instructions;           /* an estimate of its code, once its footprint has been checked */
} Program;

/* Returns NULL if memory runs out. Call program_begin on it, under its trap, before anything else. */
Program *program_new(void);
void program_begin(Program *program, bool simplifies);
void program_free(Program *program);

void program_check_cells(Program *program, int64_t size); /* against the limits for one buffer */
int32_t program_add_buffer(Program *program, int64_t size);
Access program_add_constants(Program *program, int64_t count); /* for the caller to fill in */
int program_add_scan(Program *program, Scan scan);
unsigned program_host_site(Program *program, HostSite site); /* its number; it is added if it is new */

/* Frees the patterns and columns that no operation uses. */
void program_sweep(Program *program);

/* ---- Indices, columns and loads ---- */

Index index_strided(Program *program, int32_t base, int32_t stride, int32_t rows);

/* Both take over `values`, which come from the program's pool. */
Index index_from(Program *program, int32_t *values, int32_t rows);
Ref column_from(Program *program, double *values, int32_t rows);

static inline int32_t index_at(const Program *program, Index index, int32_t row)
{
    const Pattern *pattern = &program->patterns.items[index.pattern];
    return index.base + (pattern->rows ? pattern->offsets[row] : pattern->stride * row);
}

/* From the lowest cell that any of `rows` rows reaches to the highest. There must be a row. */
CellRange index_range(const Program *program, Index index, int32_t rows);

static inline const double *column_values(const Program *program, const Node *column)
{
    return program->columns.items[column->args[0]].values;
}

static inline Access load_access(const Node *load)
{
    return (Access){load->args[0], {load->args[1], load->args[2]}};
}

static inline bool index_equal(Index a, Index b)
{
    return a.base == b.base && a.pattern == b.pattern;
}

Ref program_load(Program *program, Access access);

/* ---- Operations ---- */

/* A map with the rows, the statement and the place in a scan of `like`, and no writes. */
Operation map_like(const Operation *like);

/* Adds a write. Two that add to the same cells become one. */
void map_write(Program *program, Operation *map, WriteKind kind, Access to, Ref value);

/* The graph of a map, in the scratch arena. Its roots are the values of the writes. */
Walk map_walk(Program *program, const Operation *map);

/* Gives each write the value that `remade` holds for its root, having filled in the rest of `remade`. */
void map_remake(Program *program, Operation *map, const Walk *walk, Ref *remade);

typedef struct {
    int32_t *items;
    int count, capacity;
} BufferList;

/* The buffers that an operation reads or writes, perhaps with repeats, in the scratch arena. */
BufferList operation_reads(Program *program, const Operation *operation);
BufferList operation_writes(Program *program, const Operation *operation);

bool operation_does_read(Program *program, const Operation *operation, int32_t buffer);

/* The one map that writes a buffer, if it is outside scans and only stores each cell in turn; or NULL. */
const Operation *whole_buffer_writer(Program *program, int32_t buffer);

/* Sets `marks`, by buffer, to `mark` for what the operations from `first` up to `end` write. */
void mark_written_buffers(const Program *program, int first, int end, bool *marks, bool mark);

/* The position after the scan that starts at `first`, or after that one operation if it is in none. */
int operations_group_end(const Operations *operations, int first);

/* Keeps the given rows, in that order. */
void operation_select_rows(Program *program, Operation *operation, const int32_t *rows, int32_t count);
void matrix_sizes(const Program *program, const MatrixCall *call, int32_t row, int64_t sizes[3]);

/* ---- Looking at a program ---- */

void program_print(Program *program, Text *out);

/* Raises an internal error, which names `stage`, if the program breaks a rule above. It follows every row
 * and cell, so it is for tests. */
void program_verify(Program *program, const char *stage);

#endif
