#include "tools/repl/commands/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/cli/output/messages.h"

static bool write_and_close(FILE *file, const char *text)
{
    if (!file)
        return false;
    bool is_written = fprintf(file, "%s%s", text, !*text || text[strlen(text) - 1] == '\n' ? "" : "\n") >= 0;
    return fclose(file) == 0 && is_written;
}

bool file_write_text(const char *path, const char *text)
{
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return write_and_close(fopen(path, "we"), text);
    if (exists && access(path, W_OK) != 0)
        return false;
    char *target = realpath(path, NULL),
         *fresh = format_text("%s.%d.new", target ? target : path, (int)getpid());
    FILE *file = fopen(fresh, "wxe");
    bool is_made = file != NULL;
    if (file && exists)
        fchmod(fileno(file), old.st_mode & ACCESSPERMS);
    bool is_written = write_and_close(file, text) && rename(fresh, target ? target : path) == 0;
    int cause = errno;
    if (is_made && !is_written)
        unlink(fresh);
    free(fresh);
    free(target);
    errno = cause;
    return is_written;
}
