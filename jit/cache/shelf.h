/* Small files in a folder that is private to the user, for cached code and for profiles. A file is written
 * whole or not at all, and is read only if it is this user's alone and exactly as it was written. */
#ifndef JIT_CACHE_SHELF_H
#define JIT_CACHE_SHELF_H

#include "lib/base/digest.h"

/* A key in hexadecimal, and a suffix that tells what kind of file it is. */
typedef struct {
    char text[48];
} ShelfName;
ShelfName shelf_name(Digest key, const char *suffix);

/* "pmjit" within the folder that an XDG variable names, or else within `fallback` in the home folder.
 * Adds nothing to `path` if the environment gives neither. */
void shelf_user_folder(Text *path, const char *variable, const char *fallback);

/* The contents, followed by a NUL, for mem_free; NULL if there are none that can be trusted. */
char *shelf_read(const char *folder, ShelfName name, size_t *size);

/* Makes the folder if need be. Then removes the files with the same suffix that have gone unused the longest,
 * until they are within the limits. */
bool shelf_write(const char *folder, ShelfName name, const void *bytes, size_t size, pmjit_error **error);

enum { SHELF_MOST_FILES = 1000, SHELF_MOST_BYTES = 64 << 20 };

#endif
