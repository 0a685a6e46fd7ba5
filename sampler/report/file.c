/* Saving a report without harm to any file that is not one. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/error.h"
#include "lib/draws/folder.h"
#include "sampler/report/report.h"

static bool starts_as_report(const char *path)
{
    char start[sizeof REPORT_SIGNATURE - 1];
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool is_report = read(descriptor, start, sizeof start) == (ssize_t)sizeof start &&
                     memcmp(start, REPORT_SIGNATURE, sizeof start) == 0;
    close(descriptor);
    return is_report;
}

static bool check_folder_of(const char *path, pmjit_error **error)
{
    char folder[PATH_MAX];
    const char *slash = strrchr(path, '/');
    snprintf(folder, sizeof folder, "%.*s.", slash ? (int)(slash + 1 - path) : 0, path);
    return access(folder, W_OK) == 0 || folder_error(error, "write", path, errno);
}

bool pmjit_report_check_path(const char *path, pmjit_error **error)
{
    if (!path || !*path)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the report's file needs a name");
    struct stat status;
    if (stat(path, &status) != 0)
        return errno == ENOENT ? check_folder_of(path, error) : folder_error(error, "write", path, errno);
    if (S_ISDIR(status.st_mode))
        return folder_error(error, "write", path, EISDIR);
    if (!S_ISREG(status.st_mode) || (status.st_size > 0 && !starts_as_report(path)))
        return error_set(error, PMJIT_ERROR_FILE,
                         "`%s` exists and is not a report, so it was left alone; choose another name", path);
    return access(path, W_OK) == 0 || folder_error(error, "write", path, errno);
}

/* Both return an errno, or 0. */

static int write_and_close(int descriptor, const char *page)
{
    int failure = 0;
    for (size_t left = strlen(page); left > 0 && !failure;) {
        ssize_t count = write(descriptor, page, left);
        if (count >= 0) {
            page += count;
            left -= (size_t)count;
        } else if (errno != EINTR) {
            failure = errno;
        }
    }
    return close(descriptor) != 0 && !failure ? errno : failure;
}

static int replace_file(const char *path, const char *page)
{
    char partial[PATH_MAX + 32];
    snprintf(partial, sizeof partial, "%s.%d.partial", path, (int)gettid());
    int descriptor = open(partial, O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, 0666);
    if (descriptor < 0)
        return errno;
    struct stat earlier;
    if (stat(path, &earlier) == 0) /* a private report stays private */
        fchmod(descriptor, earlier.st_mode & 0777);
    int failure = write_and_close(descriptor, page);
    if (!failure && rename(partial, path) != 0)
        failure = errno;
    if (failure)
        unlink(partial);
    return failure;
}

bool pmjit_report_write(const pmjit_report *report, const char *path, pmjit_error **error)
{
    char *page = pmjit_report_html(report, error);
    bool ok = page && pmjit_report_check_path(path, error);
    if (ok) {
        char target[PATH_MAX]; /* of a link, which stays a link */
        int failure = replace_file(realpath(path, target) ? target : path, page);
        ok = !failure || folder_error(error, "write", path, failure);
    }
    mem_free(page);
    return ok;
}
