/* A key's function cannot call those of libedit. Where it needs one, it pushes a key that no keyboard sends,
 * and that is bound to it. */
#include "tools/repl/editor/keys.h"

#include <stdlib.h>
#include <string.h>

#include "tools/repl/editor/buffer.h"

#define KEY_SUBMIT L"\033[901~"
#define KEY_OLDER L"\033[902~"
#define KEY_NEWER L"\033[903~"
#define KEY_MARK L"\033[904~"
#define KEY_KILL L"\033[905~"
#define KEY_LIST L"\033[906~"
#define KEY_HOME L"\033[907~"
#define KEY_END L"\033[908~"
#define PASTE_END L"\033[201~"

enum { INDENT = 4, MOST_CHOICES_SHOWN = 200 };

static bool is_complete(EditLine *line, const wchar_t *start, const wchar_t *end)
{
    const Grammar *grammar = &editor_of(line)->grammar;
    char *text = buffer_narrowed(start, end);
    bool is_whole = grammar->is_complete(grammar->context, text);
    free(text);
    return is_whole;
}

static unsigned char push(EditLine *line, const wchar_t *keys)
{
    el_wpush(line, keys);
    return CC_REFRESH;
}

/* ---- Enter ---- */

/* Whether the line is a word that ends a block, or that ends one and starts the next. */
static bool closes_block(const LineInfoW *info, const wchar_t *start, bool *opens_next)
{
    char *text = buffer_narrowed(start + buffer_indent_at(info, start), buffer_line_end(info, start));
    *opens_next = strcmp(text, "else") == 0 || starts_with(text, "elseif ");
    bool closes = *opens_next || strcmp(text, "end") == 0;
    free(text);
    return closes;
}

static int indent_after(EditLine *line, const wchar_t *start)
{
    const LineInfoW *info = el_wline(line);
    bool opens;
    closes_block(info, start, &opens);
    return buffer_indent_at(info, start) +
           (opens || !is_complete(line, start, buffer_line_end(info, start)) ? INDENT : 0);
}

/* Takes back the indentation that an `end` was given before it was typed. */
static void outdent(EditLine *line)
{
    const LineInfoW *info = el_wline(line);
    const wchar_t *start = buffer_line_start(info, info->cursor);
    int indent = buffer_indent_at(info, start), column = (int)(info->cursor - start);
    bool opens;
    if (start == info->buffer || indent < INDENT || column < indent || !closes_block(info, start, &opens) ||
        indent != indent_after(line, buffer_line_start(info, start - 1)))
        return;
    buffer_move_to(line, start + INDENT);
    el_deletestr(line, INDENT);
    el_cursor(line, column - INDENT);
}

/* Lines that arrive faster than typing bring their own indentation. */
static unsigned char on_new_line(EditLine *line, wint_t key)
{
    (void)key;
    const LineInfoW *info = el_wline(line);
    int indent = keyboard_is_ahead() ? 0 : indent_after(line, buffer_line_start(info, info->cursor));
    for (el_winsertstr(line, L"\n"); indent > 0; indent--)
        el_winsertstr(line, L" ");
    return CC_REFRESH;
}

/* Two empty lines end a block that its writer does not know how to close, and so get its error. */
static bool ends_in_empty_lines(const LineInfoW *info)
{
    int breaks = 0;
    for (const wchar_t *at = info->lastchar; at > info->buffer && iswspace((wint_t)at[-1]); at--)
        breaks += at[-1] == '\n';
    return breaks >= 2 && info->cursor == info->lastchar && !keyboard_is_ahead();
}

static unsigned char on_enter(EditLine *line, wint_t key)
{
    if (!keyboard_is_ahead())
        outdent(line);
    const LineInfoW *info = el_wline(line);
    if (is_complete(line, info->buffer, info->lastchar) || ends_in_empty_lines(info))
        return push(line, KEY_SUBMIT);
    return on_new_line(line, key);
}

static unsigned char on_interrupt(EditLine *line, wint_t key)
{
    (void)key;
    Editor *editor = editor_of(line);
    const LineInfoW *info = el_wline(line);
    char *text = buffer_narrowed(info->buffer, info->lastchar);
    if (strchr(text, '\n'))
        editor_remember(editor, text);
    free(text);
    editor->is_dropped = true;
    buffer_move_to(line, info->lastchar);
    el_winsertstr(line, L"^C");
    return push(line, KEY_SUBMIT);
}

/* ---- Pasting ---- */

