/* One of a chain's files, written through a buffer. The first failure is remembered, so callers check when it
 * suits. */
#ifndef LIB_DRAWS_FILE_H
#define LIB_DRAWS_FILE_H

#include "lib/base/text.h"
#include "lib/pmjit.h"

typedef struct File File;

/* Starts `folder`/chain-`number``suffix` afresh. The caller has claimed that folder. */
File *file_open(const char *folder, size_t number, const char *suffix, pmjit_error **error);

/* Writes to a file from `offset` on, over whatever is there. */
File *file_open_at(const char *path, size_t offset, pmjit_error **error);

/* Writes beside `path`. Only file_publish puts it in that place, and only if nothing has failed so far. */
File *file_open_draft(const char *path, pmjit_error **error);
void file_publish(File *file);

void file_add_bytes(File *file, const void *bytes, size_t size);
void file_add(File *file, const char *string);
void file_take_text(File *file, Text *text); /* and empties it */
void file_format(File *file, const char *format, ...) PRINTF_LIKE(2, 3);

/* Writes them as decimal_write does, with `separator` between. */
void file_add_numbers(File *file, const double *values, size_t count, char separator);

/* Hands all so far to the system, where readers can see it. */
void file_flush(File *file);

/* The same, and waits until it is on the disk. */
void file_sync(File *file);

/* What is added next replaces the file's first bytes. */
void file_rewind(File *file);

/* Fails if anything so far could not be written. */
bool file_check(const File *file, pmjit_error **error);

/* Writes what is left and frees `file`, whatever it returns. */
bool file_close(File *file, pmjit_error **error);

#endif
