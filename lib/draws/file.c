#include "lib/draws/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/draws/decimal.h"
#include "lib/draws/folder.h"

enum { BUFFER_SIZE = 1 << 16 };

struct File {
    char *path;
    int descriptor;
    int failure; /* an errno, or 0 */
    size_t used;
    char buffer[BUFFER_SIZE];
};

File *file_open(const char *folder, size_t number, const char *suffix, pmjit_error **error)
{
    char *path = folder_path(folder, number, suffix);
    File *file = path ? mem_alloc(1, sizeof *file) : NULL;
    if (!file) {
        mem_free(path);
        error_out_of_memory(error);
        return NULL;
    }
    file->path = path;
    file->descriptor = open(path, O_WRONLY | O_CLOEXEC | O_CREAT | O_TRUNC, 0666);
    if (file->descriptor >= 0)
        return file;
    file->failure = errno;
    file_close(file, error);
    return NULL;
}

void file_flush(File *file)
{
    for (size_t done = 0; done < file->used && !file->failure;) {
        ssize_t count = write(file->descriptor, file->buffer + done, file->used - done);
        if (count >= 0)
            done += (size_t)count;
        else if (errno != EINTR)
            file->failure = errno;
    }
    file->used = 0;
}

void file_add(File *file, const char *string)
{
    for (; *string; string++) {
        if (file->used == BUFFER_SIZE)
            file_flush(file);
        file->buffer[file->used++] = *string;
    }
}

void file_rewind(File *file)
{
    file_flush(file);
    if (!file->failure && lseek(file->descriptor, 0, SEEK_SET) < 0)
        file->failure = errno;
}

void file_take_text(File *file, Text *text)
{
    char *string = text_finish(text);
    if (string)
        file_add(file, string);
    else if (!file->failure)
        file->failure = ENOMEM;
    mem_free(string);
}

void file_format(File *file, const char *format, ...)
{
    Text text = {0};
    va_list values;
    va_start(values, format);
    text_vformat(&text, format, values);
    va_end(values);
    file_take_text(file, &text);
}

void file_add_numbers(File *file, const double *values, size_t count, char separator)
{
    for (size_t i = 0; i < count; i++) {
        if (BUFFER_SIZE - file->used <= DECIMAL_ROOM)
            file_flush(file);
        char *out = file->buffer + file->used;
        *out = separator;
        file->used = (size_t)(decimal_write(out + (i > 0), values[i]) - file->buffer);
    }
}

bool file_check(const File *file, pmjit_error **error)
{
    return !file->failure || folder_error(error, "write", file->path, file->failure);
}

bool file_close(File *file, pmjit_error **error)
{
    file_flush(file);
    if (file->descriptor >= 0 && close(file->descriptor) != 0 && !file->failure)
        file->failure = errno;
    bool ok = file_check(file, error);
    mem_free(file->path);
    mem_free(file);
    return ok;
}
