/* The folder that a run writes to: the names of its files, and the care that no earlier run is harmed. */
#ifndef LIB_DRAWS_FOLDER_H
#define LIB_DRAWS_FOLDER_H

#include "lib/pmjit.h"

/* The folder within it from which a run is resumed, and the file there that says that it can be. */
#define CHECKPOINT_FOLDER "checkpoint"
#define CHECKPOINT_MANIFEST "run"

/* Refuses NULL and "". */
bool folder_check_name(const char *folder, pmjit_error **error);

/* Makes the folder and its parents as needed. It fails if the folder holds a file of any chain, or a
 * checkpoint. */
bool folder_prepare(const char *folder, pmjit_error **error);

/* Makes an empty chain-N.csv for each chain of the draws, so that a reader misses none. The first fails if
 * one is there, and the second leaves it as it is. */
bool folder_add_chains(const char *folder, const pmjit_draws *draws, pmjit_error **error);
bool folder_add_missing_chains(const char *folder, const pmjit_draws *draws, pmjit_error **error);

/* Removes the files of the first `count` chains that are still empty, so a run that made no draws blocks
 * no other. */
void folder_release(const char *folder, const pmjit_draws *draws, size_t count);

/* Whether a name, with no folder, is chain-N.csv. */
bool is_chain_file_name(const char *name);

/* `folder`/chain-`number``suffix`, for mem_free, or NULL if memory ran out. */
char *folder_path(const char *folder, size_t number, const char *suffix);

/* Reports "cannot `action` `path`" with the meaning of the errno `code`. Returns false. */
bool folder_error(pmjit_error **error, const char *action, const char *path, int code);

#endif
