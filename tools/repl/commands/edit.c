/* `edit`: the model in the user's editor. The editor is started directly, never by a shell, on a file of our
 * own naming. */
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/repl/commands/files.h"
#include "tools/repl/model.h"
#include "tools/repl/words.h"

static const char EMPTY_MODEL[] = "@model Model begin\n    \nend\n";

/* Returns an errno. An editor must not read the rest of a script. */
static int start(pid_t *child, const char *editor, const char *path)
{
    Strings words = {0};
    words_split(&words, editor, NULL);
    strings_add(&words, "%s", path);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    if (!isatty(STDIN_FILENO))
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    int cause =
        words.count < 2 ? ENOENT : posix_spawnp(child, words.items[0], &actions, NULL, words.items, environ);
    posix_spawn_file_actions_destroy(&actions);
    strings_free(&words);
    return cause;
}

static Status run_editor(const char *path)
{
    static const char *const usual[] = {"editor", "nano", "vi"};
    const char *visual = getenv("VISUAL"), *chosen = visual && *visual ? visual : getenv("EDITOR");
    bool is_chosen = chosen && *chosen;
    fflush(stdout);
    pid_t child = 0;
    int cause = is_chosen ? start(&child, chosen, path) : ENOENT, status;
    for (size_t i = 0; !is_chosen && cause == ENOENT && i < sizeof usual / sizeof *usual; i++)
        cause = start(&child, usual[i], path);
    if (cause)
        return report_fault("cannot start `%s`: %s\nhelp: set EDITOR to your editor",
                            is_chosen ? chosen : "vi", strerror(cause));
    if (waitpid(child, &status, 0) != child || status != 0)
        return report_fault("the editor did not end well, so the model is unchanged");
    return STATUS_OK;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

static Status take_edited(Session *session, const char *path)
{
    pmjit_error *error = NULL;
    char *text = pmjit_text_from_file(path, &error);
    if (!text)
        return report_error(error);
    Status status = STATUS_OK;
    if (strcmp(text, EMPTY_MODEL) == 0) {
        puts("nothing was changed");
    } else {
        char *model_path = session->model_path;
        session->model_path = NULL;
        status = model_adopt(session, text, NULL);
        session->model_path = model_path;
        for (size_t end = strlen(text); end > 0 && text[end - 1] == '\n';)
            text[--end] = '\0';
        if (session->editor)
            editor_remember(session->editor, text);
    }
    pmjit_text_free(text);
    return status;
}

static Status edit(Session *session, const char *text)
{
    const char *parent = getenv("TMPDIR");
    char *folder = format_text("%s/pmjit-XXXXXX", parent && *parent == '/' ? parent : "/tmp");
    bool is_made = mkdtemp(folder) != NULL;
    char *path = format_text("%s/model.pmj", folder);
    Status status = is_made && file_write_text(path, text)
                        ? run_editor(path)
                        : report_fault("cannot write `%s`: %s", path, strerror(errno));
    if (status == STATUS_OK)
        status = take_edited(session, path);
    if (is_made)
        nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS); /* with whatever the editor left */
    free(path);
    free(folder);
    return status;
}

static Status run(const Arguments *arguments)
{
    Session *session = session_of(arguments);
    if (arguments->operand_count > 1 ||
        (arguments->operand_count && strcmp(arguments->operands[0], "model") != 0))
        return report_fault("`edit` opens the session's model\nhelp: `load %s` first, and `save` afterwards",
                            arguments->operands[0]);
    if (session->refused && arguments->operand_count == 0)
        return edit(session, session->refused);
    return edit(session, session->store.text ? session->store.text : EMPTY_MODEL);
}

const Command edit_command = {
    .name = "edit",
    .summary = "open the model in $EDITOR",
    .details =
        "Opens a copy of the model in $VISUAL or $EDITOR, and takes what you leave there. After a model was\n"
        "refused it opens that text, and `edit model` the one that stands. No file changes until `save`.",
    .operands = "[model]",
    .is_repl_only = true,
    .run = run,
};
