/* Characters to tokens, and tokens to the names and numbers that they spell. */
#include "dsl/syntax/lexer.h"

#include <math.h>
#include <string.h>
#include <utf8proc.h>

#include "lib/base/memory.h"
#include "lib/base/names.h"

enum { BYTE_ORDER_MARK = 0xFEFF, EXACT_DIGITS = 15 };

typedef struct {
    char text[9];
    TokenKind kind;
    const char *operation;
} Spelling;

/* The first match wins, so a spelling comes before its prefixes. The commonest are near the top. */
static const Spelling punctuation[] = {
    {"(", TOKEN_OPEN_PAREN, NULL},   {")", TOKEN_CLOSE_PAREN, NULL}, {",", TOKEN_COMMA, NULL},
    {"===", TOKEN_FOREIGN, NULL},    {"==", TOKEN_COMPARE, "=="},    {"=>", TOKEN_FOREIGN, NULL},
    {"=", TOKEN_ASSIGN, NULL},       {"-=", TOKEN_UPDATE, "-"},      {"->", TOKEN_FOREIGN, NULL},
    {"-", TOKEN_SUM, "-"},           {"*=", TOKEN_UPDATE, "*"},      {"**", TOKEN_FOREIGN, NULL},
    {"*", TOKEN_PRODUCT, "*"},       {"+=", TOKEN_UPDATE, "+"},      {"++", TOKEN_FOREIGN, NULL},
    {"+", TOKEN_SUM, "+"},           {"/=", TOKEN_UPDATE, "/"},      {"//", TOKEN_FOREIGN, NULL},
    {"/*", TOKEN_FOREIGN, NULL},     {"/", TOKEN_PRODUCT, "/"},      {"[", TOKEN_OPEN_SQUARE, NULL},
    {"]", TOKEN_CLOSE_SQUARE, NULL}, {"<=", TOKEN_COMPARE, "<="},    {"<", TOKEN_COMPARE, "<"},
    {">=", TOKEN_COMPARE, ">="},     {">", TOKEN_COMPARE, ">"},      {"::", TOKEN_DECLARE, NULL},
    {":=", TOKEN_RECORD, NULL},      {":", TOKEN_COLON, NULL},       {"^=", TOKEN_UPDATE, "^"},
    {"^", TOKEN_POWER, "^"},         {"~", TOKEN_TILDE, NULL},       {"?", TOKEN_QUESTION, NULL},
    {"&&", TOKEN_AND, "&"},          {"&", TOKEN_PRODUCT, "&"},      {"||", TOKEN_OR, "|"},
    {"|>", TOKEN_FOREIGN, NULL},     {"|", TOKEN_SUM, "|"},          {"!=", TOKEN_COMPARE, "!="},
    {"!", TOKEN_NOT, "!"},           {"{", TOKEN_OPEN_CURLY, NULL},  {"}", TOKEN_CLOSE_CURLY, NULL},
    {";", TOKEN_SEMICOLON, NULL},    {"'", TOKEN_QUOTE, "'"},        {"\\", TOKEN_PRODUCT, "\\"},
    {"%*%", TOKEN_FOREIGN, NULL},    {"%/%", TOKEN_FOREIGN, NULL},   {"%%", TOKEN_FOREIGN, NULL},
    {"%", TOKEN_PRODUCT, "%"},       {"$", TOKEN_DOLLAR, NULL},      {"...", TOKEN_FOREIGN, NULL},
    {".**", TOKEN_FOREIGN, NULL},    {".", TOKEN_DOT, NULL},         {"÷", TOKEN_PRODUCT, "÷"},
    {"≤", TOKEN_COMPARE, "<="},      {"≥", TOKEN_COMPARE, ">="},     {"≠", TOKEN_COMPARE, "!="},
    {"∈", TOKEN_IN, NULL},           {"√", TOKEN_ROOT, "sqrt"},      {"∛", TOKEN_ROOT, "cbrt"},
    {"\u2212=", TOKEN_UPDATE, "-"},  {"\u2212", TOKEN_SUM, "-"},
};

