/* A tally is an array whose cells the `~` statements fill in: with draws in a simulation, and with log
 * likelihoods for cross-validation. It lies in a reserved block (dsl/lower/record.h), so it can be read
 * before it is filled. A claim says that some statement fills a cell. */
#ifndef DSL_BIND_PREDICT_TALLY_H
#define DSL_BIND_PREDICT_TALLY_H

#include "dsl/bind/arrays/index.h"
#include "dsl/bind/model/unknowns.h"

struct Tally {
    const char *name;
    int order;
    Value known; /* an outcome's data, and NaN where there is none */
    Value type;  /* a parameter's, and otherwise VALUE_NONE */
    double cells;
    double hits;        /* for each cell, how many of its conditional claims have held */
    bool is_expression; /* of data, on the left of a `~`: each visit has a tally of its own */
};

struct Claim {
    const Tally *tally;
    int32_t cell;
    int32_t first, last; /* of the observation that it is part of */
    bool is_conditional; /* on something that the data do not fix */
    Span statement;
};

Tally *tally_new(Binder *b, const char *name, int order, Value known);
Tally *tally_named(const Binder *b, const char *name); /* or NULL */

/* Reads the block at `address` in the tally's shape. */
Value tally_read(Binder *b, const Tally *tally, double address);

/* The offsets in the tally of the cells that a left side selects. */
Value tally_offsets(Binder *b, const Tally *tally, const Ast *left);

/* Both act on the rows that the data's mask leaves. The first `event_rank` axes make one observation. */
void tally_claim(Binder *b, const Tally *tally, Value offsets, int event_rank);
void tally_write(Binder *b, double address, Value offsets, WriteKind kind, Ref value);

/* Settles the tally's size, and gives each cell's first claim or NULL. It fails if a cell has two, unless
 * both are conditional. `consequence` ends that message. */
const Claim **tally_finish(Binder *b, const Tally *tally, const char *consequence);

#endif
