#include "lib/data/json/faults.h"

#include <string.h>

enum { LONGEST_MARKED = 24, SNIFFED_BYTES = 1000 };

typedef struct {
    const char *text;
    const char *advice;
} Habit;

static const char use_double_quotes[] = "JSON takes plain double quotes, as in \"y\"";
static const char no_comments[] =
    "JSON has no comments; remove it, or make it a value, as in \"note\": \"…\"";
static const char use_lower_case[] = "write `true` and `false` in lower case";
static const char use_null[] = "a missing cell is `null`";
static const char use_special_text[] = "write these as \"Inf\", \"-Inf\" and \"NaN\"";
static const char use_brackets[] = "a vector is a list in square brackets, as in [1, 2, 3]";

/* Spellings from Python, R, Julia and word processors, by how they start. */
static const Habit openings[] = {
    {"'", use_double_quotes},
    {"“", use_double_quotes},
    {"”", use_double_quotes},
    {"‘", use_double_quotes},
    {"//", no_comments},
    {"/*", no_comments},
    {"#", no_comments},
    {"(", use_brackets},
    {"c(", use_brackets},
    {"array(", use_brackets},
    {"=", "a colon joins a name to its value, as in \"N\": 10"},
    {";", "commas separate values, and a matrix is a list of rows, as in [[1, 2], [3, 4]]"},
    {"...", "this looks like a shortened printout; write the data with a JSON library"},
    {"−", "write the minus sign as a plain hyphen, `-`"},
    {"\u00A0", "this is a no-break space; replace it with a plain one"},
};

static const Habit words[] = {
    {"True", use_lower_case},  {"False", use_lower_case}, {"TRUE", use_lower_case},
    {"FALSE", use_lower_case}, {"None", use_null},        {"NULL", use_null},
    {"NA", use_null},          {"missing", use_null},     {"nothing", use_null},
    {"nan", use_special_text}, {"inf", use_special_text}, {"-inf", use_special_text},
};

/* Other formats, by a sign of each near the start of the text. */
static const Habit formats[] = {
    {"<-", "this looks like an R dump; in R, write JSON with cmdstanr::write_stan_json(data, \"data.json\")"},
    {" ~ ", "this looks like a model; the model comes first, and the data after --data"},
    {"@model", "this looks like a model; the model comes first, and the data after --data"},
};

static bool has_at(const Source *source, size_t at, const char *text)
{
    return source->size - at >= strlen(text) && memcmp(source->text + at, text, strlen(text)) == 0;
}

static bool is_one_of(char byte, const char *set)
{
    return byte && strchr(set, byte);
}

static bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

static bool is_word_byte(char byte)
{
    return is_digit(byte) || (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') ||
           is_one_of(byte, "_+-.") || (unsigned char)byte >= 0x80;
}

/* A word or number, or else one byte. */
static Span token_at(const Source *source, size_t at)
{
    size_t end = at;
    while (end < source->size && is_word_byte(source->text[end]) &&
           (end - at < LONGEST_MARKED || (source->text[end] & 0xC0) == 0x80))
        end++;
    return (Span){source, at, end > at ? end : at + 1};
}

/* The place of the last byte before `at` that is not a space. There is one, since the text has a `{`. */
static size_t previous_token(const Source *source, size_t at)
{
    while (is_one_of(source->text[at - 1], " \t\r\n"))
        at--;
    return at - 1;
}

static const char *known_habit(Span token)
{
    for (size_t i = 0; i < sizeof openings / sizeof *openings; i++)
        if (has_at(token.source, token.start, openings[i].text))
            return openings[i].advice;
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (token.end - token.start == strlen(words[i].text) &&
            has_at(token.source, token.start, words[i].text))
            return words[i].advice;
    return NULL;
}

static const char *advice_for(Span token, const char *expected)
{
    const char *habit = known_habit(token);
    if (habit)
        return habit;
    char byte = token.source->text[token.start];
    char before = token.source->text[previous_token(token.source, token.start)];
    bool numeric = is_digit(byte) || is_one_of(byte, "+-.");
    if (strstr(expected, "`,`"))
        return is_word_byte(byte) || is_one_of(byte, "\"[{") ? "a comma may be missing before this" : NULL;
    if (strstr(expected, "end of"))
        return byte == '{' ? "the data must be one object; merge these, or put each in a file of its own"
                           : NULL;
    if (strstr(expected, "name") && numeric && before == ',')
        return "a number has a decimal point and no commas, and a vector needs square brackets";
    if (strstr(expected, "value") && byte == ',')
        return use_null;
    if (strstr(expected, "value") && numeric)
        return "write numbers like 7, -0.5 or 1.2e-3: no `+`, no leading zeros, and digits on both sides of "
               "a "
               "point";
    return is_word_byte(byte) ? "names and text go in double quotes" : NULL;
}

bool json_refuse_token(const Source *source, size_t at, const char *expected, pmjit_error **error)
{
    size_t before = previous_token(source, at);
    if (at == source->size)
        return error_set_at(error, PMJIT_ERROR_DATA, (Span){source, before + 1, before + 1},
                            "expected %s, but the JSON ends here\n"
                            "help: a bracket is not closed, or the file was cut short",
                            expected);
    if (source->text[before] == ',' && is_one_of(source->text[at], "]}"))
        return error_set_at(error, PMJIT_ERROR_DATA, (Span){source, before, before + 1},
                            "JSON allows no comma before `%c`\nhelp: remove the comma", source->text[at]);
    Span token = token_at(source, at);
    const char *advice = advice_for(token, expected);
    return error_set_at(error, PMJIT_ERROR_DATA, token, "this is not valid JSON: expected %s%s%s", expected,
                        advice ? "\nhelp: " : "", advice ? advice : "");
}

static const char *guess_format(const Source *source, size_t at)
{
    const char *text = source->text + at;
    size_t size = source->size - at < SNIFFED_BYTES ? source->size - at : SNIFFED_BYTES;
    if (*text == '[')
        return "give each column or array a name, as in {\"x\": [1, 2], \"y\": [3, 4]}; for a data frame, "
               "use "
               "to_dict(\"list\") in pandas or toJSON(dataframe = \"columns\") in R";
    if (is_one_of(*text, "/#") && memchr(text, '{', size) && !memchr(text, '~', size))
        return no_comments;
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++)
        if (memmem(text, size, formats[i].text, strlen(formats[i].text)))
            return formats[i].advice;
    if (memchr(text, ':', size) || memchr(text, '=', size) || !memchr(text, '\n', size - 1))
        return "it should look like {\"N\": 3, \"y\": [1.2, 0.4, 2.5]}";
    return "this looks like a table (CSV), which is read from a file whose name does not end in .json";
}

bool json_refuse_start(const Source *source, size_t at, pmjit_error **error)
{
    if (at == source->size)
        return error_set_at(error, PMJIT_ERROR_DATA, (Span){source, 0, 0},
                            "the data is empty\nhelp: data with no values is written {}");
    return error_set_at(error, PMJIT_ERROR_DATA, token_at(source, at),
                        "data must be one JSON object, which starts with `{`\nhelp: %s",
                        guess_format(source, at));
}