static const Spelling keywords[] = {
    {"begin", TOKEN_BEGIN, NULL},   {"const", TOKEN_CONST, NULL},
    {"else", TOKEN_ELSE, NULL},     {"elseif", TOKEN_ELSEIF, NULL},
    {"end", TOKEN_END, NULL},       {"false", TOKEN_BOOL, NULL},
    {"for", TOKEN_FOR, NULL},       {"if", TOKEN_IF, NULL},
    {"in", TOKEN_IN, NULL},         {"function", TOKEN_FUNCTION, NULL},
    {"return", TOKEN_RETURN, NULL}, {"true", TOKEN_BOOL, NULL},
    {"break", TOKEN_FOREIGN, NULL}, {"continue", TOKEN_FOREIGN, NULL},
    {"do", TOKEN_FOREIGN, NULL},    {"let", TOKEN_FOREIGN, NULL},
    {"try", TOKEN_FOREIGN, NULL},   {"while", TOKEN_FOREIGN, NULL},
};

static unsigned char byte_at(const Source *source, size_t at)
{
    return at < source->size ? (unsigned char)source->text[at] : 0;
}

/* Returns the size in bytes of the character at `at`, or a negative number if it is not UTF-8. */
static inline utf8proc_ssize_t decode(const Source *source, size_t at, int32_t *code)
{
    *code = byte_at(source, at);
    if (*code < 0x80)
        return 1;
    return utf8proc_iterate((const utf8proc_uint8_t *)source->text + at,
                            (utf8proc_ssize_t)(source->size - at), code);
}

int32_t lexer_character(const Source *source, size_t at)
{
    int32_t code;
    decode(source, at, &code);
    return code;
}

/* The size of `text` if it stands at `at`, and otherwise 0. */
static size_t match(const Source *source, size_t at, const char *text)
{
    size_t size = 0;
    for (; text[size]; size++)
        if (byte_at(source, at + size) != (unsigned char)text[size])
            return 0;
    return size;
}

void lexer_check_encoding(Trap *trap, const Source *source)
{
    bool marked = match(source, 0, "\xFF\xFE") || match(source, 0, "\xFE\xFF");
    if (marked || (source->size >= 4 && (byte_at(source, 0) == 0) != (byte_at(source, 1) == 0)))
        trap_fail(trap, PMJIT_ERROR_MODEL, (Span){source, 0, 0},
                  "the text looks like UTF-16, and a model must be UTF-8\nhelp: save the file as UTF-8");
    for (size_t at = 0; at < source->size;) {
        int32_t code;
        utf8proc_ssize_t size = decode(source, at, &code);
        if (size < 0 || code == 0)
            trap_fail(trap, PMJIT_ERROR_MODEL, (Span){source, at, at + 1},
                      "the byte 0x%02X is not valid in UTF-8 text\nhelp: save the file as UTF-8",
                      byte_at(source, at));
        at += (size_t)size;
    }
}

static bool is_digit(int32_t code)
{
    return code >= '0' && code <= '9';
}

/* Most text is ASCII, which needs no tables. */
static inline bool starts_name(int32_t code)
{
    if (code >= 0x80)
        return name_may_start_with(code);
    return ((code | 0x20) >= 'a' && (code | 0x20) <= 'z') || code == '_';
}

static bool continues_name(int32_t code)
{
    return code >= 0x80 ? name_may_continue_with(code) : starts_name(code) || is_digit(code);
}

static bool is_subscript_or_superscript(int32_t code)
{
    return (code >= L'⁴' && code <= L'₎') || (code >= L'ₐ' && code <= L'ₜ') || code == L'²';
}

/* Most names hold only these characters, which normalisation neither changes nor combines. */
static bool is_always_normal(int32_t code)
{
    return code < 0x80 || (code >= L'Α' && code <= L'ϖ') || is_subscript_or_superscript(code);
}

static void read_name(const Source *source, Token *token)
{
    for (;;) {
        int32_t code;
        size_t size = (size_t)decode(source, token->end, &code);
        if (!continues_name(code))
            return;
        token->needs_normalising |= !is_always_normal(code);
        token->end += size;
    }
}

static TokenKind word_kind(const Source *source, Token token)
{
    if (token.end - token.start < 2 || byte_at(source, token.start) >= 0x80)
        return TOKEN_NAME;
    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++)
        if (keywords[i].text[0] == source->text[token.start] && token_spells(source, token, keywords[i].text))
            return keywords[i].kind;
    return TOKEN_NAME;
}

