#include "tests/support/terminal.h"

#include <limits.h>
#include <poll.h>
#include <pty.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/base/memory.h"
#include "tests/support/suite.h"

/* The REPL asks for marked pastes just while it reads. */
#define READING_BEGINS "\033[?2004h"
#define READING_ENDS "\033[?2004l"

enum { ROWS = 50, PATIENCE_MILLISECONDS = 100000, SHOWN_BYTES = 2500 };

static const char *last_output(const Terminal *terminal)
{
    size_t length = terminal->output.length;
    return terminal->output.bytes + (length > SHOWN_BYTES ? length - SHOWN_BYTES : 0);
}

/* Returns false once the REPL has ended, or has long been silent. */
static bool read_more(Terminal *terminal)
{
    char bytes[4096];
    if (poll(&(struct pollfd){.fd = terminal->device, .events = POLLIN}, 1, PATIENCE_MILLISECONDS) <= 0)
        return false;
    ssize_t size = read(terminal->device, bytes, sizeof bytes);
    for (ssize_t i = 0; i < size; i++)
        if (bytes[i])
            text_add_bytes(&terminal->output, bytes + i, 1);
    return size > 0;
}

void terminal_await(Terminal *terminal, const char *text)
{
    const char *found;
    while (!(found = strstr(terminal->output.bytes + terminal->seen, text)))
        if (!read_more(terminal))
            ck_abort_msg("`%s` never came after:\n%s", text, last_output(terminal));
    terminal->seen = (size_t)(found - terminal->output.bytes) + strlen(text);
}

void terminal_start(Terminal *terminal, unsigned short columns)
{
    char state[PATH_MAX + 16], here[PATH_MAX];
    ck_assert_ptr_nonnull(getcwd(here, sizeof here));
    snprintf(state, sizeof state, "%s/.state", here);
    *terminal = (Terminal){0};
    text_add(&terminal->output, "");
    terminal->child =
        forkpty(&terminal->device, NULL, NULL, &(struct winsize){.ws_row = ROWS, .ws_col = columns});
    ck_assert_int_ge(terminal->child, 0);
    if (terminal->child == 0) {
        setenv("XDG_STATE_HOME", state, 1);
        setenv("EDITRC", "/dev/null", 1);
        setenv("TERM", "xterm", 1);
        execl("build/pmjit", "pmjit", NULL);
        _exit(127);
    }
    terminal_await(terminal, READING_BEGINS);
}

void terminal_end(Terminal *terminal)
{
    terminal_type(terminal, "\4");
    while (read_more(terminal))
        continue;
    close(terminal->device);
    int status;
    ck_assert_int_eq(waitpid(terminal->child, &status, 0), terminal->child);
    ck_assert_msg(status == 0, "the REPL ended with %#x after:\n%s", (unsigned)status, last_output(terminal));
    text_discard(&terminal->output);
    mem_free(terminal->answer);
}

void terminal_type(Terminal *terminal, const char *keys)
{
    ck_assert_int_eq(write(terminal->device, keys, strlen(keys)), (ssize_t)strlen(keys));
}

static void forget_last_line(Text *text)
{
    while (text->length > 0 && text->bytes[text->length - 1] != '\n')
        text->bytes[--text->length] = '\0';
}

const char *terminal_answer(Terminal *terminal)
{
    terminal_await(terminal, READING_ENDS);
    size_t start = terminal->seen;
    terminal_await(terminal, READING_BEGINS);
    Text plain = {0};
    text_add(&plain, "");
    for (const char *at = terminal->output.bytes + start; at < terminal->output.bytes + terminal->seen;
         at++) {
        if (*at == '\033')
            at += 2 + strspn(at + 2, "0123456789;?");
        else if (*at == '\r' && at[1] != '\n') /* the line is drawn over, as a progress bar is */
            forget_last_line(&plain);
        else if (*at != '\r')
            text_add_bytes(&plain, at, 1);
    }
    mem_free(terminal->answer);
    return terminal->answer = text_finish(&plain);
}

const char *terminal_enter(Terminal *terminal, const char *keys)
{
    terminal_type(terminal, keys);
    terminal_type(terminal, "\r");
    return terminal_answer(terminal);
}

const char *terminal_paste(Terminal *terminal, const char *text)
{
    terminal_type(terminal, "\033[200~");
    terminal_type(terminal, text);
    return terminal_enter(terminal, "\033[201~");
}
