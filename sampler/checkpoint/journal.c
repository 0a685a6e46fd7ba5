#include "sampler/checkpoint/journal.h"

#include <errno.h>
#include <unistd.h>

#include "lib/draws/folder.h"
#include "lib/draws/mapped.h"
#include "sampler/checkpoint/files.h"
#include "sampler/run/settings.h"

static ChainDraws *kept_of(const Journal *journal)
{
    return &journal->draws->chains[journal->index];
}

static size_t row_bytes(const Journal *journal)
{
    return journal->draws->columns.names.count * sizeof(double);
}

static size_t row_count(const Journal *journal)
{
    return kept_of(journal)->warmup.length + kept_of(journal)->rows.length;
}

bool journal_init(Journal *journal, const char *folder, pmjit_draws *draws, size_t index,
                  uint64_t fingerprint, pmjit_error **error)
{
    char *inner = checkpoint_path(folder, "");
    size_t number = draws->chains[index].number;
    *journal = (Journal){.draws = draws,
                         .index = index,
                         .fingerprint = fingerprint,
                         .rows_path = inner ? folder_path(inner, number, ".rows") : NULL,
                         .state_path = inner ? folder_path(inner, number, ".state") : NULL};
    mem_free(inner);
    return (journal->rows_path && journal->state_path) || error_out_of_memory(error);
}

void journal_release(Journal *journal)
{
    journal_close(journal, false, NULL);
    mem_free(journal->rows_path);
    mem_free(journal->state_path);
    text_discard(&journal->state);
}

/* ---- Writing ---- */

/* Rows past the saved ones are written over, and never cut off, since other draws may have them mapped. */
bool journal_add_row(Journal *journal, const double *row, pmjit_error **error)
{
    if (!journal->rows &&
        !(journal->rows = file_open_at(journal->rows_path, row_count(journal) * row_bytes(journal), error)))
        return false;
    journal->digest = digest_add(journal->digest, row, row_bytes(journal));
    file_add_bytes(journal->rows, row, row_bytes(journal));
    return file_check(journal->rows, error);
}

bool journal_flush(Journal *journal, bool syncs, pmjit_error **error)
{
    if (!journal->rows)
        return true;
    (syncs ? file_sync : file_flush)(journal->rows);
    return file_check(journal->rows, error);
}

bool journal_close(Journal *journal, bool syncs, pmjit_error **error)
{
    journal_flush(journal, syncs, NULL);
    File *file = journal->rows;
    journal->rows = NULL;
    return !file || file_close(file, error);
}

void archive_chain_counts(pmjit_archive *archive, ChainDraws *chain)
{
    ARCHIVE_COUNT(archive, chain->steps, INT64_MAX);
    ARCHIVE_COUNT(archive, chain->gradients, UINT64_MAX);
    ARCHIVE_COUNT(archive, chain->thinned_divergences, UINT64_MAX);
    ARCHIVE_COUNT(archive, chain->warmup.length, UINT32_MAX);
    ARCHIVE_COUNT(archive, chain->rows.length, RUN_MAX_COUNT);
    ARCHIVE_NUMBER(archive, chain->warmup_seconds);
    ARCHIVE_NUMBER(archive, chain->sampling_seconds);
}

static void archive_journal(pmjit_archive *archive, Journal *journal, size_t *aim, Text *state)
{
    ChainDraws *kept = kept_of(journal);
    uint64_t number = kept->number, seed = kept->seed, owner = journal->fingerprint;
    pmjit_archive_count(archive, &number, UINT64_MAX);
    pmjit_archive_count(archive, &seed, UINT64_MAX);
    pmjit_archive_count(archive, &owner, UINT64_MAX);
    pmjit_archive_require(archive,
                          number == kept->number && seed == kept->seed && owner == journal->fingerprint);
    archive_chain_counts(archive, kept);
    ARCHIVE_COUNT(archive, *aim, RUN_MAX_COUNT);
    archive_bytes(archive, &journal->digest, sizeof journal->digest);
    archive_block(archive, state);
}

