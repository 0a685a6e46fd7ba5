/* A folder for a test to work in. */
#ifndef TESTS_SUPPORT_SCRATCH_H
#define TESTS_SUPPORT_SCRATCH_H

/* A fixture for tcase_add_checked_fixture. It moves into a fresh folder in which `build` leads to the build
 * that this test belongs to, and `examples` and `project` to the examples and the root. The user's cache
 * and profiles are then in its `.cache` and `.config`. */
void scratch_enter(void);
void scratch_leave(void);

#endif
