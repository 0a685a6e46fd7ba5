/* The folder `checkpoint` within a run's. Each of its sealed files starts with the format's name and version,
 * ends with a digest of the rest, and replaces the former one whole or not at all. */
#ifndef SAMPLER_CHECKPOINT_FILES_H
#define SAMPLER_CHECKPOINT_FILES_H

#include "lib/base/archive.h"

/* Raise it when anything that is archived changes, and go on reading the former ones. */
enum { CHECKPOINT_FORMAT_VERSION = 1 };

/* `folder`/checkpoint/`name`, for mem_free, or NULL if memory ran out. */
char *checkpoint_path(const char *folder, const char *name);

/* Begins an archive for sealed_write, which discards it. With `syncs`, the file outlasts a power cut. */
pmjit_archive sealed_begin(void);
bool sealed_write(pmjit_archive *archive, const char *path, bool syncs, pmjit_error **error);

/* Reads a file into `bytes`, which the caller discards, and sets up the archive on what it holds. */
bool sealed_read(pmjit_archive *archive, Text *bytes, const char *path, pmjit_error **error);

/* Fails unless the archive has been read to its end, with nothing amiss. */
bool sealed_check(pmjit_archive *archive, const char *path, pmjit_error **error);
bool checkpoint_is_damaged(const char *path, pmjit_error **error);

/* Makes the folder if need be, and sets *lock to a descriptor that keeps other runs out until it is closed.
 * Without `is_first`, it joins the process that has the lock. */
bool checkpoint_lock(int *lock, const char *folder, bool is_first, pmjit_error **error);

/* Fails if `folder` no longer names the one that was locked. Another run may have taken the name. */
bool checkpoint_check_in_place(int lock, const char *folder, pmjit_error **error);

/* Waits until all but the chains' files are on the disk, as far as the system lets it. */
void checkpoint_sync_start(const char *folder);

/* Removes a checkpoint that holds no chain's files. */
void checkpoint_remove(const char *folder);

#endif
