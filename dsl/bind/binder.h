/* The state of a binding, and its values.
 *
 * An array is lazy: a shape, and one scalar expression for its element, in which axis k stands for the
 * position along the array's axis k. Broadcasting combines expressions and indexing substitutes in them, so
 * work fuses by itself, and is recorded only where it must be: at a term of the target, a long reduction or
 * a matrix operation.
 *
 * A loop is bound in the same way, if it can be: once, with a further axis for its variable. Whatever cannot
 * be done for all turns at once calls give_up, and the loop is then bound turn by turn (eval/repeat.h). */
#ifndef DSL_BIND_BINDER_H
#define DSL_BIND_BINDER_H

#include "dsl/bind/bind.h"
#include "dsl/lower/record.h"

enum { FIRST_LOOP_AXIS = MAX_RANK, ARRAY_AXES = (1 << MAX_RANK) - 1 };

typedef enum {
    VALUE_NONE,
    VALUE_ARRAY,    /* of numbers; a scalar has rank 0 */
    VALUE_IDENTITY, /* `element * I`, of no particular size */
    VALUE_TUPLE,
    VALUE_LIST,         /* a vector of things that are not numbers */
    VALUE_DISTRIBUTION, /* its items are the arguments, and its shape is that of the batch */
    VALUE_TYPE,         /* its items are what the type's functions in the prelude take */
    VALUE_BOUNDS,
    VALUE_TEXT,
    VALUE_COLON
} ValueKind;

enum {
    TRAIT_BOOL = 1,
    TRAIT_ROW = 2,   /* a transposed vector */
    TRAIT_RANGE = 4, /* whole numbers that go up by 1 */
    TRAIT_LOWER = 8, /* zero above the diagonal */
    TRAIT_UPPER = 16,
    TRAIT_DIAGONAL = TRAIT_LOWER | TRAIT_UPPER,
    TRAIT_COVARIANCE = 32,
    TRAIT_STRUCTURE = TRAIT_DIAGONAL | TRAIT_COVARIANCE,
    TRAIT_DISCRETE = 64 /* of a distribution */
};

typedef struct Value Value;
struct Value {
    ValueKind kind;
    unsigned traits;
    Shape shape;
    Ref element;
    int event_rank; /* of one draw from a distribution */
    int count;
    const Value *items;
    union {
        const Ast *definition;
        const TypeInfo *type;
        const char *text;
    };
};

/* The conditions under which the code at hand runs. */
typedef struct {
    Ref data, parameters;
} Mask;

typedef struct Store Store;
typedef struct Unknown Unknown;
typedef struct Output Output;
typedef struct Requirements Requirements;
typedef struct Labels Labels;
typedef struct Summaries Summaries;
typedef struct Tally Tally;
typedef struct Claim Claim;

typedef struct {
    const Symbol *name;
    int shadowed; /* the variable that had the name before, plus 1 */
    Value value;
    Ref defined;  /* the condition under which it has been assigned; 0 for always */
    Store *store; /* holds the value instead, while a loop that assigns it is bound turn by turn */
    bool counts_turns;

    /* While a loop that assigns it is bound at once: */
    unsigned pinned; /* the array's axes along which each turn sees only its own cell */
    int summed_from; /* if not 0, it holds the sum of what has been added to it along this axis and later */
} Variable;

typedef struct {
    int variable;
    Variable before;
} Change;

/* Where the binder is. Callers copy it, change it and put it back. */
typedef struct {
    int first_axis, end_axis; /* the loops that are being bound at once */
    int long_loop_axis;       /* end_axis at the innermost loop that is bound turn by turn */
    Mask mask;
    int frame;            /* the first variable in sight */
    int first_assignable; /* assigning to an earlier one makes a new one instead */
    const Ast *function;  /* NULL in the model, its constants and its instance */
    bool in_model;
    bool is_recorded;     /* inside a `:=` */
    int attempts, turns;  /* how many repeats around here are at once, and how many in turn */
    int unrolled;         /* how many copies of this code the loops that are written out make */
    const Ast *long_loop; /* the innermost that is bound turn by turn */
    double sure_turns;    /* that its body takes in all, or fewer if the text does not show how many */
    int depth;
    const Ast *node;
    Span place, statement; /* the innermost of each in the user's text */
    int64_t end;           /* what `end` means */
    Requirements *requirements;
    Digest call_path; /* of the user's functions, where summaries need it */
} Context;

