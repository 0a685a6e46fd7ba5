/* Writes data as the JSON that json.h describes. */
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/memory.h"
#include "lib/data/array.h"
#include "lib/data/decimal.h"
#include "lib/data/json/escapes.h"
#include "lib/data/json/json.h"

enum { FLUSH_SIZE = 64 << 10, NO_FILE = -1 };

typedef struct {
    Text text;
    int file;  /* to which the text goes as it grows, or NO_FILE */
    int cause; /* errno of the first write that failed */
} Output;

static void flush(Output *out)
{
    for (size_t done = 0; !out->cause && done < out->text.length;) {
        ssize_t count = write(out->file, out->text.bytes + done, out->text.length - done);
        if (count >= 0)
            done += (size_t)count;
        else if (errno != EINTR)
            out->cause = errno;
    }
    out->text.length = 0;
}

static void put(Output *out, const char *text)
{
    text_add(&out->text, text);
    if (out->file != NO_FILE && out->text.length >= FLUSH_SIZE)
        flush(out);
}

static void put_string(Output *out, const char *text, size_t size)
{
    json_add_string(&out->text, text, size, JSON_CONTROLS_AS_CODES);
}

static void put_cell(Output *out, const DataArray *array, size_t cell)
{
    double value = array->cells[cell];
    if (data_array_is_missing(array, cell))
        put(out, "null");
    else if (array->is_bool)
        put(out, value != 0 ? "true" : "false");
    else if (isfinite(value))
        put(out, decimal_text(value).text);
    else
        put(out, isnan(value) ? "\"NaN\"" : value > 0 ? "\"Inf\"" : "\"-Inf\"");
}

/* The part of the array from `axis` on, whose cells start at `first` and lie `stride` apart. */
static void put_cells(Output *out, const DataArray *array, int axis, size_t first, size_t stride)
{
    if (axis == array->rank) {
        put_cell(out, array, first);
        return;
    }
    put(out, "[");
    for (size_t i = 0; array->count > 0 && i < array->extents[axis] && !out->cause; i++) {
        if (i > 0)
            put(out, ",");
        put_cells(out, array, axis + 1, first + i * stride, stride * array->extents[axis]);
    }
    put(out, "]");
}

static bool would_read_as_bool(const DataArray *array)
{
    return array->missing && !memchr(array->missing, false, array->count);
}

static void put_array(Output *out, const DataArray *array)
{
    if (array->unusable) {
        put(out, "{\"fault\": ");
        put_string(out, array->unusable, strcspn(array->unusable, "\n"));
        put(out, "}");
        return;
    }
    bool needs_shape = array->count == 0 && array->rank > 1;
    bool needs_type = !array->is_bool && would_read_as_bool(array);
    bool is_described = array->labels || needs_shape || needs_type;
    put(out, is_described ? "{\"cells\": " : "");
    put_cells(out, array, 0, 0, 1);
    for (int axis = 0; needs_shape && axis < array->rank; axis++)
        text_format(&out->text, "%s%zu", axis ? "," : ", \"shape\": [", array->extents[axis]);
    put(out, needs_shape ? "]" : needs_type ? ", \"bool\": false" : "");
    for (size_t i = 0; array->labels && i < array->label_count; i++) {
        put(out, i ? "," : ", \"labels\": [");
        put_string(out, array->labels[i], strlen(array->labels[i]));
    }
    put(out, array->labels ? "]}" : is_described ? "}" : "");
}

static bool put_data(Output *out, const pmjit_data *data, const char *const *names, size_t count,
                     pmjit_error **error)
{
    text_format(&out->text, "{\n  \"%s\": %d", JSON_VERSION_KEY, JSON_VERSION);
    for (size_t i = 0; i < (names ? count : data_count(data)); i++) {
        const DataArray *array = names ? data_require(data, names[i], error) : data_at(data, i);
        if (!array)
            return false;
        put(out, ",\n  ");
        put_string(out, array->name, strlen(array->name));
        put(out, ": ");
        put_array(out, array);
    }
    put(out, "\n}\n");
    return !out->text.failed || error_out_of_memory(error);
}

char *pmjit_data_to_json(const pmjit_data *data, const char *const *names, size_t count, pmjit_error **error)
{
    Output out = {.file = NO_FILE};
    if (put_data(&out, data, names, count, error))
        return out.text.bytes;
    text_discard(&out.text);
    return NULL;
}

static bool refuse_path(const char *path, int cause, pmjit_error **error)
{
    return error_set(error, PMJIT_ERROR_FILE, "cannot write %s: %s", path, strerrordesc_np(cause));
}

/* Closes the file. */
static bool write_to(int file, const pmjit_data *data, const char *const *names, size_t count,
                     const char *path, pmjit_error **error)
{
    Output out = {.file = file};
    bool written = put_data(&out, data, names, count, error);
    if (written)
        flush(&out);
    if (close(file) != 0 && !out.cause)
        out.cause = errno;
    text_discard(&out.text);
    return written && (!out.cause || refuse_path(path, out.cause, error));
}

bool pmjit_data_write_json(const pmjit_data *data, const char *const *names, size_t count, const char *path,
                           pmjit_error **error)
{
    if (!path)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the path is NULL");
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) { /* a pipe or a device cannot be replaced */
        int file = open(path, O_WRONLY | O_CLOEXEC);
        return file < 0 ? refuse_path(path, errno, error) : write_to(file, data, names, count, path, error);
    }
    Text name = {0};
    text_format(&name, "%s.%d.part", path, gettid());
    char *partial = text_finish(&name);
    if (!partial)
        return error_out_of_memory(error);
    int file = open(partial, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
    bool written =
        file < 0 ? refuse_path(path, errno, error) : write_to(file, data, names, count, path, error);
    written = written && (rename(partial, path) == 0 || refuse_path(path, errno, error));
    if (!written && file >= 0)
        unlink(partial);
    mem_free(partial);
    return written;
}