static const Spelling *find_punctuation(const Source *source, size_t at)
{
    char first = (char)byte_at(source, at);
    for (size_t i = 0; i < sizeof punctuation / sizeof *punctuation; i++)
        if (punctuation[i].text[0] == first && match(source, at, punctuation[i].text))
            return &punctuation[i];
    return NULL;
}

/* The operator after the dot, if a dotted operator stands at `at`. */
static const Spelling *find_dotted_operator(const Source *source, size_t at)
{
    const Spelling *spelling = byte_at(source, at) == '.' ? find_punctuation(source, at + 1) : NULL;
    return spelling && spelling->kind >= TOKEN_ASSIGN && spelling->kind != TOKEN_COLON ? spelling : NULL;
}

static size_t skip_digits(const Source *source, size_t at)
{
    while (is_digit(byte_at(source, at)))
        at += byte_at(source, at + 1) == '_' && is_digit(byte_at(source, at + 2)) ? 2 : 1;
    return at;
}

/* Skips an exponent that begins with `letter`. Without digits it is none: `2e` is a product. */
static size_t skip_exponent(const Source *source, size_t at, char letter)
{
    if (byte_at(source, at) != (unsigned char)letter)
        return at;
    size_t digits = at + 1;
    digits += match(source, digits, "+") + match(source, digits, "-") + match(source, digits, "\u2212");
    return is_digit(byte_at(source, digits)) ? skip_digits(source, digits) : at;
}

/* The dot of `2.^x` goes with the operator: wherever `2.0^x` has a meaning, it is the same. */
static size_t skip_number(const Source *source, size_t at)
{
    at = skip_digits(source, at);
    if (byte_at(source, at) == '.' && !find_dotted_operator(source, at))
        at = skip_digits(source, at + 1);
    return skip_exponent(source, at, byte_at(source, at) == 'E' ? 'E' : 'e');
}

static bool ends_line(unsigned char byte)
{
    return byte == '\n' || byte == '\r' || byte == 0;
}

/* Returns the position after the `=#` that closes the `#=` at `at`, or `at` if there is none. */
static size_t skip_block_comment(const Source *source, size_t at)
{
    size_t open = 0;
    for (size_t i = at; i < source->size;) {
        if (match(source, i, "#=")) {
            open++;
            i += 2;
        } else if (match(source, i, "=#")) {
            i += 2;
            if (--open == 0)
                return i;
        } else {
            i++;
        }
    }
    return at;
}

static size_t skip_space(const Source *source, size_t at)
{
    for (;;) {
        int32_t code;
        size_t size = (size_t)decode(source, at, &code);
        if (code == ' ' || code == '\t' || code == '\f' || code == BYTE_ORDER_MARK ||
            (code >= 0x80 && utf8proc_category(code) == UTF8PROC_CATEGORY_ZS)) {
            at += size;
        } else if (code != '#') {
            return at;
        } else if (byte_at(source, at + 1) == '=') {
            size_t after = skip_block_comment(source, at);
            if (after == at)
                return at;
            at = after;
        } else {
            while (!ends_line(byte_at(source, at)))
                at++;
        }
    }
}

static void read_string(const Source *source, Token *token)
{
    size_t at = token->start + 1;
    while (byte_at(source, at) != '"' && !ends_line(byte_at(source, at)))
        at++;
    bool closed = byte_at(source, at) == '"';
    token->kind = closed ? TOKEN_STRING : TOKEN_FOREIGN;
    token->end = closed ? at + 1 : token->start + 1;
}

static void read_punctuation(const Source *source, Token *token)
{
    const Spelling *spelling = find_dotted_operator(source, token->start);
    token->dotted = spelling != NULL;
    if (!spelling)
        spelling = find_punctuation(source, token->start);
    if (spelling) {
        token->kind = spelling->kind;
        token->operation = spelling->operation;
        token->end = token->start + token->dotted + strlen(spelling->text);
    } else if (match(source, token->start, "#=")) {
        token->end = token->start + 2;
    }
}

