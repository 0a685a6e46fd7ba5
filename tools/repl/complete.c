#include "tools/repl/complete.h"

#include <ctype.h>
#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <wchar.h>
#include <wctype.h>

#include "tools/repl/editor/symbols.h"
#include "tools/repl/entry.h"
#include "tools/repl/help/help.h"
#include "tools/repl/language.h"
#include "tools/repl/model.h"
#include "tools/repl/words.h"

/* Names of files and labels are anyone's text, and go to the terminal as they are. */
static bool is_printable(const char *text)
{
    mbstate_t state = {0};
    for (size_t size; *text; text += size) {
        wchar_t code;
        size = mbrtowc(&code, text, strlen(text), &state);
        if (size > MB_CUR_MAX || !iswprint((wint_t)code))
            return false;
    }
    return true;
}

/* Keeps the choices that go on from what is typed. */
static Completion narrow_down(Strings all, const char *text, const char *typed)
{
    Completion completion = {.start = (size_t)(typed - text)};
    for (size_t i = 0; i < all.count; i++)
        if (starts_with(all.items[i], typed) && is_printable(all.items[i]))
            strings_add(&completion.choices, "%s", all.items[i]);
    strings_sort(&completion.choices);
    strings_free(&all);
    return completion;
}

/* ---- Symbols ---- */

/* The backslash of a symbol's word that ends the text, or NULL. */
static const char *symbol_start(const char *text)
{
    const char *start = strrchr(text, '\\');
    if (!start)
        return NULL;
    const char *at = start + 1 + (start[1] == '_' || start[1] == '^');
    while (isalnum((unsigned char)*at) && (unsigned char)*at < 0x80)
        at++;
    return *at ? NULL : start;
}

static Completion complete_symbol(const char *text, const char *start)
{
    Strings words = {0};
    symbols_list(&words);
    Completion completion = narrow_down(words, text, start);
    char *symbol = symbol_for(completion.choices.count == 1 ? completion.choices.items[0] : start);
    if (symbol) {
        strings_free(&completion.choices);
        strings_add(&completion.choices, "%s", symbol);
    }
    free(symbol);
    return completion;
}

/* ---- Files ---- */

static void add_file(Strings *choices, const char *typed_folder, const char *folder, const char *name,
                     bool is_quoted)
{
    struct stat status;
    char *path = format_text("%s/%s", folder, name), *escaped = word_escaped(name);
    bool is_folder = stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    if (is_quoted)
        strings_add(choices, is_folder ? "%s%s/" : "%s%s%c ", typed_folder, name, *typed_folder);
    else
        strings_add(choices, "%s%s%s", typed_folder, escaped, is_folder ? "/" : " ");
    free(escaped);
    free(path);
}

/* Returns the bytes of `typed` that name the folder. */
static size_t list_files(Strings *choices, const char *typed)
{
    bool is_quoted = *typed == '"' || *typed == '\'';
    const char *name = strrchr(typed, '/') ? strrchr(typed, '/') + 1 : typed + is_quoted;
    char *typed_folder = format_text("%.*s", (int)(name - typed), typed);
    Strings words = {0};
    words_split(&words, typed_folder, NULL);
    const char *folder = words.count && *words.items[0] ? words.items[0] : ".";
    DIR *listing = opendir(folder);
    for (struct dirent *file; listing && (file = readdir(listing));)
        if (file->d_name[0] != '.' || (*name == '.' && strcmp(file->d_name, ".") != 0))
            add_file(choices, typed_folder, folder, file->d_name, is_quoted);
    if (listing)
        closedir(listing);
    strings_free(&words);
    free(typed_folder);
    return (size_t)(name - typed);
}

static Completion complete_file(Strings others, const char *text, const char *typed)
{
    size_t unshown = list_files(&others, typed);
    Completion completion = narrow_down(others, text, typed);
    completion.unshown = unshown;
    return completion;
}

/* ---- Names ---- */

static void list_commands(Strings *choices)
{
    const Command *command;
    for (size_t i = 0; (command = session_command(i)); i++)
        strings_add(choices, "%s ", command->name);
}

static void list_fits(const Session *session, Strings *choices)
{
    for (size_t i = 0; i < session->store.fit_count; i++)
        strings_add(choices, "%s ", session->store.fits[i].name);
}

/* Those of the model, and of the fit that the words name or else the latest; cells only once a bracket is
 * typed. */
