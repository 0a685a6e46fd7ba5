#include "jit/cache/shelf.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/memory.h"

/* A file is one line, with the version of this format and a checksum, and then its contents. */
#define HEADER_START "pmjit 1 "
enum { KEY_DIGITS = 32, HEADER_BYTES = sizeof HEADER_START + KEY_DIGITS };

ShelfName shelf_name(Digest key, const char *suffix)
{
    ShelfName name;
    snprintf(name.text, sizeof name.text, "%016" PRIx64 "%016" PRIx64 "%s", key.high, key.low, suffix);
    return name;
}

void shelf_user_folder(Text *path, const char *variable, const char *fallback)
{
    const char *base = secure_getenv(variable), *home = secure_getenv("HOME");
    if (base && base[0] == '/')
        text_format(path, "%s/pmjit", base);
    else if (home && home[0] == '/')
        text_format(path, "%s/%s/pmjit", home, fallback);
}

/* The checksum covers the name, so a file is worthless under any other. */
static void make_header(char header[HEADER_BYTES + 1], ShelfName name, const void *bytes, size_t size)
{
    Digest sum = digest_add(digest_add((Digest){0}, name.text, strlen(name.text)), bytes, size);
    snprintf(header, HEADER_BYTES + 1, HEADER_START "%.*s\n", KEY_DIGITS, shelf_name(sum, "").text);
}

/* Checks what was opened, not its path, which could change meanwhile. Returns -1 and sets errno to fail. */
static int open_private(int folder, const char *path, int flags, struct stat *status)
{
    int file = openat(folder, path, flags | O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return -1;
    if (fstat(file, status) == 0 && status->st_uid == geteuid() && !(status->st_mode & (S_IWGRP | S_IWOTH)))
        return file;
    close(file);
    errno = EPERM;
    return -1;
}

static int open_folder(const char *path)
{
    struct stat status;
    return open_private(AT_FDCWD, path, O_DIRECTORY, &status);
}

static char *read_contents(int file, ShelfName name, size_t size)
{
    char found[HEADER_BYTES], wanted[HEADER_BYTES + 1], *bytes = mem_alloc(size + 1, 1);
    if (bytes && read(file, found, HEADER_BYTES) == HEADER_BYTES &&
        read(file, bytes, size) == (ssize_t)size) {
        make_header(wanted, name, bytes, size);
        if (memcmp(found, wanted, HEADER_BYTES) == 0)
            return bytes;
    }
    mem_free(bytes);
    return NULL;
}

char *shelf_read(const char *folder, ShelfName name, size_t *size)
{
    int place = open_folder(folder);
    if (place < 0)
        return NULL;
    struct stat status;
    int file = open_private(place, name.text, O_NOFOLLOW, &status);
    close(place);
    if (file < 0)
        return NULL;
    char *bytes = NULL;
    if (S_ISREG(status.st_mode) && status.st_size >= HEADER_BYTES && status.st_size <= SHELF_MOST_BYTES) {
        *size = (size_t)status.st_size - HEADER_BYTES;
        bytes = read_contents(file, name, *size);
    }
    if (bytes)
        futimens(file, NULL); /* marks it as used */
    close(file);
    return bytes;
}

/* Failures show when the folder is opened. */
static void make_folders(const char *folder)
{
    char *path = mem_copy_text(folder);
    for (char *slash = path; slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
    mkdir(folder, S_IRWXU);
    mem_free(path);
}

typedef struct {
    ShelfName name;
    struct timespec used;
    off_t size;
} Held;

static int newest_first(const void *a, const void *b)
{
    struct timespec x = ((const Held *)a)->used, y = ((const Held *)b)->used;
    return x.tv_sec != y.tv_sec ? (x.tv_sec < y.tv_sec) - (x.tv_sec > y.tv_sec)
                                : (x.tv_nsec < y.tv_nsec) - (x.tv_nsec > y.tv_nsec);
}

/* Touches only files that are named as ours are. */
static void trim(int folder, DIR *listing, const char *suffix)
{
    Held *files = NULL;
    size_t count = 0, capacity = 0;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        struct stat status;
        if (strspn(entry->d_name, "0123456789abcdef") != KEY_DIGITS ||
            strcmp(entry->d_name + KEY_DIGITS, suffix) != 0 ||
            fstatat(folder, entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0)
            continue;
        if (count == capacity) {
            Held *more = mem_resize(files, capacity += SHELF_MOST_FILES, sizeof *files);
            if (!more)
                break;
            files = more;
        }
        files[count] = (Held){.used = status.st_mtim, .size = status.st_size};
        memcpy(files[count++].name.text, entry->d_name, strlen(entry->d_name));
    }
    if (files)
        qsort(files, count, sizeof *files, newest_first);
    off_t total = 0;
    for (size_t i = 0, kept = 0; i < count; i++) {
        if (kept < SHELF_MOST_FILES && files[i].size <= SHELF_MOST_BYTES - total) {
            total += files[i].size;
            kept++;
        } else {
            unlinkat(folder, files[i].name.text, 0);
        }
    }
    mem_free(files);
}

/* Writing past the process's limit on the size of a file would raise a signal. */
static bool may_write(size_t size)
{
    struct rlimit limit;
    if (size <= SHELF_MOST_BYTES && getrlimit(RLIMIT_FSIZE, &limit) == 0 && size <= limit.rlim_cur)
        return true;
    errno = EFBIG;
    return false;
}

/* Returns 0 or an errno. The draft is named like any other file, so one that a killed process leaves is
 * trimmed in its turn. Nothing is synced: what a power cut damages fails its checksum. */
static int replace_file(int folder, ShelfName name, const void *bytes, size_t size)
{
    Digest unique;
    if (!may_write(HEADER_BYTES + size) || getrandom(&unique, sizeof unique, GRND_NONBLOCK) < 0)
        return errno;
    ShelfName draft = shelf_name(unique, name.text + KEY_DIGITS);
    int file = openat(folder, draft.text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (file < 0)
        return errno;
    char header[HEADER_BYTES + 1];
    make_header(header, name, bytes, size);
    bool is_whole =
        write(file, header, HEADER_BYTES) == HEADER_BYTES && write(file, bytes, size) == (ssize_t)size;
    int cause = is_whole ? 0 : ENOSPC;
    if (close(file) != 0 || (is_whole && renameat(folder, draft.text, folder, name.text) != 0))
        cause = errno;
    if (cause)
        unlinkat(folder, draft.text, 0);
    return cause;
}

static bool fail_to_write(const char *folder, int cause, pmjit_error **error)
{
    return error_set(error, PMJIT_ERROR_FILE, "cannot write in %s: %s", folder,
                     cause == EPERM ? "it must be yours, and writable by you alone" : strerrordesc_np(cause));
}

bool shelf_write(const char *folder, ShelfName name, const void *bytes, size_t size, pmjit_error **error)
{
    make_folders(folder);
    int place = open_folder(folder);
    if (place < 0)
        return fail_to_write(folder, errno, error);
    int cause = replace_file(place, name, bytes, size);
    DIR *listing = fdopendir(place);
    if (listing) {
        trim(place, listing, name.text + KEY_DIGITS);
        closedir(listing);
    } else {
        close(place);
    }
    return !cause || fail_to_write(folder, cause, error);
}
