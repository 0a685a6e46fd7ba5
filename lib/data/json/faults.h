/* Errors for text that is not JSON, with a guess at what its writer meant. Both return false. */
#ifndef LIB_DATA_JSON_FAULTS_H
#define LIB_DATA_JSON_FAULTS_H

#include "lib/base/error.h"

/* The text does not start with `{`; its first byte that is not a space is at `at`. */
bool json_refuse_start(const Source *source, size_t at, pmjit_error **error);

/* What is at `at` is not what the grammar wants, which `expected` names, as in "a value". */
bool json_refuse_token(const Source *source, size_t at, const char *expected, pmjit_error **error);

#endif