static void list_variables(const Session *session, const Strings *words, const char *typed, Strings *choices)
{
    const StoredFit *fit = store_latest_fit(&session->store);
    for (size_t i = 0; i < words->count; i++)
        fit = store_fit(&session->store, words->items[i]) ? store_fit(&session->store, words->items[i]) : fit;
    for (size_t i = 0; fit && i < pmjit_draws_variable_count(fit->draws); i++)
        strings_add(choices, "%s", pmjit_draws_variable_name(fit->draws, i));
    pmjit_outline *model = model_outline(session);
    for (size_t i = 0; model && i < pmjit_outline_count(model); i++)
        if (pmjit_outline_use(model, i) == PMJIT_USE_MODELLED)
            strings_add(choices, "%s", pmjit_outline_name(model, i));
    pmjit_outline_free(model);
    for (size_t i = 0; fit && *typed && i < pmjit_draws_column_count(fit->draws); i++)
        if (strchr(typed, '[') || i < pmjit_draws_statistic_count(fit->draws))
            strings_add(choices, "%s", pmjit_draws_column_name(fit->draws, i));
}

static void list_data(const Session *session, Strings *choices)
{
    for (size_t i = 0; i < pmjit_data_count(session->store.data); i++)
        strings_add(choices, "%s", pmjit_array_name(pmjit_data_array(session->store.data, i)));
}

static const char *last_name(const char *text)
{
    const char *start = text + strlen(text);
    while (start > text && (is_name_byte(start[-1]) || start[-1] == '@'))
        start--;
    return start + strspn(start, "0123456789");
}

static Completion complete_language(const Session *session, const char *text)
{
    Strings choices = {0};
    const char *typed = last_name(text), *before = typed;
    while (before > text && before[-1] == ' ')
        before--;
    if (before == text) {
        list_commands(&choices);
        list_fits(session, &choices);
    } else if (before[-1] == '=' && !strchr(text, '\n')) {
        strings_add(&choices, "%s ", sample_command.name);
    }
    if (*typed)
        language_list_words(session, &choices);
    return narrow_down(choices, text, typed);
}

/* ---- The words of a command ---- */

static const Option *option_awaiting_value(const Command *command, const char *word)
{
    const Option *option;
    for (size_t i = 0; starts_with(word, "--") && (option = command_option(command, i)); i++)
        if (option->value && strcmp(option->name, word + 2) == 0)
            return option;
    return NULL;
}

static const char *after_last_comma(const char *list)
{
    const char *start = list;
    for (bool in_brackets = false; *list; list++) {
        in_brackets = *list == '[' || (in_brackets && *list != ']');
        start = *list == ',' && !in_brackets ? list + 1 : start;
    }
    return start;
}

static Completion complete_value(const Session *session, const Option *option, const Strings *words,
                                 const char *text, const char *typed)
{
    Strings choices = {0};
    if (strstr("FILE DIR PATH", option->value) && strlen(option->value) > 2)
        return complete_file(choices, text, typed);
    if (strcmp(option->name, "variables") == 0)
        list_variables(session, words, after_last_comma(typed), &choices);
    else if (strcmp(option->name, "labels") == 0 || strcmp(option->name, "set") == 0)
        list_data(session, &choices);
    return narrow_down(choices, text, after_last_comma(typed));
}

static Completion complete_operand(const Session *session, const Command *command, const Strings *words,
                                   const char *text, const char *typed)
{
    Strings choices = {0};
    const char *operands = command->operands ? command->operands : "MODEL";
    if (command == &help_command) {
        help_list_topics(session, &choices);
        return narrow_down(choices, text, typed + (*typed == '?'));
    }
    if (command->operands && command != &load_command && command != &data_command)
        list_fits(session, &choices);
    if (!command->is_repl_only || strstr(operands, "FILE"))
        return complete_file(choices, text, typed);
    if (strchr(typed, '('))
        return strings_free(&choices), complete_language(session, text);
    if (strstr(operands, "NAME")) {
        list_variables(session, words, typed, &choices);
        list_data(session, &choices);
    }
    return narrow_down(choices, text, typed);
}

static Completion complete_word(const Session *session, const Command *command, const char *text,
                                const char *line)
{
    Strings words = {0};
    const char *typed = words_split(&words, line, NULL);
    size_t whole = words.count - (*typed && *typed != '#');
    const Option *option = whole ? option_awaiting_value(command, words.items[whole - 1]) : NULL;
    Completion completion;
    if (option) {
        completion = complete_value(session, option, &words, text, typed);
    } else if (*typed == '-') {
        Strings choices = {0};
        for (size_t i = 0; (option = command_option(command, i)); i++)
            strings_add(&choices, "--%s ", option->name);
        completion = narrow_down(choices, text, typed);
    } else {
        completion = complete_operand(session, command, &words, text, typed);
    }
    strings_free(&words);
    return completion;
}

Completion complete(const Session *session, const char *text)
{
    if (symbol_start(text))
        return complete_symbol(text, symbol_start(text));
    const char *words;
    const Command *command = strchr(text, '\n') ? NULL : entry_command(text, &words);
    if (command && (strchr(words, ' ') || *words == '?'))
        return complete_word(session, command, text, words);
    return complete_language(session, text);
}
