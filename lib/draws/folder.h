/* The folder that a run writes to: the names of its files, and the care that no earlier run is harmed. */
#ifndef LIB_DRAWS_FOLDER_H
#define LIB_DRAWS_FOLDER_H

#include "lib/pmjit.h"

/* Makes the folder and its parents as needed, and an empty chain-N.csv for each of `count` chains from
 * number `first` on. It fails if the folder holds a file of any chain, or cannot be written. */
bool folder_claim(const char *folder, size_t first, size_t count, pmjit_error **error);

/* Removes those of the claimed files that are still empty, so a run that made no draws blocks no other. */
void folder_release(const char *folder, size_t first, size_t count);

/* `folder`/chain-`number``suffix`, for mem_free, or NULL if memory ran out. */
char *folder_path(const char *folder, size_t number, const char *suffix);

/* Reports "cannot `action` `path`" with the meaning of the errno `code`. Returns false. */
bool folder_error(pmjit_error **error, const char *action, const char *path, int code);

#endif
