#include "tools/repl/editor/keyboard.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

static void mark_pastes(const Keyboard *keyboard, bool is_on)
{
    const char *terminal = getenv("TERM");
    if (!terminal || strcmp(terminal, "dumb") != 0)
        fputs(is_on ? "\033[?2004h" : "\033[?2004l", keyboard->screen);
    fflush(keyboard->screen);
}

void keyboard_begin(Keyboard *keyboard)
{
    static const int watched[] = {SIGINT, SIGWINCH, SIGTSTP, SIGTERM, SIGQUIT, SIGHUP};
    sigset_t mask;
    sigemptyset(&mask);
    for (size_t i = 0; i < sizeof watched / sizeof *watched; i++)
        sigaddset(&mask, watched[i]);
    fflush(stdout);
    keyboard->signals = signalfd(-1, &mask, SFD_CLOEXEC);
    pthread_sigmask(SIG_BLOCK, keyboard->signals < 0 ? NULL : &mask, &keyboard->former_mask);
    el_set(keyboard->line, EL_PREP_TERM, 1);
    mark_pastes(keyboard, true);
}

void keyboard_end(Keyboard *keyboard)
{
    mark_pastes(keyboard, false);
    el_set(keyboard->line, EL_PREP_TERM, 0);
    if (keyboard->signals >= 0)
        close(keyboard->signals);
    pthread_sigmask(SIG_SETMASK, &keyboard->former_mask, NULL);
}

/* What stops or ends the program does so with the terminal as it was found. */
static void obey(Keyboard *keyboard, int number)
{
    if (number == SIGWINCH) {
        const LineInfoW *info = el_wline(keyboard->line);
        bool is_one_line = !wmemchr(info->buffer, '\n', (size_t)(info->lastchar - info->buffer));
        el_resize(keyboard->line);
        fputs(is_one_line ? "\r\033[J" : "\r\n\033[J", keyboard->screen);
    } else {
        keyboard_end(keyboard);
        raise(number);
        keyboard_begin(keyboard);
        fputc('\r', keyboard->screen);
    }
    el_set(keyboard->line, EL_REFRESH);
}

/* Returns false for Ctrl-C. */
static bool await_byte(Keyboard *keyboard)
{
    for (;;) {
        struct pollfd sources[] = {{.fd = keyboard->signals, .events = POLLIN},
                                   {.fd = STDIN_FILENO, .events = POLLIN}};
        if (poll(sources, 2, -1) < 0 && errno == EINTR)
            continue;
        struct signalfd_siginfo signal;
        if (!sources[0].revents || read(keyboard->signals, &signal, sizeof signal) != sizeof signal)
            return true;
        if (signal.ssi_signo == SIGINT)
            return false;
        obey(keyboard, (int)signal.ssi_signo);
    }
}

bool keyboard_read(Keyboard *keyboard, wchar_t *key)
{
    for (mbstate_t state = {0};;) {
        char byte;
        *key = KEY_INTERRUPT;
        if (!await_byte(keyboard))
            return true;
        if (read(STDIN_FILENO, &byte, 1) != 1)
            return false;
        size_t size = mbrtowc(key, &byte, 1, &state);
        if (size == (size_t)-1) { /* what came before is dropped, and the byte may start afresh */
            state = (mbstate_t){0};
            size = mbrtowc(key, &byte, 1, &state);
        }
        if (size <= 1)
            return true;
    }
}

bool keyboard_is_ahead(void)
{
    return poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 0) > 0;
}