typedef struct {
    int64_t extent;
    bool is_cell; /* it runs along the left side of a `~`, which messages mention */
} Axis;

/* The last missing cell that the survey has read, and where that statement starts. */
typedef struct {
    const char *cell;
    size_t statement;
} MissingRead;

typedef struct {
    const BindRequest *request;
    const Script *script;
    Program *program;
    Trap *trap;
    Pool pool;
    Arena arena;   /* values and tables; released after each turn of a long loop */
    Arena scratch; /* within one function */
    Arena lasting;
    Graph *graph;
    Recorder *recorder;
    Context at;
    Axis axes[MAX_AXES];
    int abandoned_axis; /* set by give_up */
    DigestMap sites;    /* what earlier visits to a place in the text have shown */
    int64_t keepsakes;  /* counts values that must outlive the turn that made them */

    LIST(Variable) variables;
    int *innermost;     /* by symbol: its variable, plus 1 */
    LIST(Change) trail; /* for undoing assignments */
    LIST(const Ast *) calls;
    int64_t inlined; /* calls of the model's functions within the outermost, counting one turn of each loop */
    int64_t dimension; /* of the parameters so far */

    Unknown *unknowns; /* by symbol */
    LIST(Unknown *) mentioned;
    LIST(Output) outputs;
    LIST(const char *) warnings;
    bool is_survey; /* a first pass, to learn the supports of missing cells */
    MissingRead missing_read;
    const char *suspect; /* while diagnosing: why a `logpdf` since the last finite term was -Inf */
    Labels *labels;

    int64_t keys_made; /* for random draws */
    Span first_rand;
    Value shared_draw; /* of the last AST_IS_SHARED node, or VALUE_NONE if that drew nothing */

    /* After the fit */
    Summaries *summaries;
    LIST(Tally *) tallies;
    LIST(Claim) claims;
    Span first_added_term;
} Binder;

static inline bool is_simulation(const Binder *b)
{
    return b->request->purpose == BIND_PRIOR || b->request->purpose == BIND_POSTERIOR;
}

static inline bool is_after_fit(const Binder *b)
{
    return is_simulation(b) || b->request->purpose == BIND_LIKELIHOOD;
}

/* Raises an error at the place in the user's text that is being bound. */
_Noreturn void fail(Binder *b, const char *format, ...) PRINTF_LIKE(2, 3);
_Noreturn void fail_at(Binder *b, Span place, const char *format, ...) PRINTF_LIKE(3, 4);
void warn(Binder *b, Span place, const char *format, ...) PRINTF_LIKE(3, 4);

/* "a 2×3 matrix", "a tuple of 2", "a Normal distribution". */
const char *describe(Binder *b, Value value);

/* The expression as the user wrote it, in backticks; or "it", if that is long or not the user's. */
const char *quote(Binder *b, const Ast *ast);

static inline Ref constant(Binder *b, double value)
{
    return ir_constant(b->graph, value);
}

static inline bool is_data(const Binder *b, Ref ref)
{
    return ir_has(b->graph, ref, NODE_DATA);
}

static inline Value array(Shape shape, Ref element)
{
    return (Value){.kind = VALUE_ARRAY, .shape = shape, .element = element};
}

static inline Value scalar(Ref element)
{
    return array((Shape){0}, element);
}

static inline Value number(Binder *b, double value)
{
    return scalar(constant(b, value));
}

static inline Value with_traits(Value value, unsigned traits)
{
    value.traits = traits;
    return value;
}

static inline Value boolean(Ref element)
{
    return with_traits(scalar(element), TRAIT_BOOL);
}

static inline bool is_scalar(Value value)
{
    return value.kind == VALUE_ARRAY && value.shape.rank == 0;
}

static inline bool has_traits(Value value, unsigned traits)
{
    return (value.traits & traits) == traits;
}

static inline Value compound(Binder *b, ValueKind kind, const Value *items, int count)
{
    return (Value){
        .kind = kind, .count = count, .items = arena_copy(&b->arena, items, (size_t)count, sizeof *items)};
}

#endif
