#include "lib/data/table/cell.h"

#include <math.h>
#include <string.h>
#include <utf8proc.h>

#include "lib/data/decimal.h"
#include "lib/data/input.h"

enum {
    LONGEST_NUMBER = 96, /* that is not spelled as in JSON */
    LONGEST_DATE = 40,
    FOREIGN_RUN = 4 /* bytes beyond ASCII in a row, which no Western word without an ASCII letter has */
};

static bool is_digit(int32_t code)
{
    return code >= '0' && code <= '9';
}

static bool is_letter(char byte)
{
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

static const char *skip_digits(const char *at, const char *end)
{
    while (at < end && is_digit(*at))
        at++;
    return at;
}

/* ---- Characters ---- */

/* Windows-1252 is Latin-1, but for these. */
static int32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t codes[32] = {L'€', 0x81, L'‚', L'ƒ', L'„', L'…', L'†', L'‡', L'ˆ', L'‰', L'Š',
                                       L'‹', L'Œ', 0x8D, L'Ž', 0x8F, 0x90, L'‘', L'’', L'“', L'”', L'•',
                                       L'–', L'—', L'˜', L'™', L'š', L'›', L'œ', 0x9D, L'ž', L'Ÿ'};
    return byte >= 0x80 && byte < 0xA0 ? codes[byte - 0x80] : byte;
}

static int32_t take_character(const char **at, const char *end, bool is_utf8)
{
    unsigned char byte = (unsigned char)**at;
    int32_t code = byte;
    utf8proc_ssize_t size = byte < 0x80 ? 1
                            : is_utf8   ? utf8proc_iterate((const utf8proc_uint8_t *)*at, end - *at, &code)
                                        : -1;
    *at += size < 0 ? 1 : size;
    code = size < 0 ? from_windows_1252(byte) : code;
    return code >= 0x80 && utf8proc_category(code) == UTF8PROC_CATEGORY_ZS ? ' ' : code;
}

static bool is_plain_ascii(Cell cell)
{
    for (const char *at = cell.start; at < cell.end; at++)
        if ((unsigned char)*at < ' ' || (unsigned char)*at >= 0x80 || *at == '"')
            return false;
    return true;
}

/* Other code pages show in long runs of such bytes, or in many that would be punctuation. */
static bool looks_foreign(Cell cell)
{
    size_t run = 0, longest = 0, letters = 0, marks = 0;
    for (const char *at = cell.start; at < cell.end; at++) {
        unsigned char byte = (unsigned char)*at;
        letters += is_letter(*at);
        marks += byte >= 0x80 && byte < 0xA0;
        run = byte >= 0x80 ? run + 1 : 0;
        longest = run > longest ? run : longest;
    }
    return (longest >= FOREIGN_RUN && letters == 0) || (marks >= FOREIGN_RUN && 3 * marks >= cell_size(cell));
}

/* UTF-8 that an older editor has added to. Windows-1252 alone hardly ever has these pairs, such as "Ã©". */
static bool has_utf8_letter(Cell cell)
{
    for (const char *at = cell.start; at + 1 < cell.end; at++)
        if ((unsigned char)*at >= 0xC3 && (unsigned char)*at <= 0xC5 && (at[1] & 0xC0) == 0x80)
            return true;
    return false;
}

bool cell_decode(Cell cell, Text *out)
{
    if (is_plain_ascii(cell)) {
        text_add_bytes(out, cell.start, cell_size(cell));
        return true;
    }
    bool is_utf8 = input_is_utf8(cell.start, cell_size(cell));
    bool is_mostly_utf8 = is_utf8 || has_utf8_letter(cell);
    size_t first = out->length, spaces = 0;
    text_add(out, "");
    for (const char *at = cell.start; at < cell.end;) {
        int32_t code = take_character(&at, cell.end, is_mostly_utf8);
        if (at < cell.end && ((code == '"' && cell.is_quoted && *at == '"') || (code == '\r' && *at == '\n')))
            at++;
        if (code == ' ' || code == 0xFEFF || code == 0x200B) { /* the last two have no width */
            spaces += code == ' ' && out->length > first;
            continue;
        }
        for (; spaces > 0; spaces--)
            text_add(out, " ");
        utf8proc_uint8_t bytes[4];
        code = code == '\r' ? '\n' : code == 0 ? 0xFFFD : code;
        text_add_bytes(out, (const char *)bytes, (size_t)utf8proc_encode_char(code, bytes));
    }
    return is_utf8 || !looks_foreign(cell);
}