/* For free. It has no control characters but tabs and line feeds. */
static wchar_t *read_paste(EditLine *line)
{
    const size_t end_length = wcslen(PASTE_END);
    size_t length = 0, capacity = 0;
    wchar_t *text = NULL;
    for (wchar_t key;;) {
        if (length + 2 > capacity)
            text = reallocate(text, capacity = 2 * capacity + 256, sizeof *text);
        if (el_wgetc(line, &key) != 1 || key == KEY_INTERRUPT)
            break;
        text[length++] = key;
        if (length >= end_length && wmemcmp(text + length - end_length, PASTE_END, end_length) == 0) {
            length -= end_length;
            break;
        }
    }
    text[length] = '\0';
    wchar_t *out = text, previous = 0;
    for (const wchar_t *at = text; at < text + length; at++) {
        wchar_t key = *at;
        if (key == '\r' &&
            previous != '\n') /* libedit has the terminal swap the two, so CRLF comes as LFCR */
            *out++ = '\n';
        else if (key == '\n' || key == '\t' || !iswcntrl((wint_t)key))
            *out++ = key;
        previous = key;
    }
    *out = '\0';
    return text;
}

/* A paste that ends its last line runs, as it would in a terminal that does not mark pastes. */
static unsigned char on_paste(EditLine *line, wint_t key)
{
    (void)key;
    wchar_t *text = read_paste(line);
    bool ends_line = *text && text[wcslen(text) - 1] == '\n';
    el_winsertstr(line, text);
    free(text);
    const LineInfoW *info = el_wline(line);
    if (!ends_line || info->cursor != info->lastchar || !is_complete(line, info->buffer, info->lastchar))
        return CC_REFRESH;
    el_deletestr(line, 1);
    return push(line, KEY_SUBMIT);
}

/* ---- Moving within a block ---- */

static unsigned char move_to_line(EditLine *line, const wchar_t *start)
{
    const LineInfoW *info = el_wline(line);
    const wchar_t *current = buffer_line_start(info, info->cursor), *end = buffer_line_end(info, start);
    ptrdiff_t prompt = (ptrdiff_t)strlen(PROMPT);
    ptrdiff_t column =
        info->cursor - current + ((current == info->buffer) - (start == info->buffer)) * prompt;
    return buffer_move_to(line, column < 0 ? start : column < end - start ? start + column : end);
}

static unsigned char on_up(EditLine *line, wint_t key)
{
    (void)key;
    const LineInfoW *info = el_wline(line);
    const wchar_t *start = buffer_line_start(info, info->cursor);
    return start == info->buffer ? push(line, KEY_OLDER)
                                 : move_to_line(line, buffer_line_start(info, start - 1));
}

static unsigned char on_down(EditLine *line, wint_t key)
{
    (void)key;
    const LineInfoW *info = el_wline(line);
    const wchar_t *end = buffer_line_end(info, info->cursor);
    return end == info->lastchar ? push(line, KEY_NEWER) : move_to_line(line, end + 1);
}

static unsigned char on_home(EditLine *line, wint_t key)
{
    (void)key;
    return buffer_move_to(line, buffer_line_start(el_wline(line), el_wline(line)->cursor));
}

static unsigned char on_end(EditLine *line, wint_t key)
{
    (void)key;
    return buffer_move_to(line, buffer_line_end(el_wline(line), el_wline(line)->cursor));
}

static unsigned char on_kill_back(EditLine *line, wint_t key)
{
    (void)key;
    return push(line, KEY_MARK KEY_HOME KEY_KILL);
}

static unsigned char on_kill_forward(EditLine *line, wint_t key)
{
    (void)key;
    return push(line, KEY_MARK KEY_END KEY_KILL);
}

/* ---- Completion ---- */

/* In whole characters. The choices are sorted, so the first and the last differ soonest. */
static size_t common_size(const Strings *choices)
{
    const char *first = choices->items[0], *last = choices->items[choices->count - 1];
    size_t size = 0;
    while (first[size] && first[size] == last[size])
        size++;
    while (size > 0 && (first[size] & 0xC0) == 0x80)
        size--;
    return size;
}

static unsigned char apply(EditLine *line, Completion completion, const char *typed)
{
    size_t size = completion.choices.count ? common_size(&completion.choices) : 0;
    if (completion.choices.count > 1 && size <= strlen(typed)) {
        Editor *editor = editor_of(line);
        const LineInfoW *info = el_wline(line);
        editor->completion = completion;
        editor->list_distance = (int)(info->lastchar - info->cursor);
        buffer_move_to(line, info->lastchar);
        return push(line, KEY_LIST);
    }
    if (size > 0) {
        el_deletestr(line, (int)mbstowcs(NULL, typed, 0));
        wchar_t *choice = buffer_widened(completion.choices.items[0], size);
        el_winsertstr(line, choice);
        free(choice);
    }
    strings_free(&completion.choices);
    return size > 0 ? CC_REFRESH : CC_ERROR;
}

