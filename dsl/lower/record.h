/* Turns the binder's expressions into the operations of a program.
 *
 * The binder asks for one piece of work at a time: an expression over a domain of rows. The recorder splits
 * it into a template, which is its shape with a slot for each datum and address, and the slots' values on
 * each row. Pieces of one statement that share a template join one operation as further rows. That is how
 * a loop that must be bound turn by turn still comes out as a few operations, however long it is.
 *
 * An address is a block's number times 2³² plus an offset, held in a double. Each template owns a block
 * for its results, and each piece gets fresh cells there, so nothing is ever overwritten. */
#ifndef DSL_LOWER_RECORD_H
#define DSL_LOWER_RECORD_H

#include "dsl/ir/program.h"
#include "dsl/lower/rows.h"

/* The tag of an IR_FETCH. The addresses of one slot all lie in one region. */
typedef enum { REGION_INPUT, REGION_CONSTANTS, REGION_COMPUTED, REGION_MAXIMA, REGION_SEED } Region;

typedef struct Recorder Recorder;

/* Its memory comes from the pool and the arena, which must outlast it. */
Recorder *recorder_new(Program *program, Graph *graph, Pool *pool, Arena *scratch);

/* The statement that the pieces from here on belong to. Pieces with another `group` never join them. */
void record_statement(Recorder *recorder, Span statement, int group);

/* The address of a new part of BUFFER_INPUT or BUFFER_OUTPUT, whose place can be settled later. */
double record_external(Recorder *recorder, int32_t buffer);
void record_place(Recorder *recorder, double address, int64_t offset);

/* These return the address of their results. Work that was already recorded is not done again. */

/* `value` on each row, which is data for the first and depends on parameters for the second. */
double record_constants(Recorder *recorder, const Domain *domain, Ref value);
double record_store(Recorder *recorder, const Domain *domain, Ref value);

/* Combines each row's `value` into the one of `cells` results that `cell` gives. */
double record_reduction(Recorder *recorder, const Domain *domain, WriteKind kind, Ref cell, int64_t cells,
                        Ref value);

/* One call for each row, with the results in a row. The operands are IR_FETCHes of their first cells. */
double record_call(Recorder *recorder, const Domain *domain, Kernel kernel, unsigned flags,
                   const int64_t sizes[3], const Ref operands[2]);

/* The same for a host's function. `frame` is the address, among the constants, of each row's frame. */
double record_host_call(Recorder *recorder, const Domain *domain, unsigned site, Ref operand,
                        int64_t operand_cells, int64_t result_cells, Ref frame);

/* Stores the rows' values from `address` on, in a part of BUFFER_OUTPUT. */
void record_output(Recorder *recorder, const Domain *domain, double address, Ref value);

/* Adds `value` to the target on the rows where the data `keep` is not 0. An `undoable` term is taken back
 * by record_undo_terms, with a mark from before it, until record_keep_terms. */
void record_term(Recorder *recorder, const Domain *domain, Ref keep, Ref value, bool undoable);
int record_mark_terms(const Recorder *recorder);
void record_undo_terms(Recorder *recorder, int mark);
void record_keep_terms(Recorder *recorder);

/* The address of a block of REGION_COMPUTED that may be read before the work that writes it is recorded.
 * Its cells start as 0, and its size can be settled later. Rows then run in the order of their dependences,
 * and record_finish fails if those make a circle. */
double record_reserve(Recorder *recorder);
void record_resize(Recorder *recorder, double address, int64_t cells);

/* Marks the cells of a reserved block that the work so far reads, other than to copy them to the output. */
void record_find_reads(const Recorder *recorder, double address, bool *is_read);

/* As record_term, but it stores `value` at, or adds it to, an `address` in a reserved block. */
void record_write(Recorder *recorder, const Domain *domain, Ref keep, WriteKind kind, Ref address, Ref value,
                  bool undoable);

/* The address of the one cell of REGION_SEED, which is BUFFER_DIRECTION. */
double record_seed(Recorder *recorder);

/* The statement of a term that depends on the seed, or no place. */
Span record_random_term(Recorder *recorder);

/* Gives the program its buffers and operations, in an order in which they can run. */
void record_finish(Recorder *recorder);

#endif