/* ---- Words with a meaning ---- */

typedef struct {
    char spelling[10];
    CellKind kind;
    bool may_be_label;
    double value;
} Word;

/* As R, pandas, Excel, databases, Julia, SAS and Stata write them. */
static const Word words[] = {
    {"NA", CELL_MISSING, false, NAN},
    {"N/A", CELL_MISSING, false, NAN},
    {"n/a", CELL_MISSING, false, NAN},
    {"#N/A", CELL_MISSING, false, NAN},
    {"<NA>", CELL_MISSING, false, NAN},
    {"NaN", CELL_MISSING, false, NAN},
    {"nan", CELL_MISSING, false, NAN},
    {"NULL", CELL_MISSING, false, NAN},
    {"\\N", CELL_MISSING, false, NAN},
    {"na", CELL_MISSING, true, NAN},
    {"null", CELL_MISSING, true, NAN},
    {"None", CELL_MISSING, true, NAN},
    {"missing", CELL_MISSING, true, NAN},
    {".", CELL_MISSING, true, NAN},
    {"TRUE", CELL_BOOL, false, 1},
    {"FALSE", CELL_BOOL, false, 0},
    {"True", CELL_BOOL, false, 1},
    {"False", CELL_BOOL, false, 0},
    {"true", CELL_BOOL, false, 1},
    {"false", CELL_BOOL, false, 0},
    {"Inf", CELL_NUMBER, true, INFINITY},
    {"-Inf", CELL_NUMBER, true, -INFINITY},
    {"inf", CELL_NUMBER, true, INFINITY},
    {"-inf", CELL_NUMBER, true, -INFINITY},
    {"+Inf", CELL_NUMBER, true, INFINITY},
    {"Infinity", CELL_NUMBER, true, INFINITY},
    {"-Infinity", CELL_NUMBER, true, -INFINITY},
};

static const Word *find_word(Cell cell)
{
    size_t size = cell_size(cell);
    if (size == 0 || size >= sizeof words->spelling || is_digit(cell.end[-1]))
        return NULL;
    for (const Word *word = words; word < words + sizeof words / sizeof *words; word++)
        if (word->spelling[0] == *cell.start && word->spelling[size - 1] && !word->spelling[size] &&
            memcmp(word->spelling, cell.start, size) == 0)
            return word;
    return NULL;
}

/* ---- Numbers ---- */

/* A number in ASCII, with its unit taken out and no space at either end. */
typedef struct {
    char text[LONGEST_NUMBER];
    const char *end;
    int32_t unit;
} Plain;

static int32_t as_ascii(int32_t code)
{
    if (code >= L'！' && code <= L'～') /* full-width forms */
        return code - L'！' + '!';
    return code == L'−' || code == L'–' ? '-' : code == L'’' ? '\'' : code;
}

static bool make_plain(Cell cell, Plain *plain)
{
    char *out = plain->text;
    bool has_digit = false, is_over = false;
    *plain = (Plain){0};
    for (const char *at = cell.start; at < cell.end;) {
        int32_t code = as_ascii(take_character(&at, cell.end, true));
        if (code == '%' || code == '$' || (code >= 0x80 && utf8proc_category(code) == UTF8PROC_CATEGORY_SC)) {
            if (plain->unit)
                return false;
            plain->unit = code;
            is_over = has_digit;
        } else if (code != ' ' || (has_digit && !is_over)) {
            if (is_over || code >= 0x80 || out == plain->text + LONGEST_NUMBER)
                return false;
            has_digit |= is_digit(code);
            *out++ = (char)code;
        }
    }
    while (out > plain->text && out[-1] == ' ')
        out--;
    plain->end = out;
    return has_digit;
}

