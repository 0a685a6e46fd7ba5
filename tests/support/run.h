/* Running commands as a user would. Tests start in the project's root. */
#ifndef TESTS_SUPPORT_RUN_H
#define TESTS_SUPPORT_RUN_H

#include <string.h>

#include "lib/base/text.h"
#include "tests/support/suite.h"

/* A fixture for tcase_add_checked_fixture. It moves into a fresh folder in which `build` leads to the build
 * that this test belongs to, and `examples` and `project` to the examples and the root. */
void scratch_enter(void);
void scratch_leave(void);

void write_file(const char *path, const char *text);
void write_bytes(const char *path, const void *bytes, size_t size);
char *read_file(const char *path); /* release it with mem_free */

typedef struct {
    int status;
    const char *out, *err; /* valid until the next run */
} Run;

/* Runs a line of shell, such as "build/pmjit check m.pmj", in the scratch folder and with no input. */
Run run_shell(const char *format, ...) PRINTF_LIKE(1, 2);

#define COUNT(items) (int)(sizeof(items) / sizeof *(items))

#define ASSERT_STATUS(run, wanted) \
    ck_assert_msg((run).status == (wanted), "status %d, not %d: %.2000s", (run).status, wanted, (run).err)

#define ASSERT_CONTAINS(text, part) \
    ck_assert_msg(strstr(text, part) != NULL, "no \"%s\" in: %.2000s", part, text)

#endif
