#include "tools/cli/arguments.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/input/store.h"
#include "tools/cli/suggest.h"

bool arguments_refuse(const Arguments *arguments, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    char *cause = vformat_text(format, values);
    va_end(values);
    report_fault("%s", cause);
    free(cause);
    if (arguments->store) {
        fprintf(stderr, "`help %s` says how to use it.\n", arguments->command->name);
        return false;
    }
    command_print_usage(arguments->command, false, stderr);
    fprintf(stderr, "`pmjit %s --help` lists the options.\n", arguments->command->name);
    return false;
}

/* `word` is the option as typed, up to any `=`. */
static const Option *find_option(const Arguments *arguments, const char *word)
{
    const char *name = strcmp(word, "-h") == 0 ? "help" : word + strspn(word, "-");
    bool well_dashed = strcmp(word, "-h") == 0 || name == word + 2;
    Suggestion suggestion = {.typed = name};
    const Option *option;
    for (size_t i = 0; (option = command_option(arguments->command, i)); i++) {
        if (well_dashed && strcmp(option->name, name) == 0)
            return option;
        suggestion_offer(&suggestion, option->name);
    }
    if (suggestion.best)
        arguments_refuse(arguments, "unknown option `%s`; did you mean `--%s`?", word, suggestion.best);
    else
        arguments_refuse(arguments, "unknown option `%s`", word);
    return NULL;
}

/* Takes the option at words[*at], and moves *at onto its value if that is the next word. */
static bool take_option(Arguments *arguments, int count, char **words, int *at)
{
    const char *word = words[*at];
    const char *equals = strchrnul(word, '=');
    char *spelling = format_text("%.*s", (int)(equals - word), word);
    const Option *option = find_option(arguments, spelling);
    free(spelling);
    if (!option)
        return false;

    const char *value = *equals ? equals + 1 : "";
    if (*equals && !option->value)
        return arguments_refuse(arguments, "`--%s` takes no value", option->name);
    if (option->value && !*equals && *at + 1 < count && strncmp(words[*at + 1], "--", 2) != 0)
        value = words[++*at];
    if (option->value && !*value)
        return arguments_refuse(arguments, "`--%s` needs a value: --%s %s", option->name, option->name,
                                option->value);
    if (option->value && !option->repeats && arguments_has(arguments, option->name))
        return arguments_refuse(arguments, "`--%s` is given twice", option->name);
    arguments->given[arguments->given_count++] = (GivenOption){option, value};
    return true;
}

bool names_data_file(const char *path)
{
    const char *extension = strrchr(path, '.');
    return extension && (strcasecmp(extension, ".json") == 0 || strcasecmp(extension, ".csv") == 0 ||
                         strcasecmp(extension, ".tsv") == 0);
}

static bool take_model(Arguments *arguments, const char *word)
{
    if (arguments->command->operands) {
        arguments->operands[arguments->operand_count++] = word;
        return true;
    }
    if (arguments->command == &tune_command)
        return arguments_refuse(arguments, "`tune` takes no model; to tune one, use `pmjit bench %s --tune`",
                                word);
    if (arguments->command->is_repl_only || arguments->command->takes_no_model)
        return arguments_refuse(arguments, "`%s` has no use for `%s`", arguments->command->name, word);
    if (arguments->model) {
        bool looks_like_data = names_data_file(word) || names_data_file(arguments->model);
        return arguments_refuse(arguments, "expected one model, but got `%s` and `%s`%s", arguments->model,
                                word, looks_like_data ? "; each data file needs `--data` before it" : "");
    }
    arguments->model = word;
    return true;
}

static bool lacks_operands(const Arguments *arguments)
{
    const char *operands = arguments->command->operands;
    return operands && *operands != '[' && !arguments->operand_count;
}

static bool has_model(const Arguments *arguments)
{
    bool is_brought = false;
    for (size_t i = 0; i < arguments->given_count; i++)
        is_brought |= arguments->given[i].option->brings_model;
    return arguments->model || is_brought;
}