/* The same number as JSON spells it. */
typedef struct {
    char text[LONGEST_NUMBER + 32];
    char *end;
} Canonical;

static void copy_digits(Canonical *number, const char *from, const char *to)
{
    memcpy(number->end, from, (size_t)(to - from));
    number->end += to - from;
}

/* whole := digit* | [1-9] digit{0,2} (separator digit{3})+. Returns its end. */
static const char *take_whole(const char *at, const char *end, char decimal_mark, Canonical *number)
{
    const char *stop = skip_digits(at, end);
    bool may_group = stop > at && stop - at <= 3 && *at != '0' && stop < end &&
                     (*stop == ' ' || *stop == '\'' || *stop == (decimal_mark == '.' ? ',' : '.'));
    while (at < stop && *at == '0')
        at++;
    if (at == stop)
        *number->end++ = '0';
    copy_digits(number, at, stop);
    for (const char *first = stop; may_group && stop < end && *stop == *first; stop += 4) {
        if (skip_digits(stop + 1, end) != stop + 4)
            break;
        copy_digits(number, stop + 1, stop + 4);
    }
    return stop;
}

/* exponent := ([eE] [+-]? digit{1,4})?. A percentage lowers it by 2, so that it is rounded only once. */
static const char *take_exponent(const char *at, const char *end, int exponent, Canonical *number)
{
    if (end - at >= 2 && (*at | 0x20) == 'e') {
        const char *first = at + 1 + (at[1] == '+' || at[1] == '-'), *stop = skip_digits(first, end);
        if (stop == first || stop - first > 4)
            return at;
        int size = 0;
        for (; first < stop; first++)
            size = 10 * size + (*first - '0');
        exponent += at[1] == '-' ? -size : size;
        at = stop;
    }
    if (exponent != 0) {
        NumberText text = decimal_text(exponent);
        *number->end++ = 'e';
        copy_digits(number, text.text, text.text + strlen(text.text));
    }
    return at;
}

/* number := [+-]? whole (mark digit*)? exponent, with a digit before the exponent */
static bool make_canonical(const Plain *plain, char decimal_mark, Canonical *number)
{
    const char *end = plain->end, *start = plain->text + (*plain->text == '-' || *plain->text == '+');
    number->end = number->text;
    if (*plain->text == '-')
        *number->end++ = '-';
    const char *at = take_whole(start, end, decimal_mark, number);
    if (at < end && *at == decimal_mark) {
        const char *stop = skip_digits(at + 1, end);
        if (stop == at + 1 && (at == start || decimal_mark == ','))
            return false;
        if (stop > at + 1)
            *number->end++ = '.';
        copy_digits(number, at + 1, stop);
        at = stop;
    }
    return at > start && take_exponent(at, end, plain->unit == '%' ? -2 : 0, number) == end;
}

static CellForm form_of_unusual_number(Cell cell)
{
    Plain plain;
    Canonical number;
    if (!make_plain(cell, &plain))
        return (CellForm){.kind = CELL_WORD};
    size_t size = (size_t)(plain.end - plain.text);
    bool has_point = memchr(plain.text, '.', size), has_comma = memchr(plain.text, ',', size);
    bool fits_point = make_canonical(&plain, '.', &number), fits_comma = make_canonical(&plain, ',', &number);
    CellForm form = {.kind = fits_point || fits_comma ? CELL_NUMBER : CELL_WORD, .unit = plain.unit};
    if (fits_point && fits_comma)
        form.signs = has_point ? DOUBTFUL_POINT : has_comma ? DOUBTFUL_COMMA : 0;
    else if (fits_point)
        form.signs = NEEDS_POINT | (has_comma ? GROUPS_DIGITS : 0);
    else if (fits_comma)
        form.signs = NEEDS_COMMA | (has_point ? GROUPS_DIGITS : 0);
    return form;
}

