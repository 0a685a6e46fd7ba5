/* Every test file is a program of its own: it defines test_suite, and main.c runs it. */
#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include <check.h>
#include <string.h>

Suite *test_suite(void);

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

#define ASSERT_CONTAINS(text, part) \
    ck_assert_msg(strstr(text, part) != NULL, "no \"%s\" in: %.2000s", part, text)

#endif
