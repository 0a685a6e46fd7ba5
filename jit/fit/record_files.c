/* A record in a folder. fit.json is written first and holds the digest of the data, so a save that was cut
 * short is never taken for a whole one, and fit-data.json is ours only if fit.json is. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "jit/fit/record.h"
#include "lib/base/memory.h"
#include "lib/data/input.h"
#include "lib/draws/folder.h"

typedef struct {
    char *record, *partial_record, *data;
} Paths;

static char *path_in(const char *folder, const char *name)
{
    Text path = {0};
    text_format(&path, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name);
    return text_finish(&path);
}

/* Release them even if this fails. */
static bool paths_init(Paths *paths, const char *folder, pmjit_error **error)
{
    *paths = (Paths){0};
    if (!folder_check_name(folder, error))
        return false;
    *paths = (Paths){path_in(folder, "fit.json"), path_in(folder, ".fit.json.partial"),
                     path_in(folder, "fit-data.json")};
    if (paths->record && paths->partial_record && paths->data)
        return true;
    error_out_of_memory(error);
    return false;
}

static void paths_release(Paths *paths)
{
    mem_free(paths->record);
    mem_free(paths->partial_record);
    mem_free(paths->data);
}

static bool is_absent(const char *path)
{
    struct stat status;
    return lstat(path, &status) != 0 && errno == ENOENT;
}

/* ---- Saving ---- */

static void unlock(pmjit_record *record)
{
    if (record->folder_lock >= 0)
        close(record->folder_lock);
    record->folder_lock = -1;
}

/* On a file system with no locks, the claim on the chains' files is the only guard. */
static bool lock(pmjit_record *record, const char *folder, pmjit_error **error)
{
    unlock(record);
    record->folder_lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (record->folder_lock < 0)
        return folder_error(error, "open", folder, errno);
    if (flock(record->folder_lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return error_set(error, PMJIT_ERROR_FILE, "another run is writing to `%s`; choose another folder",
                         folder);
    return true;
}

static bool refuse_to_replace(const char *path, pmjit_error **error)
{
    return error_set(error, PMJIT_ERROR_FILE,
                     "saving the fit would overwrite `%s`, which is no part of a fit; move it, or choose "
                     "another folder",
                     path);
}

/* A record with no draws is what a failed run leaves, and is of no use to anyone. */
static bool check_replaceable(const Paths *paths, pmjit_error **error)
{
    if (is_absent(paths->record))
        return is_absent(paths->data) || refuse_to_replace(paths->data, error);
    Input input;
    bool ok = input_from_file(&input, paths->record, error) &&
              (record_json_is_ours(&input.source) || refuse_to_replace(paths->record, error));
    input_close(&input);
    return ok;
}

static bool write_record(const pmjit_record *record, const Paths *paths, pmjit_error **error)
{
    char *json = record_to_json(record);
    if (!json)
        return error_out_of_memory(error);
    unlink(paths->partial_record);
    FILE *file = fopen(paths->partial_record, "wxe");
    int failure = file && fputs(json, file) >= 0 ? 0 : errno;
    if (file && fclose(file) != 0 && !failure)
        failure = errno;
    if (!failure && rename(paths->partial_record, paths->record) != 0)
        failure = errno;
    if (failure)
        unlink(paths->partial_record);
    mem_free(json);
    return !failure || folder_error(error, "write", paths->record, failure);
}

bool pmjit_record_save(pmjit_record *record, const char *folder, pmjit_error **error)
{
    Paths paths;
    /* Another run may have come and gone before the lock was ours. */
    bool ok = paths_init(&paths, folder, error) && folder_prepare(folder, error) &&
              lock(record, folder, error) && folder_prepare(folder, error) &&
              check_replaceable(&paths, error) && write_record(record, &paths, error) &&
              pmjit_data_write_json(record->data, NULL, 0, paths.data, error);
    if (!ok)
        unlock(record);
    paths_release(&paths);
    return ok;
}

/* ---- Loading ---- */

static bool read_record(pmjit_record *record, const char *folder, const char *path, pmjit_error **error)
{
    if (is_absent(folder))
        return folder_error(error, "open", folder, ENOENT);
    if (is_absent(path))
        return error_set(error, PMJIT_ERROR_FILE,
                         "`%s` is not a saved fit: it has no fit.json to give the model and the data",
                         folder);
    Input input;
    bool ok = input_from_file(&input, path, error) && record_from_json(record, &input.source, error);
    input_close(&input);
    return ok;
}

static bool read_data(pmjit_record *record, const char *path, pmjit_error **error)
{
    record->data = pmjit_data_new(error);
    if (!record->data)
        return false;
    pmjit_error *cause = NULL;
    if (!pmjit_data_add_file(record->data, path, &cause)) {
        if (pmjit_error_kind_of(cause) == PMJIT_ERROR_MEMORY)
            return error_forward(error, cause);
        error_set(error, PMJIT_ERROR_FILE, "the data of the fit, `%s`, is damaged or missing\n%s", path,
                  pmjit_error_message(cause));
        pmjit_error_free(cause);
        return false;
    }
    return strcmp(record_digest_of_data(record->data).digits, record->data_digest.digits) == 0 ||
           error_set(error, PMJIT_ERROR_FILE, "`%s` is damaged: its values are not those that were fitted",
                     path);
}

pmjit_record *pmjit_record_load(const char *folder, pmjit_error **error)
{
    Paths paths;
    pmjit_record *record = paths_init(&paths, folder, error) ? record_empty(error) : NULL;
    if (record &&
        !(read_record(record, folder, paths.record, error) && read_data(record, paths.data, error))) {
        pmjit_record_free(record);
        record = NULL;
    }
    paths_release(&paths);
    return record;
}
