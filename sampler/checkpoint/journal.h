/* What a chain keeps in the checkpoint: chain-N.rows, to which it adds every row that it keeps with all its
 * digits, and the sealed chain-N.state, which says how many of those count. */
#ifndef SAMPLER_CHECKPOINT_JOURNAL_H
#define SAMPLER_CHECKPOINT_JOURNAL_H

#include "lib/base/archive.h"
#include "lib/base/digest.h"
#include "lib/draws/draws.h"
#include "lib/draws/file.h"
#include "sampler/chain.h"

typedef struct {
    pmjit_draws *draws;
    size_t index;
    uint64_t fingerprint; /* tells the checkpoints of one run from those of another */
    char *rows_path, *state_path;
    File *rows; /* NULL until a row is added */
    Digest digest;
    uint64_t saved_steps;
    Text state; /* the sampler's, from loading until the chain is restored */
} Journal;

/* Release it even if this fails. */
bool journal_init(Journal *journal, const char *folder, pmjit_draws *draws, size_t index,
                  uint64_t fingerprint, pmjit_error **error);
void journal_release(Journal *journal);

/* Takes a row that the chain's draws are about to count. */
bool journal_add_row(Journal *journal, const double *row, pmjit_error **error);

/* Hands the rows to the system, or with `syncs` to the disk. The second also closes their file. */
bool journal_flush(Journal *journal, bool syncs, pmjit_error **error);
bool journal_close(Journal *journal, bool syncs, pmjit_error **error);

/* Gives the chain's draws the values of the rows that have been flushed. */
bool journal_read_back(const Journal *journal, pmjit_error **error);

/* Saves the chain between two steps, with the number of draws that the run aims at. */
bool journal_save(Journal *journal, const pmjit_chain *chain, size_t aim, bool syncs, pmjit_error **error);

/* Sets the chain's counts and values to the saved ones, and changes no file. A chain that was never saved
 * stays at its start. */
bool journal_load(Journal *journal, size_t *aim, pmjit_error **error);

/* The chain that was loaded, if that has made any step. */
pmjit_chain *journal_restore(Journal *journal, const pmjit_sampler *sampler, const pmjit_density *density,
                             pmjit_error **error);

/* A chain's lengths, times and totals. */
void archive_chain_counts(pmjit_archive *archive, ChainDraws *chain);

#endif
