#include "tools/repl/session.h"

#include <stdlib.h>
#include <string.h>

#include "tools/cli/commands.h"
#include "tools/cli/output/colour.h"
#include "tools/cli/output/wrap.h"

Status session_init(Session *session)
{
    pmjit_error *error = NULL;
    *session = (Session){.definitions = format_text("%s", ""), .store.data = pmjit_data_new(&error)};
    session->vocabulary = session->store.data ? pmjit_vocabulary_new(&error) : NULL;
    return session->vocabulary ? STATUS_OK : report_error(error);
}

void session_free(Session *session)
{
    editor_free(session->editor);
    pmjit_vocabulary_free(session->vocabulary);
    store_free(&session->store);
    strings_free(&session->earlier);
    strings_free(&session->limits);
    free(session->refused);
    free(session->definitions);
    free(session->model_path);
}

const Command *session_command(size_t index)
{
    static const Command *const own[] = {
        &load_command,   &data_command, &model_command, &edit_command,      &undo_command,
        &forget_command, &save_command, &fits_command,  &rename_command,    &compare_command,
        &plot_command,   &hist_command, &trace_command, &intervals_command, &scatter_command,
        &limit_command,  &help_command, &quit_command};
    enum { OWN_COUNT = sizeof own / sizeof(const Command *) };
    return index < OWN_COUNT ? own[index] : commands_at(index - OWN_COUNT);
}

const Command *session_find_command(const char *name)
{
    const Command *command;
    for (size_t i = 0; (command = session_command(i)); i++)
        if (strcmp(command->name, name) == 0)
            return command;
    return strcmp(name, "exit") == 0 ? &quit_command : NULL;
}

void session_hint(const Session *session, const char *format, ...)
{
    if (!session->editor)
        return;
    va_list values;
    va_start(values, format);
    char *hint = vformat_text(format, values), *fitted = wrapped(hint, screen_width(), 0);
    va_end(values);
    printf("%s%s%s\n", colour_code(stdout, COLOUR_FAINT), fitted, colour_code(stdout, COLOUR_PLAIN));
    free(fitted);
    free(hint);
}

void replace_text(char **owned, const char *text)
{
    char *copy = text ? format_text("%s", text) : NULL;
    free(*owned);
    *owned = copy;
}

static Status quit(const Arguments *arguments)
{
    session_of(arguments)->is_over = true;
    return STATUS_OK;
}

const Command quit_command = {
    .name = "quit",
    .summary = "leave, as do `exit` and Ctrl-D",
    .details = "Ends the session. Only the history lasts, so `save` first what you want to keep.",
    .takes_no_model = true,
    .is_repl_only = true,
    .run = quit,
};
