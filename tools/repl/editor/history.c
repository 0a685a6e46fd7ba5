#include "tools/repl/editor/history.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/cli/output/messages.h"

enum { MOST_ENTRIES = 2000 };

/* For free, or NULL if the user has no home. */
static char *state_path(const char *name)
{
    const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    if (state && *state == '/')
        return format_text("%s/pmjit/%s", state, name);
    return home && *home ? format_text("%s/.local/state/pmjit/%s", home, name) : NULL;
}

HistoryW *history_open(void)
{
    HistoryW *entries = history_winit();
    if (!entries)
        exit(report_fault("out of memory"));
    HistEventW event;
    history_w(entries, &event, H_SETSIZE, MOST_ENTRIES);
    history_w(entries, &event, H_SETUNIQUE, 1);
    char *path = state_path("history");
    if (path)
        history_w(entries, &event, H_LOAD, path);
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
static bool write_new_file(HistoryW *entries, const char *path)
{
    FILE *file = fopen(path, "we");
    if (!file)
        return false;
    HistEventW event;
    bool is_written = history_w(entries, &event, H_SAVE_FP, file) >= 0 && !ferror(file);
    return fclose(file) == 0 && is_written;
}

/* A history that cannot be saved is no reason to disturb the session. */
void history_record(HistoryW *entries, const wchar_t *entry)
{
    HistEventW event;
    history_w(entries, &event, H_ENTER, entry);
    int folder = lock_folder();
    if (folder < 0)
        return;
    HistoryW *saved = history_open();
    history_w(saved, &event, H_ENTER, entry);
    char *path = state_path("history"), *fresh = state_path("history.new");
    if (!write_new_file(saved, fresh) || rename(fresh, path) != 0)
        unlink(fresh);
    free(path);
    free(fresh);
    history_wend(saved);
    close(folder);
}
