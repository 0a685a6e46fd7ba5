#include "tools/repl/editor/history.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/cli/messages.h"

enum { MOST_ENTRIES = 2000 };

/* For free, or NULL if the user has no home. */
static char *state_path(const char *name)
{
    const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    if (state && *state == '/')
        return format_text("%s/pmjit/%s", state, name);
    return home && *home ? format_text("%s/.local/state/pmjit/%s", home, name) : NULL;
}

History *history_open(void)
{
    History *entries = history_init();
    if (!entries)
        exit(report_fault("out of memory"));
    HistEvent event;
    history(entries, &event, H_SETSIZE, MOST_ENTRIES);
    history(entries, &event, H_SETUNIQUE, 1);
    char *path = state_path("history");
    if (path)
        history(entries, &event, H_LOAD, path);
    free(path);
    return entries;
}

/* Makes the folder if need be. Returns a descriptor whose closing unlocks it, or -1. */
static int lock_folder(void)
{
    char *path = state_path("");
    if (!path)
        return -1;
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0)
        flock(folder, LOCK_EX);
    free(path);
    return folder;
}

/* libedit does not check its writes, so the stream is ours. */
static bool write_new_file(History *entries, const char *path)
{
    FILE *file = fopen(path, "we");
    if (!file)
        return false;
    HistEvent event;
    bool is_written = history(entries, &event, H_SAVE_FP, file) >= 0 && !ferror(file);
    return fclose(file) == 0 && is_written;
}

/* A history that cannot be saved is no reason to disturb the session. */
void history_record(History *entries, const char *entry)
{
    HistEvent event;
    history(entries, &event, H_ENTER, entry);
    int folder = lock_folder();
    if (folder < 0)
        return;
    History *saved = history_open();
    history(saved, &event, H_ENTER, entry);
    char *path = state_path("history"), *fresh = state_path("history.new");
    if (!write_new_file(saved, fresh) || rename(fresh, path) != 0)
        unlink(fresh);
    free(path);
    free(fresh);
    history_end(saved);
    close(folder);
}
