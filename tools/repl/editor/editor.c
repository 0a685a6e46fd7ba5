#include "tools/repl/editor/editor.h"

#include <langinfo.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/cli/output/colour.h"
#include "tools/repl/editor/buffer.h"
#include "tools/repl/editor/history.h"
#include "tools/repl/editor/keys.h"

static int read_key(EditLine *line, wchar_t *key)
{
    return keyboard_read(&editor_of(line)->keyboard, key);
}

static char *prompt_of(EditLine *line)
{
    return editor_of(line)->prompt;
}

/* libedit sends what is between two \1 with the next character, so the last code comes before the space. */
static char *make_prompt(void)
{
    if (!*colour_code(stdout, COLOUR_GREEN))
        return format_text(PROMPT);
    return format_text("\1%s\1%.*s\1%s\1 ", colour_code(stdout, COLOUR_GREEN), (int)strlen(PROMPT) - 1,
                       PROMPT, colour_code(stdout, COLOUR_PLAIN));
}

Editor *editor_new(Grammar grammar)
{
    if (!setlocale(LC_CTYPE, "") || strcmp(nl_langinfo(CODESET), "UTF-8") != 0)
        setlocale(LC_CTYPE, "C.UTF-8");
    /* Results may go to a pipe, as in `pmjit | tee log`, while the editing stays on the terminal. */
    FILE *own_screen = isatty(STDOUT_FILENO) ? NULL : fopen("/dev/tty", "we");
    FILE *screen = own_screen ? own_screen : stdout;
    EditLine *line = el_init("pmjit", stdin, screen, stderr);
    if (!line) {
        if (own_screen)
            fclose(own_screen);
        return NULL;
    }
    Editor *editor = allocate(1, sizeof *editor);
    *editor = (Editor){.line = line,
                       .history = history_open(),
                       .grammar = grammar,
                       .keyboard = {.line = line, .screen = screen},
                       .prompt = make_prompt()};
    el_set(line, EL_CLIENTDATA, editor);
    el_set(line, EL_EDITOR, "emacs");
    el_set(line, EL_PROMPT_ESC, prompt_of, '\1');
    el_wset(line, EL_HIST, history_w, editor->history);
    el_wset(line, EL_GETCFN, read_key);
    keys_bind(line);
    return editor;
}

void editor_free(Editor *editor)
{
    if (!editor)
        return;
    el_end(editor->line);
    if (editor->keyboard.screen != stdout)
        fclose(editor->keyboard.screen);
    history_wend(editor->history);
    free(editor->prompt);
    free(editor);
}

char *editor_read(Editor *editor)
{
    int length;
    editor->is_dropped = false;
    keyboard_begin(&editor->keyboard);
    const wchar_t *wide = el_wgets(editor->line, &length);
    keyboard_end(&editor->keyboard);
    if (!wide)
        return NULL;
    while (length > 0 && iswspace((wint_t)wide[length - 1]))
        length--;
    char *text = buffer_narrowed(wide, editor->is_dropped ? wide : wide + length);
    editor_remember(editor, text);
    return text;
}

void editor_remember(Editor *editor, const char *text)
{
    wchar_t *entry = buffer_widened(text, strlen(text));
    if (*entry)
        history_record(editor->history, entry);
    free(entry);
}