bool journal_save(Journal *journal, const pmjit_chain *chain, size_t aim, bool syncs, pmjit_error **error)
{
    if (!chain->sampler->save || chain->steps == journal->saved_steps)
        return true;
    if (!journal_flush(journal, syncs, error))
        return false;
    pmjit_archive state = {0}, archive = sealed_begin();
    chain_save(chain, &state);
    archive_journal(&archive, journal, &aim, &state.written);
    text_discard(&state.written);
    if (!sealed_write(&archive, journal->state_path, syncs, error))
        return false;
    journal->saved_steps = chain->steps;
    return true;
}

/* ---- Reading ---- */

bool journal_read_back(const Journal *journal, pmjit_error **error)
{
    return draws_map_chain(journal->draws, journal->index, journal->rows_path, error);
}

static bool counts_agree(const pmjit_draws *draws, const ChainDraws *chain)
{
    uint64_t early = chain->steps < draws->warmup_steps ? chain->steps : draws->warmup_steps;
    return chain->steps > 0 && chain->rows.length == (chain->steps - early) / draws->thin &&
           chain->warmup.length == (draws->keeps_warmup ? (early + draws->thin - 1) / draws->thin : 0);
}

static bool check_rows(const Journal *journal, pmjit_error **error)
{
    if (!journal_read_back(journal, error))
        return false;
    const DrawRows *both[] = {&kept_of(journal)->warmup, &kept_of(journal)->rows};
    Digest digest = {0};
    Sweep sweep = {.draws = journal->draws};
    for (int part = 0; part < 2; part++) {
        for (size_t i = 0; i < both[part]->length; i++) {
            const double *row = both[part]->cells + i * journal->draws->columns.names.count;
            digest = digest_add(digest, sweep_to(&sweep, row), row_bytes(journal));
        }
    }
    sweep_end(&sweep);
    return (digest.low == journal->digest.low && digest.high == journal->digest.high) ||
           checkpoint_is_damaged(journal->rows_path, error);
}

bool journal_load(Journal *journal, size_t *aim, pmjit_error **error)
{
    if (access(journal->state_path, F_OK) != 0 && errno == ENOENT)
        return true;
    Text bytes = {0};
    pmjit_archive archive;
    pmjit_error *cause = NULL;
    bool ok = sealed_read(&archive, &bytes, journal->state_path, &cause);
    if (ok) {
        archive_journal(&archive, journal, aim, &journal->state);
        pmjit_archive_require(&archive, counts_agree(journal->draws, kept_of(journal)));
        ok = sealed_check(&archive, journal->state_path, &cause) && check_rows(journal, &cause);
    }
    text_discard(&bytes);
    journal->saved_steps = kept_of(journal)->steps;
    if (!ok && pmjit_error_kind_of(cause) == PMJIT_ERROR_FILE)
        error_add_note(&cause, "without `%s`, chain %zu would make its draws again from its start",
                       journal->state_path, kept_of(journal)->number);
    return ok || error_forward(error, cause);
}

pmjit_chain *journal_restore(Journal *journal, const pmjit_sampler *sampler, const pmjit_density *density,
                             pmjit_error **error)
{
    const ChainDraws *kept = kept_of(journal);
    pmjit_archive archive = archive_reading(&journal->state);
    pmjit_error *cause = NULL;
    pmjit_chain *chain = chain_restore(sampler, density, kept->seed, kept->number, &archive, &cause);
    if (!chain && archive.is_spoilt) {
        pmjit_error_free(cause);
        checkpoint_is_damaged(journal->state_path, error);
    } else if (!chain) {
        error_forward(error, cause);
    } else if (sealed_check(&archive, journal->state_path, error)) {
        chain->steps = kept->steps;
        chain->gradients = kept->gradients;
    } else {
        pmjit_chain_free(chain);
        chain = NULL;
    }
    text_discard(&journal->state);
    return chain;
}
