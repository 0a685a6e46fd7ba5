#include "tools/repl/repl.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/repl/complete.h"
#include "tools/repl/entry.h"

static bool is_complete(void *session, const char *text)
{
    (void)session;
    return entries_are_complete(text);
}

static Completion complete_text(void *session, const char *text)
{
    return complete(session, text);
}

/* A run watches for Ctrl-C itself. Any other work is short, and is left to end. Unlike SIG_IGN, a handler is
 * not passed on to the user's editor. */
static void ignore(int number)
{
    (void)number;
}

static Status converse(Session *session)
{
    session->editor = editor_new((Grammar){session, is_complete, complete_text});
    if (!session->editor)
        return report_fault("the line editor cannot start");
    sigaction(SIGINT, &(struct sigaction){.sa_handler = ignore, .sa_flags = SA_RESTART}, NULL);
    printf("pmjit %s\n", pmjit_version());
    session_hint(session, "`load data.csv`, type a model such as `μ ~ Normal(0, 1)`, and then `sample`.\n"
                          "`help` lists the commands. Tab completes, and turns \\mu into μ. Ctrl-D leaves.");
    for (char *text; !session->is_over; free(text)) {
        text = editor_read(session->editor);
        if (!text) {
            putchar('\n');
            break;
        }
        entries_run(session, text);
        if (*text && !session->is_over)
            putchar('\n');
    }
    return STATUS_OK;
}

/* Appends a line, less a byte-order mark and a carriage return. Returns false at the end of the input. */
static bool read_line(char **text)
{
    static const char mark[] = "\xEF\xBB\xBF";
    char *line = NULL;
    size_t capacity = 0;
    ssize_t length = getline(&line, &capacity, stdin);
    if (length > 0) {
        for (char *zero; (zero = memchr(line, 0, (size_t)length));)
            *zero = '\xFF'; /* so that the parser refuses it, and does not stop short */
        while (length > 0 && (line[length - 1] == '\n' || line[length - 1] == '\r'))
            line[--length] = '\0';
        char *longer = format_text("%s%s\n", *text, line + (starts_with(line, mark) ? strlen(mark) : 0));
        free(*text);
        *text = longer;
    }
    free(line);
    return length >= 0;
}

/* Each entry runs as soon as it is whole, so another program can hold a conversation through pipes. */
static Status run_script(Session *session)
{
    Status status = STATUS_OK;
    for (size_t first = 1, next = 1; status == STATUS_OK && !session->is_over && !feof(stdin); first = next) {
        char *text = format_text("%s", "");
        while (read_line(&text) && (next++, !entries_are_complete(text)))
            continue;
        status = ferror(stdin) ? report_fault("cannot read standard input: %s", strerror(errno))
                               : entries_run(session, text);
        free(text);
        fflush(stdout);
        if (status != STATUS_OK)
            fprintf(stderr, "note: the script stops at its line %zu\n", first);
    }
    return status == STATUS_OK ? STATUS_OK : STATUS_FAULT;
}

Status repl_run(void)
{
    Session session;
    Status status = session_init(&session);
    if (status == STATUS_OK)
        status = isatty(STDIN_FILENO) ? converse(&session) : run_script(&session);
    session_free(&session);
    return status;
}
