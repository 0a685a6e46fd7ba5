/* The signature of a host's function, read from its text. lib/pmjit.h describes that. */
#ifndef LIB_HOST_SIGNATURE_H
#define LIB_HOST_SIGNATURE_H

#include "lib/base/error.h"

enum { HOST_MOST_ARGUMENTS = 16, HOST_MAX_RANK = 4, HOST_NAME_SIZE = 32 };

/* A size is `fixed` if it has no name. Otherwise it is that of an argument's axis, or an `int` argument. */
typedef struct {
    char name[HOST_NAME_SIZE];
    int32_t fixed;
    int argument, axis;
} HostSize;

typedef struct {
    char name[HOST_NAME_SIZE]; /* or "" */
    bool is_int, is_data;      /* an `int` is always data */
    int rank;
    HostSize sizes[HOST_MAX_RANK];
} HostType;

typedef struct {
    HostType arguments[HOST_MOST_ARGUMENTS], result;
    int count;
} HostSignature;

/* Messages call the function `name`. */
bool host_signature_read(HostSignature *signature, const char *text, const char *name, pmjit_error **error);

#endif
