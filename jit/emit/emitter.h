/* What the files of the emitter share. A `width` of 1 means a scalar, and most helpers take the width from
 * their operands, so that one piece of code serves scalars and vectors. */
#ifndef JIT_EMIT_EMITTER_H
#define JIT_EMIT_EMITTER_H

#include "dsl/plan/parts.h"
#include "dsl/plan/workspace.h"
#include "jit/emit/emit.h"

typedef LLVMValueRef Llvm;

enum { MAX_LANES = 32 };

typedef enum { DATUM_COLUMN, DATUM_PATTERN, DATUM_MATRICES } DatumKind;

/* A part of the block of constants. */
typedef struct {
    DatumKind kind;
    int32_t id, count;
    size_t offset;
} Datum;

typedef LIST(Ref) Refs;

typedef struct {
    Program *program;
    const Target *target;
    LLVMModuleRef module;
    LLVMContextRef context;
    LLVMBuilderRef builder;
    LLVMTypeRef real, int32, int64, pointer;
    Llvm function, constants;
    LLVMBasicBlockRef slots_block;
    WorkspacePlan plan;
    Llvm **registers; /* by buffer, then by cell: the slots of buffers that live in registers */
    Llvm *invariants; /* by node: scalars that were computed outside all loops */
    int *scan_writers, *scan_readers; /* by buffer: how many operations of the scan at hand use it so */
    Refs exps;                        /* among the invariants */
    LIST(Datum) data;
    DigestMap datum_ids;
    size_t constant_bytes;

    int32_t part_rows;
    const Parts *parts; /* while the function in hand is a part of a map */
    int64_t sum_cells;  /* that parts need, after the plan's */
    bool has_parts;
} Emitter;

/* ---- emit.c ---- */

/* Makes it the function in hand. Its first arguments are those of a CodeFunction. */
void begin_function(Emitter *e, const char *name, LLVMTypeRef result, LLVMTypeRef *arguments, int count);

/* ---- build.c: small conveniences over LLVM's builder ---- */

LLVMTypeRef lanes_of(LLVMTypeRef element, int width);
int width_of(Llvm value);
Llvm real_constant(const Emitter *e, double value, int width);
Llvm int_constant(const Emitter *e, int64_t value, int width);
Llvm splat(Emitter *e, Llvm scalar, int width);
Llvm lane_of(Emitter *e, Llvm vector, int lane);
Llvm any_lane(Emitter *e, Llvm flags);

/* `count` lanes from `first` on; those past the vector's end are 0. */
Llvm some_lanes(Emitter *e, Llvm vector, int first, int count);
Llvm joined_lanes(Emitter *e, Llvm *parts, int count);

/* An intrinsic that is overloaded on the type of its first argument. */
Llvm call_intrinsic(Emitter *e, const char *name, Llvm *arguments, int count);
Llvm call_overloaded(Emitter *e, const char *name, LLVMTypeRef *types, int type_count, Llvm *arguments,
                     int count);
Llvm call_external(Emitter *e, const char *name, LLVMTypeRef result, Llvm *arguments, int count,
                   bool is_pure);
Llvm multiply_add(Emitter *e, Llvm a, Llvm b, Llvm c);
void add_attribute(Emitter *e, Llvm function, int index, const char *name, uint64_t value);

/* A variable, which LLVM turns into registers. */
Llvm new_slot(Emitter *e, LLVMTypeRef type);
Llvm read_slot(Emitter *e, Llvm slot);

/* A loop that runs at least once, from `first` in steps of `step` while the counter is short of `end`. */
typedef struct {
    Llvm counter;
    LLVMBasicBlockRef head;
} CountedLoop;

CountedLoop loop_begin(Emitter *e, Llvm first, const char *name);
void loop_end(Emitter *e, CountedLoop loop, int64_t step, Llvm end);

/* What is emitted from here to guard_end runs only if the condition holds. */
LLVMBasicBlockRef guard_begin(Emitter *e, Llvm condition);
LLVMBasicBlockRef rare_guard_begin(Emitter *e, Llvm condition);
void guard_end(Emitter *e, LLVMBasicBlockRef after);

/* ---- constants.c: the block of data ---- */

Llvm datum_address(Emitter *e, DatumKind kind, int32_t id, int32_t count);
Llvm load_constant(Emitter *e, LLVMTypeRef type, Llvm address);

/* `width` of a pattern's `count` offsets, from `position` on; always from a table. */
Llvm listed_offsets(Emitter *e, int32_t pattern, int32_t count, Llvm position, int width);
Llvm index_value(Emitter *e, Index index, Llvm position);
Llvm index_sum(Emitter *e, Llvm a, Llvm b);

/* Makes the block, and frees the program's own copies as it goes. */
void *gather_constants(Emitter *e);

/* ---- memory.c: buffers ---- */

