#include "lib/draws/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

typedef struct {
    char text[64];
} FileName;

static FileName file_name(size_t number, const char *suffix)
{
    FileName name;
    snprintf(name.text, sizeof name.text, "chain-%zu%s", number, suffix);
    return name;
}

char *folder_path(const char *folder, size_t number, const char *suffix)
{
    Text path = {0};
    text_format(&path, "%s/%s", folder, file_name(number, suffix).text);
    return text_finish(&path);
}

bool folder_error(pmjit_error **error, const char *action, const char *path, int code)
{
    if (code == ENOMEM)
        return error_out_of_memory(error);
    /* Unlike strerror, this ignores the locale. */
    const char *cause = strerrordesc_np(code);
    return error_set(error, PMJIT_ERROR_FILE, "cannot %s `%s`: %s", action, path, cause ? cause : "unknown");
}

static bool make_with_parents(const char *folder, pmjit_error **error)
{
    char *path = mem_copy_text(folder);
    if (!path)
        return error_out_of_memory(error);
    bool ok = true;
    for (size_t end = 1; ok && folder[end - 1]; end++) {
        if (folder[end] && folder[end] != '/')
            continue;
        path[end] = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST)
            ok = folder_error(error, "make the folder", path, errno);
        path[end] = folder[end];
    }
    mem_free(path);
    return ok;
}

bool is_chain_file_name(const char *name)
{
    static const char prefix[] = "chain-";
    if (strncmp(name, prefix, strlen(prefix)) != 0)
        return false;
    const char *number = name + strlen(prefix), *suffix = number + strspn(number, "0123456789");
    return suffix > number && strcmp(suffix, ".csv") == 0;
}

/* Any chain counts, since a reader would mix an earlier chain 7 with this run's four. */
static bool check_unused(DIR *listing, const char *folder, pmjit_error **error)
{
    int descriptor = dirfd(listing);
    if (descriptor >= 0 && faccessat(descriptor, CHECKPOINT_FOLDER "/" CHECKPOINT_MANIFEST, F_OK, 0) == 0)
        return error_set(error, PMJIT_ERROR_FILE,
                         "`%s` already holds the draws of an earlier run; resume that, or choose another "
                         "folder",
                         folder);
    for (const struct dirent *entry; (entry = readdir(listing));) {
        if (is_chain_file_name(entry->d_name))
            return error_set(error, PMJIT_ERROR_FILE,
                             "`%s` already holds the draws of an earlier run (%s); choose another folder, "
                             "or remove them",
                             folder, entry->d_name);
    }
    return true;
}

static bool make_empty_files(const char *folder, const pmjit_draws *draws, bool may_exist,
                             pmjit_error **error)
{
    int descriptor = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
        return folder_error(error, "write draws in", folder, errno);
    bool ok = true;
    for (size_t i = 0; ok && i < pmjit_draws_chain_count(draws); i++) {
        int file = openat(descriptor, file_name(pmjit_draws_chain_number(draws, i), ".csv").text,
                          O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (file >= 0) {
            close(file);
        } else if (!may_exist || errno != EEXIST) {
            ok = folder_error(error, "write draws in", folder, errno);
            folder_release(folder, draws, i);
        }
    }
    close(descriptor);
    return ok;
}

bool folder_check_name(const char *folder, pmjit_error **error)
{
    return (folder && *folder) ||
           error_set(error, PMJIT_ERROR_ARGUMENT, "the name of the output folder is empty");
}

bool folder_prepare(const char *folder, pmjit_error **error)
{
    if (!make_with_parents(folder, error))
        return false;
    DIR *listing = opendir(folder);
    if (!listing)
        return folder_error(error, "write draws in", folder, errno);
    bool ok = check_unused(listing, folder, error);
    closedir(listing);
    return ok;
}

bool folder_add_chains(const char *folder, const pmjit_draws *draws, pmjit_error **error)
{
    return make_empty_files(folder, draws, false, error);
}

bool folder_add_missing_chains(const char *folder, const pmjit_draws *draws, pmjit_error **error)
{
    return make_empty_files(folder, draws, true, error);
}

void folder_release(const char *folder, const pmjit_draws *draws, size_t count)
{
    int descriptor = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    for (size_t i = 0; i < count; i++) {
        FileName name = file_name(pmjit_draws_chain_number(draws, i), ".csv");
        struct stat status;
        if (fstatat(descriptor, name.text, &status, 0) == 0 && status.st_size == 0)
            unlinkat(descriptor, name.text, 0);
    }
    close(descriptor);
}
