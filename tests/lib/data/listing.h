/* A set of data as one line of text, through the public interface, for tests to compare. */
#ifndef TESTS_LIB_DATA_LISTING_H
#define TESTS_LIB_DATA_LISTING_H

#include <math.h>

#include "lib/base/memory.h"
#include "lib/pmjit.h"
#include "tests/support/run.h"

static inline void list_cell(Text *out, const pmjit_array *array, size_t cell)
{
    double value = pmjit_array_cells(array)[cell];
    if (pmjit_array_missing(array) && pmjit_array_missing(array)[cell])
        text_add(out, isnan(value) ? "_" : "a missing cell that is not NaN");
    else if (pmjit_array_is_bool(array))
        text_add(out, value == 1 ? "T" : "F");
    else
        text_add(out, number_text(value).text);
}

/* As "town=[2 1 _]{Bergen|Oslo} x=[1.5 T] y=!", where `!` is a fault. Valid until the next call. */
static inline const char *listing(const pmjit_data *data)
{
    static char line[4096];
    Text out = {0};
    text_add(&out, "");
    for (size_t i = 0; i < pmjit_data_count(data); i++) {
        const pmjit_array *array = pmjit_data_array(data, i);
        text_format(&out, "%s%s=%s", i ? " " : "", pmjit_array_name(array),
                    pmjit_array_fault(array) ? "!" : "[");
        for (size_t cell = 0; cell < pmjit_array_size(array); cell++) {
            text_add(&out, cell ? " " : "");
            list_cell(&out, array, cell);
        }
        text_add(&out, pmjit_array_fault(array) ? "" : "]");
        for (size_t k = 0; k < pmjit_array_label_count(array); k++)
            text_format(&out, "%s%s", k ? "|" : "{", pmjit_array_label(array, k));
        text_add(&out, pmjit_array_label_count(array) ? "}" : "");
    }
    ck_assert_uint_lt(out.length, sizeof line);
    memcpy(line, out.bytes, out.length + 1);
    text_discard(&out);
    return line;
}

static inline void add_text(pmjit_data *data, const char *text)
{
    pmjit_error *error = NULL;
    bool added = pmjit_data_add_text(data, text, strlen(text), "d", &error);
    ck_assert_msg(added, "%s", added ? "" : pmjit_error_message(error));
}

static inline pmjit_data *data_of(const char *text)
{
    pmjit_data *data = pmjit_data_new(NULL);
    add_text(data, text);
    return data;
}

/* Checks the error of a call that has failed, and releases it. */
static inline void expect_error(bool succeeded, pmjit_error **error, const char *mention)
{
    ck_assert_msg(!succeeded, "no error with \"%s\"", mention);
    ASSERT_CONTAINS(pmjit_error_message(*error), mention);
    pmjit_error_free(*error);
    *error = NULL;
}

#endif
