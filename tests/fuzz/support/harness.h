/* What the harnesses in tests/fuzz share. A function here that cannot do its job aborts, which is a finding.
 */
#ifndef TESTS_FUZZ_SUPPORT_HARNESS_H
#define TESTS_FUZZ_SUPPORT_HARNESS_H

#include "lib/pmjit.h"

/* libFuzzer calls the first, which is optional, once from the project's root and before it reads the seeds.
 */
int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* A harness may define the first, and call libFuzzer's own mutation from it. Both return the new size. */
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t most, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t most);

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))
_Noreturn void fuzz_fail(const char *file, int line, const char *condition);

/* Requires UTF-8 with no control characters but newlines and tabs. It may be NULL. */
void fuzz_require_printable(const char *text);

/* Requires that a call has an error just if it failed, and a printable one that blames the input. Frees it,
 * sets *error to NULL, and returns `ok`. */
bool fuzz_outcome(bool ok, pmjit_error **error);

/* Reads all of a string, so that the sanitizer sees it. It may be NULL. */
void fuzz_touch(const char *text);

/* ---- Seeds. Each is `prefix` and then the rest, and is written only if FUZZ_SEEDS names a folder. ---- */

void fuzz_seed(const char *prefix, const void *bytes, size_t size);
void fuzz_seed_text(const char *text);
void fuzz_seed_files(const char *prefix, const char *pattern); /* a glob, which must match */

/* ---- Inputs ---- */

/* The bytes and then a NUL, for free. */
char *fuzz_string(const uint8_t *bytes, size_t size);

/* Takes the bytes before the next `separator`, or else all, off the front of an input. */
size_t fuzz_take(const uint8_t **bytes, size_t *size, uint8_t separator);

/* ---- Files ---- */

typedef struct {
    char text[4096];
} FuzzPath;

/* A path in a private folder of this process, which goes when it exits. "" gives the folder. */
FuzzPath fuzz_path(const char *name);
void fuzz_write(const char *path, const void *bytes, size_t size);
char *fuzz_read(const char *path, size_t *size); /* followed by a NUL, for free */
void fuzz_remove(const char *path);              /* with all that it holds, if it is there */

/* A file in memory, which is faster, with these bytes and at its start. The caller closes it. */
int fuzz_memory_file(const void *bytes, size_t size);
FuzzPath fuzz_path_of(int file);

#endif