static unsigned signs_of_json_number(Cell cell)
{
    const char *first = cell.start + (*cell.start == '-'), *point = skip_digits(first, cell.end);
    if (point == cell.end || *point != '.')
        return 0;
    bool may_group = *first != '0' && point - first <= 3 && cell.end - point == 4 && is_digit(point[2]);
    return may_group ? DOUBTFUL_POINT : NEEDS_POINT;
}

CellForm cell_form(Cell cell)
{
    if (cell.start == cell.end)
        return (CellForm){.kind = CELL_MISSING};
    if (decimal_skip(cell.start, cell.end) == cell.end)
        return (CellForm){.kind = CELL_NUMBER, .signs = signs_of_json_number(cell)};
    const Word *word = find_word(cell);
    if (word)
        return (CellForm){.kind = word->kind, .may_be_label = word->may_be_label};
    return is_letter(*cell.start) ? (CellForm){.kind = CELL_WORD} : form_of_unusual_number(cell);
}

bool cell_number(Cell cell, char decimal_mark, double *value)
{
    if (cell.start < cell.end && decimal_skip(cell.start, cell.end) == cell.end &&
        (decimal_mark == '.' || !memchr(cell.start, '.', cell_size(cell))))
        return decimal_read(cell.start, cell.end, value) != NULL;
    const Word *word = find_word(cell);
    *value = word ? word->value : NAN;
    Plain plain;
    Canonical number;
    return word || !make_plain(cell, &plain) || !make_canonical(&plain, decimal_mark, &number) ||
           decimal_read(number.text, number.end, value) != NULL;
}

/* ---- What is neither a number nor a label ---- */

static bool is_month(const char *word, size_t size)
{
    static const char months[][10] = {"january", "february", "march",     "april",   "may",      "june",
                                      "july",    "august",   "september", "october", "november", "december"};
    for (size_t month = 0; size >= 3 && size < sizeof *months && month < 12; month++) {
        size_t same = 0;
        while (same < size && (word[same] | 0x20) == months[month][same])
            same++;
        if (same == size)
            return true;
    }
    return false;
}

/* Writes `9` for each run of digits, `M` for a month, `w` for another word, and other bytes as they are. */
static void outline(Cell cell, char *out)
{
    for (const char *at = cell.start; at < cell.end; out++) {
        const char *start = at;
        while (at < cell.end && is_letter(*at))
            at++;
        if (at > start)
            *out = is_month(start, (size_t)(at - start)) ? 'M' : 'w';
        else if ((at = skip_digits(at, cell.end)) > start)
            *out = '9';
        else
            *out = *at++;
    }
    *out = '\0';
}

bool cell_is_date_or_time(Cell cell)
{
    static const char starts[][8] = {"9-9-9", "9/9/9", "9.9.9",  "9. 9. 9", "9:9",
                                     "9 M 9", "9-M-9", "M 9, 9", "9. M 9",  "9M9"};
    char shape[LONGEST_DATE + 1];
    if (cell_size(cell) > LONGEST_DATE)
        return false;
    outline(cell, shape);
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++)
        if (strncmp(shape, starts[i], strlen(starts[i])) == 0)
            return true;
    return false;
}

bool cell_is_quantity(Cell cell, Cell *suffix, bool *has_fraction)
{
    const char *at = cell.start;
    while (at < cell.end && *at && strchr("<>=~(+- ", *at))
        at++;
    const char *stop = skip_digits(at, cell.end);
    if (stop == at)
        return false;
    *has_fraction = false;
    while (cell.end - stop >= 2 && (*stop == '.' || *stop == ',') && is_digit(stop[1])) {
        stop = skip_digits(stop + 1, cell.end);
        *has_fraction = true;
    }
    *suffix = (Cell){.start = stop, .end = cell.end};
    for (; stop < cell.end; stop++)
        if (is_digit(*stop))
            return false;
    return true;
}
