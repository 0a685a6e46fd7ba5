/* One chain's CSV file, ours or CmdStan's: its comments and header first, and then its rows. */
#ifndef LIB_DRAWS_STAN_CHAIN_FILE_H
#define LIB_DRAWS_STAN_CHAIN_FILE_H

#include "lib/data/input.h"
#include "lib/draws/draws.h"
#include "lib/draws/stan/scan.h"

typedef struct {
    const char *path;
    Input input;
    char newline;
    Piece comments; /* all that comes before the header */
    Piece header;   /* absent if the file ends before it does */
    uint8_t absent; /* a bit for each of its first columns that only stands in for a statistic */
    Piece rest;
    size_t line; /* the number of the last one taken */
} ChainFile;

/* Reads up to the header. Close it either way. */
bool chain_file_open(ChainFile *file, const char *path, pmjit_error **error);
void chain_file_close(ChainFile *file);

static inline bool is_absent(uint8_t absent, size_t field)
{
    return field < 8 && absent >> field & 1;
}

/* Whether it has the marks of Stan's form, which a table of data lacks. */
bool chain_file_is_stan(const ChainFile *file);

/* Takes the next comment of the form `# key = value` from *comments. Returns false if none is left. */
bool chain_file_next_setting(const ChainFile *file, Piece *comments, Piece *key, Piece *value);

/* The first word of a setting, which is absent if there is none, and the setting as a count. */
Piece chain_file_setting(const ChainFile *file, const char *key);
uint64_t chain_file_count(const ChainFile *file, const char *key, uint64_t otherwise);

/* Fills a chain of draws that have this file's columns. *is_cut says whether a last row was only begun. */
bool chain_file_read_rows(ChainFile *file, const pmjit_draws *draws, ChainDraws *chain, bool *is_cut,
                          pmjit_error **error);

#endif