Token lexer_read(const Source *source, size_t at)
{
    size_t start = skip_space(source, at);
    int32_t code;
    size_t size = (size_t)decode(source, start, &code);
    Token token = {.kind = TOKEN_FOREIGN, .spaced = start > at, .start = start, .end = start + size};
    if (starts_name(code)) {
        token.end = start;
        read_name(source, &token);
        token.kind = word_kind(source, token);
    } else if (is_digit(code) || (code == '.' && is_digit(byte_at(source, start + 1)))) {
        token.kind = TOKEN_NUMBER;
        token.end = skip_number(source, start);
    } else if (code == '\n' || code == '\r') {
        token.kind = TOKEN_NEWLINE;
        token.end += code == '\r' && byte_at(source, token.end) == '\n';
    } else if (code == 0) {
        token.kind = TOKEN_END_OF_TEXT;
        token.end = start;
    } else if (code == '"') {
        read_string(source, &token);
    } else if (code == '@') {
        token.kind = TOKEN_MACRO;
        if (byte_at(source, token.end) == '.')
            token.end++;
        else
            read_name(source, &token);
    } else {
        read_punctuation(source, &token);
    }
    return token;
}

Span token_span(const Source *source, Token token)
{
    return (Span){source, token.start, token.end};
}

bool token_spells(const Source *source, Token token, const char *text)
{
    return token.end > token.start && match(source, token.start, text) == token.end - token.start;
}

const Symbol *token_name(Symbols *symbols, const Source *source, Token token)
{
    const char *text = source->text + token.start;
    size_t size = token.end - token.start;
    if (!token.needs_normalising)
        return symbols_intern_bytes(symbols, text, size);
    char *normalised = name_normalise(text, size);
    if (!normalised)
        trap_out_of_memory(symbols->arena->trap);
    Text copy = {0}; /* interning may raise, so the name moves to the arena first */
    text_add(&copy, normalised);
    mem_free(normalised);
    return symbols_intern(symbols, arena_take_text(symbols->arena, &copy));
}

/* Julia reads `0x1f` and `2f-1` as single numbers. Reading them as products would be silently different. */
static void reject_other_notations(Trap *trap, const Source *source, Token token)
{
    unsigned char next = byte_at(source, token.end), after = byte_at(source, token.end + 1);
    Span span = {source, token.start, token.end + 1};
    bool hex_digit = is_digit(after) || ((after | 0x20) >= 'a' && (after | 0x20) <= 'f');
    if (token_spells(source, token, "0") &&
        (next == 'x' ? hex_digit : (next == 'b' || next == 'o') && is_digit(after)))
        trap_fail(trap, PMJIT_ERROR_MODEL, span,
                  "only decimal numbers are supported\nhelp: write it in base 10");
    span.end = skip_exponent(source, token.end, 'f');
    if (span.end > token.end)
        trap_fail(trap, PMJIT_ERROR_MODEL, span,
                  "this is Julia's spelling of a Float32, and all reals here have 64 bits\n"
                  "help: write an exponent with `e`, or a product with `*`");
    if (next == '.' && byte_at(source, token.end - 1) == '.')
        trap_fail(trap, PMJIT_ERROR_MODEL, (Span){source, token.end - 1, token.end + 1},
                  "`..` is not an operator\nhelp: write a range as `1:n`");
    if (next == '.' && is_digit(after))
        trap_fail(trap, PMJIT_ERROR_MODEL, (Span){source, token.start, skip_digits(source, token.end + 1)},
                  "this number has a stray `.`\nhelp: numbers look like `12`, `0.5` or `1.5e-3`");
}

double token_number(Arena *arena, const Source *source, Token token)
{
    reject_other_notations(arena->trap, source, token);
    size_t size = token.end - token.start, at = token.start;
    double value = 0;
    for (; at < token.end && size <= EXACT_DIGITS && is_digit(source->text[at]); at++)
        value = 10 * value + (source->text[at] - '0');
    if (at == token.end)
        return value;

    char *digits = arena_alloc(arena, size + 1, 1), *next = digits;
    for (at = token.start; at < token.end; at++) {
        if (match(source, at, "\u2212"))
            *next++ = '-';
        else if (byte_at(source, at) < 0x80 && source->text[at] != '_')
            *next++ = source->text[at];
    }
    value = number_parse(digits, NULL);
    if (isinf(value))
        trap_fail(arena->trap, PMJIT_ERROR_MODEL, token_span(source, token),
                  "this number is too large for 64 bits\nhelp: write `Inf` for infinity");
    return value;
}
