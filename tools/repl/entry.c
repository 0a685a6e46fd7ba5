#include "tools/repl/entry.h"

#include <stdlib.h>
#include <string.h>

#include "tools/cli/commands.h"
#include "tools/cli/suggest.h"
#include "tools/repl/commands/fits.h"
#include "tools/repl/commands/limit.h"
#include "tools/repl/language.h"
#include "tools/repl/words.h"

/* ---- Telling a command from the language ---- */

static const char *past_spaces(const char *text)
{
    return text + strspn(text, " \t");
}

static size_t name_length(const char *text)
{
    size_t length = 0;
    while (is_name_byte(text[length]))
        length++;
    return length;
}

static const char *past_word(const char *text)
{
    return text + strcspn(text, " \t\n");
}

static bool ends_line(const char *text)
{
    return !*text || *text == '\n' || *text == '#';
}

/* Whether what follows a name makes it an operand. `~/data.csv`, `./fit` and `--seed` are no operators. */
static bool continues_expression(const char *rest)
{
    if (!ends_line(rest) && past_spaces(rest) == rest)
        return true;
    rest = past_spaces(rest);
    if (ends_line(rest) || starts_with(rest, "--") || starts_with(rest, "~/") || starts_with(rest, ".."))
        return false;
    size_t length = strspn(rest, "+-*/\\^.%&|!<>=~:?,;");
    bool stands_alone = length > 0 && strchr(" \t", rest[length]) && !ends_line(past_spaces(rest + length));
    return stands_alone || strchr("=~:*+^<>,;", rest[*rest == '.' && rest[1]]);
}

static const Command *command_at(const char *text)
{
    char *name = format_text("%.*s", (int)name_length(text), text);
    const Command *command = session_find_command(name);
    free(name);
    const char *rest = text + name_length(text);
    bool asks_of_operator = command == &help_command &&
                            ends_line(past_spaces(past_word(past_spaces(rest)))) && past_spaces(rest) > rest;
    return command && (asks_of_operator || !continues_expression(rest)) ? command : NULL;
}

static bool makes_fits(const Command *command)
{
    return command == &sample_command || command == &optimize_command || command == &load_command;
}

const Command *entry_command(const char *line, const char **words)
{
    *words = line = past_spaces(line);
    if (*line == '?')
        return &help_command;
    const char *rest = past_spaces(line + name_length(line));
    if (starts_with(line, "pmjit ") && command_at(rest))
        return command_at(*words = rest);
    if (rest > line && *rest == '=' && command_at(past_spaces(rest + 1)) &&
        makes_fits(command_at(past_spaces(rest + 1))))
        return command_at(*words = past_spaces(rest + 1));
    return command_at(line);
}

static bool is_command(const char *line)
{
    const char *words;
    return entry_command(line, &words) != NULL;
}

/* A transcript may be pasted with its prompts. */
static const char *past_prompt(const char *text)
{
    return text + (starts_with(text, PROMPT) ? strlen(PROMPT) : 0);
}

/* Returns whether the last is whole. */
static bool split_entries(Strings *entries, const char *text)
{
    bool is_whole = true;
    for (const char *start = past_prompt(text), *end = start; *end;) {
        end = strchrnul(end, '\n');
        char *entry = format_text("%.*s", (int)(end - start), start);
        end += *end == '\n';
        is_whole = is_command(entry) || pmjit_text_is_complete(entry);
        if (is_whole || !*end) {
            strings_add(entries, "%s", entry);
            start = end = past_prompt(end);
        }
        free(entry);
    }
    return is_whole;
}

bool entries_are_complete(const char *text)
{
    Strings entries = {0};
    bool is_whole = split_entries(&entries, text);
    strings_free(&entries);
    return is_whole;
}

/* ---- Running ---- */

static Status run_words(Session *session, const Command *command, const char *line)
{
    Strings words = {0};
    bool is_closed;
    add_limit_words(session, command, &words);
    words_split(&words, *line == '?' ? line + 1 : line + name_length(line), &is_closed);
    size_t kept = session->store.kept_count;
    Status status = is_closed ? commands_run(command, &session->store, (int)words.count, words.items)
                              : report_fault("a quote is not closed");
    strings_free(&words);
    if (session->store.kept_count > kept)
        fits_announce(session);
    else if (status == STATUS_OK && session->store.next_name)
        status = report_fault("that made no draws, so there is no fit `%s`", session->store.next_name);
    return status;
}

/* `x = sample` copies a variable of that name, if there is one. */
static Status run_command(Session *session, const char *line)
{
    const char *words;
    const Command *command = entry_command(line, &words);
    line = past_spaces(line);
    if (!memchr(line, '=', (size_t)(words - line)))
        return run_words(session, command, words);
    if (ends_line(past_spaces(words + name_length(words))) && language_knows(session, command->name))
        return language_run(session, line);
    char *name = format_text("%.*s", (int)name_length(line), line);
    session->store.next_name = name;
    Status status = fits_check_name(name) ? run_words(session, command, words) : STATUS_FAULT;
    session->store.next_name = NULL;
    free(name);
    return status;
}

/* A line of plain words that starts with no known name was meant as a command. Returns its fault, if so. */
static Status refuse_unknown_command(const Session *session, const char *line)
{
    line = past_spaces(line);
    const char *rest = past_spaces(line + name_length(line));
    char *name = format_text("%.*s", (int)name_length(line), line);
    Suggestion suggestion = {.typed = name};
    const Command *command;
    for (size_t i = 0; (command = session_command(i)); i++)
        suggestion_offer(&suggestion, command->name);
    bool has_words = rest[-(rest > line)] == ' ' && (is_name_byte(*rest) || starts_with(rest, "--"));
    Status status = STATUS_OK;
    if (*name && (has_words || (ends_line(rest) && suggestion.best)) && !language_knows(session, name))
        status = suggestion.best
                     ? report_fault("unknown command `%s`; did you mean `%s`?", name,
                                    strcmp(name, "fit") == 0 ? "sample" : suggestion.best)
                     : report_fault("unknown command `%s`\nhelp: `help` lists the commands", name);
    free(name);
    return status;
}

static Status run_entry(Session *session, const char *entry)
{
    if (is_command(entry))
        return run_command(session, entry);
    if (store_fit(&session->store, past_spaces(entry)) &&
        !pmjit_data_find(session->store.data, past_spaces(entry)))
        return commands_run(&summary_command, &session->store, 1, (char *[]){(char *)past_spaces(entry)});
    Status status = refuse_unknown_command(session, entry);
    return status == STATUS_OK ? language_run(session, entry) : status;
}

/* Entries that come together are one model, if together they are a whole one. */
static Status run_passage(Session *session, Strings passage)
{
    char *text = strings_join(&passage, "\n");
    Status status = STATUS_OK;
    if (passage.count > 1 && language_is_of_model(text)) {
        status = language_run_pasted(session, text);
    } else {
        for (size_t i = 0; status == STATUS_OK && i < passage.count; i++)
            status = run_entry(session, passage.items[i]);
    }
    free(text);
    return status;
}

Status entries_run(Session *session, const char *text)
{
    Strings entries = {0};
    split_entries(&entries, text);
    Status status = STATUS_OK;
    for (size_t first = 0, end; status == STATUS_OK && !session->is_over && first < entries.count;
         first = end) {
        end = first + 1;
        while (!is_command(entries.items[first]) && end < entries.count && !is_command(entries.items[end]))
            end++;
        status = run_passage(session, (Strings){entries.items + first, end - first});
    }
    strings_free(&entries);
    return status;
}
