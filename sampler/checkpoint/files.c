#include "sampler/checkpoint/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/digest.h"
#include "lib/base/memory.h"
#include "lib/draws/file.h"
#include "lib/draws/folder.h"

#define FORMAT_NAME "pmjit checkpoint"
enum { NAME_BYTES = sizeof FORMAT_NAME - 1 };

char *checkpoint_path(const char *folder, const char *name)
{
    Text path = {0};
    text_format(&path, "%s/" CHECKPOINT_FOLDER "%s%s", folder, *name ? "/" : "", name);
    return text_finish(&path);
}

/* ---- Sealed files ---- */

pmjit_archive sealed_begin(void)
{
    pmjit_archive archive = {0};
    text_add(&archive.written, FORMAT_NAME);
    pmjit_archive_count(&archive, &(uint64_t){CHECKPOINT_FORMAT_VERSION}, UINT64_MAX);
    return archive;
}

bool sealed_write(pmjit_archive *archive, const char *path, bool syncs, pmjit_error **error)
{
    Text *bytes = &archive->written;
    Digest seal = digest_add((Digest){0}, bytes->bytes, bytes->length);
    archive_bytes(archive, &seal, sizeof seal);
    File *file = bytes->failed ? NULL : file_open_draft(path, error);
    bool ok = bytes->failed ? error_out_of_memory(error) : file != NULL;
    if (file) {
        file_add_bytes(file, bytes->bytes, bytes->length);
        if (syncs)
            file_sync(file);
        file_publish(file);
        ok = file_close(file, error);
    }
    text_discard(bytes);
    return ok;
}

bool checkpoint_is_damaged(const char *path, pmjit_error **error)
{
    return error_set(error, PMJIT_ERROR_FILE, "the checkpoint `%s` is damaged; nothing has been changed",
                     path);
}

static bool read_whole(Text *bytes, const char *path, pmjit_error **error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return folder_error(error, "read", path, errno);
    char chunk[1 << 13];
    while (!bytes->failed && !feof(file) && !ferror(file))
        text_add_bytes(bytes, chunk, fread(chunk, 1, sizeof chunk, file));
    int failure = bytes->failed ? ENOMEM : ferror(file) ? EIO : 0;
    fclose(file);
    return !failure || folder_error(error, "read", path, failure);
}

bool sealed_read(pmjit_archive *archive, Text *bytes, const char *path, pmjit_error **error)
{
    uint64_t version = 0;
    if (!read_whole(bytes, path, error))
        return false;
    if (bytes->length < NAME_BYTES + sizeof version + sizeof(Digest) ||
        memcmp(bytes->bytes, FORMAT_NAME, NAME_BYTES) != 0)
        return checkpoint_is_damaged(path, error);
    *archive = archive_reading(bytes);
    archive->end -= sizeof(Digest);
    Digest seal = digest_add((Digest){0}, archive->at, (size_t)(archive->end - archive->at));
    archive->at += NAME_BYTES;
    pmjit_archive_count(archive, &version, UINT64_MAX);
    if (memcmp(&seal, archive->end, sizeof seal) != 0 || version == 0)
        return checkpoint_is_damaged(path, error);
    return version <= CHECKPOINT_FORMAT_VERSION ||
           error_set(error, PMJIT_ERROR_FILE,
                     "the checkpoint `%s` has format %" PRIu64 ", and needs a later release of pmjit", path,
                     version);
}

bool sealed_check(pmjit_archive *archive, const char *path, pmjit_error **error)
{
    if (archive->written.failed)
        return error_out_of_memory(error);
    return pmjit_archive_require(archive, archive->at == archive->end) || checkpoint_is_damaged(path, error);
}

/* ---- The folder ---- */

/* The lock is shared once it is won, so that it lasts until the last process of a run has gone. A file system
 * with no locks gives no guard. */
static bool take_lock(int lock, const char *folder, bool is_first, pmjit_error **error)
{
    if ((is_first && flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) ||
        (flock(lock, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK))
        return error_set(error, PMJIT_ERROR_FILE, "another run is writing to `%s`; wait for it, or stop it",
                         folder);
    return true;
}

bool checkpoint_lock(int *lock, const char *folder, bool is_first, pmjit_error **error)
{
    char *inner = checkpoint_path(folder, ""), *path = checkpoint_path(folder, "lock");
    bool ok = inner && path;
    if (!ok)
        error_out_of_memory(error);
    else if ((mkdir(inner, 0777) != 0 && errno != EEXIST) ||
             (*lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666)) < 0)
        ok = folder_error(error, "write draws in", folder, errno);
    mem_free(inner);
    mem_free(path);
    return ok && take_lock(*lock, folder, is_first, error);
}

bool checkpoint_check_in_place(int lock, const char *folder, pmjit_error **error)
{
    struct stat held, named;
    int descriptor = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
    bool has_gone =
        descriptor < 0 || fstatat(descriptor, CHECKPOINT_FOLDER "/lock", &named, 0) != 0
            ? errno == ENOENT
            : fstat(lock, &held) == 0 && (held.st_dev != named.st_dev || held.st_ino != named.st_ino);
    if (descriptor >= 0)
        close(descriptor);
    return !has_gone ||
           error_set(error, PMJIT_ERROR_RUN,
                     "`%s` was moved or removed while the run was writing to it\nhelp: if it was "
                     "moved, resume the run from where it is now",
                     folder);
}

static void sync_entry(int folder, const char *name)
{
    int file = openat(folder, name, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file >= 0) {
        fsync(file);
        close(file);
    }
}

void checkpoint_sync_start(const char *folder)
{
    DIR *listing = opendir(folder);
    int descriptor = listing ? dirfd(listing) : -1;
    if (descriptor >= 0)
        sync_entry(descriptor, CHECKPOINT_FOLDER "/" CHECKPOINT_MANIFEST);
    for (const struct dirent *entry; descriptor >= 0 && (entry = readdir(listing));) {
        if ((entry->d_type == DT_REG || entry->d_type == DT_DIR || entry->d_type == DT_UNKNOWN) &&
            strncmp(entry->d_name, "chain-", strlen("chain-")) != 0)
            sync_entry(descriptor, entry->d_name);
    }
    if (listing)
        closedir(listing);
}

void checkpoint_remove(const char *folder)
{
    int descriptor = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    unlinkat(descriptor, CHECKPOINT_FOLDER "/" CHECKPOINT_MANIFEST, 0);
    unlinkat(descriptor, CHECKPOINT_FOLDER "/lock", 0);
    unlinkat(descriptor, CHECKPOINT_FOLDER, AT_REMOVEDIR);
    close(descriptor);
}