static unsigned char on_tab(EditLine *line, wint_t key)
{
    (void)key;
    const LineInfoW *info = el_wline(line);
    const wchar_t *start = buffer_line_start(info, info->cursor);
    bool is_indenting = start + buffer_indent_at(info, start) >= info->cursor && start > info->buffer;
    if (is_indenting || (keyboard_is_ahead() && start + buffer_indent_at(info, start) >= info->cursor)) {
        el_winsertstr(line, L"    ");
        return CC_REFRESH;
    }
    const Grammar *grammar = &editor_of(line)->grammar;
    char *text = buffer_narrowed(info->buffer, info->cursor);
    Completion completion = grammar->complete(grammar->context, text);
    unsigned char result = apply(line, completion, text + completion.start);
    free(text);
    return result;
}

static unsigned char on_list(EditLine *line, wint_t key)
{
    (void)key;
    Editor *editor = editor_of(line);
    Strings *choices = &editor->completion.choices, shown = {0};
    for (size_t i = 0; i < choices->count && i < MOST_CHOICES_SHOWN; i++)
        strings_add(&shown, "%s", choices->items[i] + editor->completion.unshown);
    putchar('\n');
    strings_print_columns(&shown);
    if (choices->count > shown.count)
        printf("… and %zu more\n", choices->count - shown.count);
    strings_free(&shown);
    strings_free(choices);
    fflush(stdout);
    el_cursor(line, -editor->list_distance);
    el_set(line, EL_REFRESH);
    return CC_NORM;
}

/* ---- Bindings ---- */

typedef struct {
    const wchar_t *name;
    unsigned char (*function)(EditLine *line, wint_t key); /* NULL for one of libedit's */
    const wchar_t *keys[7];
} Binding;

/* ~/.editrc may change the first of these tables, and not the second. */
static const Binding usual_bindings[] = {{L"pmjit-home", on_home, {L"^A"}},
                                         {L"pmjit-end", on_end, {L"^E"}},
                                         {L"pmjit-kill-back", on_kill_back, {L"^U"}},
                                         {L"pmjit-kill-forward", on_kill_forward, {L"^K"}},
                                         {L"em-inc-search-prev", NULL, {L"^R"}},
                                         {L"ed-delete-prev-word", NULL, {L"^W"}},
                                         {L"ed-prev-word", NULL, {L"\033[1;5D", L"\033[1;3D"}},
                                         {L"em-next-word", NULL, {L"\033[1;5C", L"\033[1;3C"}},
                                         {0}};

static const Binding fixed_bindings[] = {
    {L"pmjit-enter", on_enter, {L"^M", L"^J"}},
    {L"pmjit-new-line", on_new_line, {L"\033\r", L"\033\n"}},
    {L"pmjit-interrupt", on_interrupt, {L"^C"}},
    {L"pmjit-paste", on_paste, {L"\033[200~"}},
    {L"pmjit-tab", on_tab, {L"^I"}},
    {L"pmjit-list", on_list, {KEY_LIST}},
    {L"pmjit-up", on_up, {L"\033[A", L"\033OA"}},
    {L"pmjit-down", on_down, {L"\033[B", L"\033OB"}},
    {L"pmjit-home", NULL, {L"\033[H", L"\033OH", L"\033[1~", L"\033[7~", KEY_HOME}},
    {L"pmjit-end", NULL, {L"\033[F", L"\033OF", L"\033[4~", L"\033[8~", KEY_END}},
    {L"ed-delete-next-char", NULL, {L"\033[3~"}},
    {L"ed-newline", NULL, {KEY_SUBMIT}},
    {L"ed-prev-history", NULL, {KEY_OLDER, L"\033[5~"}},
    {L"ed-next-history", NULL, {KEY_NEWER, L"\033[6~"}},
    {L"em-set-mark", NULL, {KEY_MARK}},
    {L"em-kill-region", NULL, {KEY_KILL}},
    {0}};

static void bind_keys(EditLine *line, const Binding *bindings)
{
    for (const Binding *binding = bindings; binding->name; binding++) {
        if (binding->function)
            el_wset(line, EL_ADDFN, binding->name, binding->name, binding->function);
        for (const wchar_t *const *key = binding->keys; *key; key++)
            el_wset(line, EL_BIND, *key, binding->name, NULL);
    }
}

void keys_bind(EditLine *line)
{
    bind_keys(line, usual_bindings);
    el_source(line, NULL);
    bind_keys(line, fixed_bindings);
}