/* Which lanes of a vector hold rows: the first `count` or, if there is a mask, those that it marks. */
typedef struct {
    int width, count;
    Llvm mask;
} Lanes;

Llvm cell_address(Emitter *e, Llvm first, Llvm offset);
Llvm workspace_address(Emitter *e, int64_t cell);
Llvm buffer_address(Emitter *e, int32_t buffer, int32_t cell); /* which may be a slot */
Llvm load_real(Emitter *e, Llvm address);
void clear_buffer(Emitter *e, int32_t buffer);

/* The value in the lanes that hold rows, and `filler` in the rest. */
Llvm only_rows(Emitter *e, Lanes lanes, Llvm value, double filler);
Llvm rows_or(Emitter *e, Lanes lanes, Llvm value, Llvm rest);

/* `is_padded` says that the memory after the cells may be touched. */
Llvm load_run(Emitter *e, Lanes lanes, Llvm address, bool is_padded);
void write_run(Emitter *e, Lanes lanes, WriteKind kind, Llvm address, bool is_padded, Llvm value);
Llvm load_gathered(Emitter *e, Llvm first, Llvm offsets);
Llvm load_scattered(Emitter *e, Lanes lanes, Llvm first, const Llvm *offsets);
void write_scattered(Emitter *e, Lanes lanes, WriteKind kind, Llvm first, const Llvm *offsets, Llvm value);
Llvm write_cell(Emitter *e, WriteKind kind, Llvm address, Llvm value); /* returns its new value */
Llvm combined(Emitter *e, WriteKind kind, Llvm old, Llvm value);
Llvm combined_lanes(Emitter *e, WriteKind kind, Llvm vector);

/* ---- scalar.c and math.c: primitives ---- */

/* Conditions are kept as LLVM's Booleans for as long as they are used as such. */
Llvm as_real(Emitter *e, Llvm value);
Llvm as_boolean(Emitter *e, Llvm value);

/* a + b, as a fused multiply-add if either is a product. */
Llvm fused_sum(Emitter *e, Llvm a, Llvm b);

/* With `is_hot`, exp and log are written in line: a call would spill every vector register. */
Llvm emit_primitive(Emitter *e, Ref ref, const Llvm arguments[3], bool is_hot);

/* The same for a scalar outside all loops, and for one in a scan that carries little. */
Llvm emit_once(Emitter *e, Ref ref, const Llvm arguments[3]);
Llvm emit_in_recurrence(Emitter *e, Ref ref, const Llvm arguments[3], bool is_hot);

/* As emit_primitive, but it may give 0 in the lanes where `needed` is false. NULL means all. */
Llvm emit_where(Emitter *e, Llvm needed, Ref ref, const Llvm arguments[3], bool is_hot);
bool is_decay(const Graph *graph, Ref ref);
Llvm call_library(Emitter *e, IrOp op, const Llvm *arguments);
Llvm inline_exp(Emitter *e, Llvm x, bool is_never_positive);
Llvm inline_log(Emitter *e, Llvm x, bool adds_one);
Llvm inline_log1p_of_fraction(Emitter *e, Llvm x); /* for x from 0 to 1 */

/* ---- log_sum.c: a sum of logarithms as a running product ---- */

typedef struct {
    Llvm product, sum;    /* slots */
    int64_t most_factors; /* for each lane */
} LogSum;

LogSum log_sum_begin(Emitter *e, int width, int64_t most_factors);
void log_sum_add(Emitter *e, LogSum logs, Ref node, Llvm factor);
Llvm log_sum_total(Emitter *e, LogSum logs); /* for each lane */

/* ---- parts.c: a map that threads can share ---- */

/* No value of the main function can be used in a part, so what the emitter remembers of it is set aside. */
typedef struct {
    Llvm function;
    LLVMBasicBlockRef slots_block, block;
    Llvm *invariants;
    Refs exps;
} SetAside;

/* What is emitted between these is one part. */
SetAside part_begin(Emitter *e, const Parts *parts);
void part_end(Emitter *e, const SetAside *outer, const Operation *map);

/* This part's share of `count` things, each `step` long. It may be empty. */
typedef struct {
    Llvm begin, end;
} Slice;

Slice part_slice(Emitter *e, Llvm count, int step);
Llvm part_sums(Emitter *e);

/* ---- map.c and matrix.c: operations ---- */

typedef struct MapCode MapCode;

/* Emits what comes before all the segments, one segment of a map, and what comes after them. */
MapCode *map_begin(Emitter *e, const Operation *map, const Loops *loops);
void map_segment(Emitter *e, MapCode *code, Llvm segment, Llvm first_row, Llvm length);
void map_end(Emitter *e, MapCode *code);

void matrix_segment(Emitter *e, const Operation *operation, Llvm first_row, Llvm length);

#endif
