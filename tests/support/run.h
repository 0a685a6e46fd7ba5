/* Running commands as a user would. Tests start in the project's root. */
#ifndef TESTS_SUPPORT_RUN_H
#define TESTS_SUPPORT_RUN_H

#include <string.h>

#include "lib/base/text.h"
#include "tests/support/scratch.h"
#include "tests/support/suite.h"

void write_file(const char *path, const char *text);
void write_bytes(const char *path, const void *bytes, size_t size);
char *read_file(const char *path); /* release it with mem_free */

typedef struct {
    int status;
    const char *out, *err; /* valid until the next run */
} Run;

/* Runs a line of shell, such as "build/pmjit check m.pmj", in the scratch folder and with no input. */
Run run_shell(const char *format, ...) PRINTF_LIKE(1, 2);

#define ASSERT_STATUS(run, wanted) \
    ck_assert_msg((run).status == (wanted), "status %d, not %d: %.2000s", (run).status, wanted, (run).err)

#endif
