#include "lib/draws/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/draws/decimal.h"
#include "lib/draws/folder.h"

enum { BUFFER_SIZE = 1 << 16 };

struct File {
    char *path, *draft; /* the second is where it is written, if not NULL */
    int descriptor;
    int failure; /* an errno, or 0 */
    size_t used;
    char buffer[BUFFER_SIZE];
};

/* Takes over `path`, which is NULL if memory ran out. */
static File *open_path(char *path, bool is_draft, int flags, pmjit_error **error)
{
    Text text = {0};
    if (path && is_draft)
        text_format(&text, "%s.partial", path);
    char *draft = is_draft ? text_finish(&text) : NULL;
    File *file = path && (draft || !is_draft) ? mem_resize(NULL, 1, sizeof *file) : NULL;
    if (!file) {
        mem_free(path);
        mem_free(draft);
        error_out_of_memory(error);
        return NULL;
    }
    file->path = path;
    file->draft = draft;
    file->used = 0;
    file->descriptor = open(draft ? draft : path, O_WRONLY | O_CLOEXEC | O_CREAT | flags, 0666);
    file->failure = file->descriptor < 0 ? errno : 0;
    if (!file->failure)
        return file;
    file_close(file, error);
    return NULL;
}

File *file_open(const char *folder, size_t number, const char *suffix, pmjit_error **error)
{
    return open_path(folder_path(folder, number, suffix), false, O_TRUNC, error);
}

File *file_open_at(const char *path, size_t offset, pmjit_error **error)
{
    File *file = open_path(mem_copy_text(path), false, 0, error);
    if (file && lseek(file->descriptor, (off_t)offset, SEEK_SET) < 0)
        file->failure = errno;
    return file;
}

File *file_open_draft(const char *path, pmjit_error **error)
{
    return open_path(mem_copy_text(path), true, O_TRUNC, error);
}

void file_publish(File *file)
{
    file_flush(file);
    if (file->failure)
        return;
    if (rename(file->draft, file->path) != 0) {
        file->failure = errno;
        return;
    }
    mem_free(file->draft);
    file->draft = NULL;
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

/* Some file systems have nothing to wait for. */
void file_sync(File *file)
{
    file_flush(file);
    if (!file->failure && fdatasync(file->descriptor) != 0 && errno != EINVAL)
        file->failure = errno;
}

void file_add_bytes(File *file, const void *bytes, size_t size)
{
    for (size_t done = 0, part; done < size; done += part) {
        if (file->used == BUFFER_SIZE)
            file_flush(file);
        part = size - done < BUFFER_SIZE - file->used ? size - done : BUFFER_SIZE - file->used;
        memcpy(file->buffer + file->used, (const char *)bytes + done, part);
        file->used += part;
    }
}

void file_add(File *file, const char *string)
{
    file_add_bytes(file, string, strlen(string));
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
    if (file->draft)
        unlink(file->draft);
    mem_free(file->draft);
    mem_free(file->path);
    mem_free(file);
    return ok;
}
