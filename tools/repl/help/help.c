#include "tools/repl/help/help.h"

#include <stdlib.h>
#include <string.h>

#include "tools/cli/output/colour.h"
#include "tools/cli/output/table.h"
#include "tools/cli/suggest.h"
#include "tools/repl/editor/symbols.h"
#include "tools/repl/help/manual.h"

static void print_commands(bool are_repl_only, const char *title)
{
    printf("\n%s%s%s\n", colour_code(stdout, COLOUR_BOLD), title, colour_code(stdout, COLOUR_PLAIN));
    Table table = {.alignments = "ll", .indent = 2};
    const Command *command;
    for (size_t i = 0; (command = session_command(i)); i++) {
        if (command->is_repl_only != are_repl_only)
            continue;
        table_add(&table, "%-9s", command->name);
        table_add(&table, "%s", command->summary);
    }
    table_finish(&table, stdout);
}

static void print_overview(void)
{
    puts("Type a model, or one line of it, such as `σ ~ HalfNormal(1)`. A new `~` line\n"
         "replaces the old. `N = 10` sets a value, and `mean(x)` is calculated.");
    print_commands(true, "The session");
    print_commands(false, "As on the command line, for the model, the data and the latest fit");
    puts("\n`help NAME` explains a command, a distribution or a function. See also\n"
         "help language, distributions, functions, types, keys and symbols.");
}

static void print_words(const Session *session, pmjit_word_kind kind)
{
    Strings names = {0};
    for (size_t i = 0; i < pmjit_vocabulary_count(session->vocabulary); i++)
        if (pmjit_vocabulary_kind(session->vocabulary, i) == kind)
            strings_add(&names, "%s", pmjit_vocabulary_name(session->vocabulary, i));
    strings_print_columns(&names);
    session_hint(session, "`help NAME` explains one.");
    strings_free(&names);
}

static void print_distributions(const Session *session)
{
    print_words(session, PMJIT_WORD_DISTRIBUTION);
}

static void print_functions(const Session *session)
{
    print_words(session, PMJIT_WORD_FUNCTION);
}

static void print_types(const Session *session)
{
    print_words(session, PMJIT_WORD_TYPE);
}

static void print_language(const Session *session)
{
    (void)session;
    manual_print_introduction();
    Strings topics = {0};
    manual_list_sections(&topics);
    strings_print_wrapped(&topics, "help on: ", ",");
    strings_free(&topics);
}

static void print_keys(const Session *session)
{
    (void)session;
    puts("Enter       run the text, or start a new line if it is not yet whole\n"
         "Alt-Enter   start a new line in any case\n"
         "Up, Down    move within a block, and then through the history\n"
         "Ctrl-R      search the history\n"
         "Tab         complete a command, an option, a name, a file or a \\symbol\n"
         "Ctrl-A, E   go to the start or the end of the line\n"
         "Ctrl-U, K   cut to the start or the end; Ctrl-W cuts a word, and Ctrl-Y pastes\n"
         "Ctrl-C      drop the line, or stop a run and keep its draws\n"
         "Ctrl-D      leave");
}

static void print_symbols(const Session *session)
{
    Strings words = {0}, shown = {0};
    symbols_list(&words);
    for (size_t i = 0; i < words.count; i++) {
        char *symbol = symbol_for(words.items[i]);
        strings_add(&shown, "%s%s %s", display_width(symbol) ? "" : "x", symbol, words.items[i]);
        free(symbol);
    }
    strings_print_columns(&shown);
    session_hint(session, "Type the word and press Tab. \\_12 and \\_max give several at once.");
    strings_free(&words);
    strings_free(&shown);
}

static const struct {
    const char *name;
    void (*print)(const Session *session);
} pages[] = {
    {"distributions", print_distributions}, {"functions", print_functions}, {"types", print_types},
    {"language", print_language},           {"keys", print_keys},           {"symbols", print_symbols}};

enum { PAGE_COUNT = sizeof pages / sizeof *pages };

void help_list_topics(const Session *session, Strings *topics)
{
    const Command *command;
    for (size_t i = 0; (command = session_command(i)); i++)
        strings_add(topics, "%s", command->name);
    for (size_t i = 0; i < PAGE_COUNT; i++)
        strings_add(topics, "%s", pages[i].name);
    for (size_t i = 0; i < pmjit_vocabulary_count(session->vocabulary); i++)
        strings_add(topics, "%s", pmjit_vocabulary_name(session->vocabulary, i));
    manual_list_sections(topics);
}

static bool explain_word(const Session *session, const char *word)
{
    bool is_known = false;
    for (size_t i = 0; i < pmjit_vocabulary_count(session->vocabulary); i++) {
        if (strcmp(pmjit_vocabulary_name(session->vocabulary, i), word) == 0) {
            puts(pmjit_vocabulary_usage(session->vocabulary, i));
            is_known = true;
        }
    }
    char *keys = is_known ? NULL : symbol_word(word);
    if (keys)
        printf("To type %s, write %s and press Tab.\n", word, keys);
    bool is_explained = keys || (!is_known && manual_print_section(word)) || manual_explain(word) || is_known;
    free(keys);
    return is_explained;
}

static Status refuse(const Session *session, const char *word)
{
    Strings topics = {0};
    help_list_topics(session, &topics);
    Suggestion suggestion = {.typed = word};
    for (size_t i = 0; i < topics.count; i++)
        suggestion_offer(&suggestion, topics.items[i]);
    Status status = suggestion.best
                        ? report_fault("there is no help on `%s`; did you mean `%s`?", word, suggestion.best)
                        : report_fault("there is no help on `%s`; `help` alone lists what there is", word);
    strings_free(&topics);
    return status;
}

static Status explain(const Session *session, const char *word)
{
    if (session_find_command(word)) {
        command_print_help(session_find_command(word), true);
        return STATUS_OK;
    }
    for (size_t i = 0; i < PAGE_COUNT; i++) {
        if (strcmp(pages[i].name, word) == 0) {
            pages[i].print(session);
            return STATUS_OK;
        }
    }
    return *word && explain_word(session, word) ? STATUS_OK : refuse(session, word);
}

static Status run(const Arguments *arguments)
{
    if (arguments->operand_count == 0)
        print_overview();
    Status status = STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && i < arguments->operand_count; i++) {
        char *word = format_text("%.*s", (int)strcspn(arguments->operands[i], "({"), arguments->operands[i]);
        status = explain(session_of(arguments), word);
        free(word);
    }
    return status;
}

const Command help_command = {
    .name = "help",
    .summary = "explain a command, a distribution or a function; also ?NAME",
    .details =
        "Lists the commands, or explains a command, a name or an operator of the language, or a topic.",
    .example = "Gamma",
    .operands = "[TOPIC]",
    .is_repl_only = true,
    .run = run,
};
