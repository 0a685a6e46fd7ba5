/* The two ways to bind something for every cell of a shape. Both give the same program: binding at once is
 * only quicker, and binding turn by turn always works. */
#ifndef DSL_BIND_EVAL_REPEAT_H
#define DSL_BIND_EVAL_REPEAT_H

#include "dsl/bind/binder.h"

/* The positions count from 0. */
typedef void (*Turn)(Binder *b, const Ref *positions, void *context);

/* Takes one turn whose positions are new loop axes. Returns false, with all undone, if it gave up. */
bool repeat_at_once(Binder *b, Shape shape, Turn turn, void *context);

/* Takes a turn for each cell. What a turn made is then released, unless it changed a variable that has no
 * store, so memory does not grow with the number of turns. */
void repeat_in_turn(Binder *b, Shape shape, Turn turn, void *context);

/* The first, or failing that the second. */
void repeat(Binder *b, Shape shape, Turn turn, void *context);

/* The array of the results; or a list, if they are not numbers. */
typedef Value (*CellMaker)(Binder *b, const Ref *positions, void *context);
Value tabulate(Binder *b, Shape shape, CellMaker make, void *context);

/* Refuses more turns, taken one by one, than the limit on work could ever allow. */
void check_turns(Binder *b, double turns);

#endif
