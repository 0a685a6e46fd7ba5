#include "tests/fuzz/support/harness.h"

#include <ftw.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utf8proc.h>

void fuzz_fail(const char *file, int line, const char *condition)
{
    fprintf(stderr, "%s:%d: error: %s\n", file, line, condition);
    abort();
}

void fuzz_require_printable(const char *text)
{
    for (const char *at = text; at && *at;) {
        utf8proc_int32_t code;
        utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)at, -1, &code);
        if (size < 0 || (utf8proc_category(code) == UTF8PROC_CATEGORY_CC && code != '\n' && code != '\t'))
            fuzz_fail(__FILE__, __LINE__, text);
        at += size;
    }
}

bool fuzz_outcome(bool ok, pmjit_error **error)
{
    REQUIRE(ok == !*error);
    if (ok)
        return true;
    pmjit_error_kind kind = pmjit_error_kind_of(*error);
    if (kind == PMJIT_ERROR_INTERNAL || kind == PMJIT_ERROR_MEMORY)
        fuzz_fail(__FILE__, __LINE__, pmjit_error_message(*error));
    fuzz_require_printable(pmjit_error_message(*error));
    pmjit_error_free(*error);
    *error = NULL;
    return false;
}

void fuzz_touch(const char *text)
{
    volatile size_t length = text ? strlen(text) : 0;
    (void)length;
}

/* ---- Seeds ---- */

void fuzz_seed(const char *prefix, const void *bytes, size_t size)
{
    static int count;
    const char *folder = getenv("FUZZ_SEEDS");
    if (!folder)
        return;
    FuzzPath path;
    snprintf(path.text, sizeof path.text, "%s/own-%d", folder, ++count);
    FILE *file = fopen(path.text, "w");
    REQUIRE(file && fputs(prefix, file) >= 0 && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

void fuzz_seed_text(const char *text)
{
    fuzz_seed(text, "", 0);
}

void fuzz_seed_files(const char *prefix, const char *pattern)
{
    glob_t found;
    REQUIRE(glob(pattern, 0, NULL, &found) == 0);
    for (size_t i = 0, size; i < found.gl_pathc; i++) {
        char *bytes = fuzz_read(found.gl_pathv[i], &size);
        fuzz_seed(prefix, bytes, size);
        free(bytes);
    }
    globfree(&found);
}

/* ---- Inputs ---- */

char *fuzz_string(const uint8_t *bytes, size_t size)
{
    char *string = calloc(size + 1, 1);
    REQUIRE(string);
    return memcpy(string, bytes, size);
}

size_t fuzz_take(const uint8_t **bytes, size_t *size, uint8_t separator)
{
    const uint8_t *end = memchr(*bytes, separator, *size);
    size_t length = end ? (size_t)(end - *bytes) : *size, taken = length + (end != NULL);
    *bytes += taken;
    *size -= taken;
    return length;
}

/* ---- Files ---- */

static char scratch[sizeof(FuzzPath) / 2];

static void remove_scratch(void)
{
    fuzz_remove(scratch);
}

FuzzPath fuzz_path(const char *name)
{
    if (!*scratch) {
        const char *base = getenv("TMPDIR");
        snprintf(scratch, sizeof scratch, "%s/pmjit-fuzz-XXXXXX", base ? base : "/tmp");
        REQUIRE(mkdtemp(scratch) && atexit(remove_scratch) == 0);
    }
    FuzzPath path;
    snprintf(path.text, sizeof path.text, "%s/%s", scratch, name);
    return path;
}

/* Some file systems wait for the disk when a file is truncated and written again, so this makes a new one. */
void fuzz_write(const char *path, const void *bytes, size_t size)
{
    unlink(path);
    FILE *file = fopen(path, "w");
    REQUIRE(file && fchmod(fileno(file), S_IRUSR | S_IWUSR) == 0);
    REQUIRE(fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

char *fuzz_read(const char *path, size_t *size)
{
    struct stat status;
    FILE *file = fopen(path, "r");
    REQUIRE(file && fstat(fileno(file), &status) == 0);
    *size = (size_t)status.st_size;
    char *bytes = calloc(*size + 1, 1);
    REQUIRE(bytes && fread(bytes, 1, *size, file) == *size && fclose(file) == 0);
    return bytes;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

void fuzz_remove(const char *path)
{
    nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

int fuzz_memory_file(const void *bytes, size_t size)
{
    int file = memfd_create("fuzz", MFD_CLOEXEC);
    REQUIRE(file >= 0 && pwrite(file, bytes, size, 0) == (ssize_t)size);
    return file;
}

FuzzPath fuzz_path_of(int file)
{
    FuzzPath path;
    snprintf(path.text, sizeof path.text, "/proc/self/fd/%d", file);
    return path;
}