static bool takes_models(const Command *command)
{
    return !command->takes_no_model && !command->compiles_nothing && !command->is_repl_only;
}

/* Draws from the prior need no fit, and should follow a change to the model at once. */
static bool fill_from_store(Arguments *arguments)
{
    const Command *command = arguments->command;
    const StoredFit *latest = store_latest_fit(arguments->store);
    bool wants_fit = lacks_operands(arguments) && !command->is_repl_only && !command->takes_no_model;
    bool wants_model = takes_models(command) && (wants_fit || (!command->operands && !has_model(arguments)));
    if (wants_fit && latest && !arguments_has(arguments, "prior"))
        return take_model(arguments, latest->name);
    if (wants_model && arguments->store->text)
        return take_model(arguments, STORE_MODEL);
    if (wants_model)
        report_fault(NO_MODEL_YET);
    else if (wants_fit)
        report_fault(NO_FIT_YET);
    return !wants_model && !wants_fit;
}

static bool check_complete(const Arguments *arguments)
{
    const Command *command = arguments->command;
    if (lacks_operands(arguments))
        return arguments_refuse(arguments, "`%s` needs %s", command->name, command->operands);
    if (!has_model(arguments) && !command->takes_no_model && !command->operands)
        return arguments_refuse(arguments, "no model file is given");
    if (arguments->model && names_data_file(arguments->model))
        return arguments_refuse(arguments, "`%s` is not a model; each data file needs `--data` before it",
                                arguments->model);
    for (const Option *option = command->options; option && option->name; option++)
        if (option->required && !arguments_has(arguments, option->name))
            return arguments_refuse(arguments, "`--%s %s` is needed: %s", option->name, option->value,
                                    option->help);
    return true;
}

bool arguments_parse(Arguments *arguments, const Command *command, Store *store, int count, char **words)
{
    *arguments = (Arguments){
        .command = command, .store = store, .given = allocate((size_t)count, sizeof(GivenOption))};
    arguments->operands = allocate((size_t)count + 1, sizeof(const char *));
    bool options_ended = false;
    for (int at = 0; at < count; at++) {
        const char *word = words[at];
        bool is_option = !options_ended && word[0] == '-' && word[1];
        if (is_option && strcmp(word, "--") == 0)
            options_ended = true;
        else if (!(is_option ? take_option(arguments, count, words, &at) : take_model(arguments, word)))
            return false;
    }
    return arguments_has(arguments, "help") ||
           ((!store || fill_from_store(arguments)) && check_complete(arguments));
}

void arguments_free(Arguments *arguments)
{
    free(arguments->given);
    free(arguments->operands);
}

const char *arguments_text_at(const Arguments *arguments, const char *name, size_t index)
{
    for (size_t i = 0; i < arguments->given_count; i++)
        if (strcmp(arguments->given[i].option->name, name) == 0 && index-- == 0)
            return arguments->given[i].value;
    return NULL;
}

const char *arguments_text(const Arguments *arguments, const char *name)
{
    return arguments_text_at(arguments, name, 0);
}

bool arguments_has(const Arguments *arguments, const char *name)
{
    return arguments_text(arguments, name) != NULL;
}

bool arguments_count(const Arguments *arguments, const char *name, uint64_t least, uint64_t most,
                     uint64_t *value)
{
    const char *text = arguments_text(arguments, name);
    if (!text)
        return true;
    char *end;
    errno = 0;
    uint64_t number = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || errno || number < least || number > most)
        return arguments_refuse(arguments,
                                "`--%s` takes a whole number from %" PRIu64 " to %" PRIu64 ", not `%s`", name,
                                least, most, text);
    *value = number;
    return true;
}

bool arguments_real(const Arguments *arguments, const char *name, double least, double most, double *value)
{
    const char *text = arguments_text(arguments, name);
    if (!text)
        return true;
    char *end;
    double number = strtod(text, &end);
    if (*end || !(number >= least && number <= most))
        return arguments_refuse(arguments, "`--%s` takes a number from %g to %g, not `%s`", name, least, most,
                                text);
    *value = number;
    return true;
}
