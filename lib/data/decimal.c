/* strtod would be most of the time that a large file takes to load. So numbers of up to 19 digits with a
 * modest exponent, which is nearly all data, are converted by exact integer arithmetic instead. */
#include "lib/data/decimal.h"

#include <endian.h>
#include <fenv.h>
#include <math.h>
#include <pmmintrin.h>
#include <stdint.h>
#include <string.h>

#include "lib/base/memory.h"

enum {
    MOST_DIGITS = 19,    /* that always fit in 64 bits */
    LARGEST_POWER = 27,  /* of 5 that fits in 64 bits */
    HUGE_EXPONENT = 9999 /* larger ones need not be told apart */
};

__extension__ typedef unsigned __int128 Wide;

static bool digit_at(const char *at, const char *end)
{
    return at < end && *at >= '0' && *at <= '9';
}

/* Loads eight bytes, the first lowest, and tells whether each is a digit. Adding 6 leaves a digit's high
 * half at 3. */
static bool eight_digits_at(const char *at, const char *end, uint64_t *bytes)
{
    if (end - at < 8)
        return false;
    memcpy(bytes, at, 8);
    *bytes = le64toh(*bytes);
    const uint64_t each = 0x0101010101010101;
    return (*bytes & 0xF0 * each) == 0x30 * each && ((*bytes + 6 * each) & 0xF0 * each) == 0x30 * each;
}

/* Joins neighbours into numbers of two digits, then four, then eight. */
static uint64_t value_of_eight_digits(uint64_t bytes)
{
    bytes &= 0x0F0F0F0F0F0F0F0F;
    bytes = (10 * bytes + (bytes >> 8)) & 0x00FF00FF00FF00FF;
    bytes = (100 * bytes + (bytes >> 16)) & 0x0000FFFF0000FFFF;
    return (10000 * bytes + (bytes >> 32)) & 0xFFFFFFFF;
}

static const char *skip_digits(const char *at, const char *end)
{
    for (uint64_t bytes; eight_digits_at(at, end, &bytes);)
        at += 8;
    while (digit_at(at, end))
        at++;
    return at;
}

/* number := "-"? ("0" | [1-9] [0-9]*) ("." [0-9]+)? ([eE] [+-]? [0-9]+)? */
const char *decimal_skip(const char *at, const char *end)
{
    const char *first = at + (at < end && *at == '-');
    if (!digit_at(first, end))
        return at;
    at = *first == '0' ? first + 1 : skip_digits(first, end);
    if (at < end && *at == '.' && digit_at(at + 1, end))
        at = skip_digits(at + 1, end);
    if (at < end && (*at == 'e' || *at == 'E')) {
        const char *power = at + 1 + (at + 1 < end && (at[1] == '+' || at[1] == '-'));
        if (digit_at(power, end))
            at = skip_digits(power, end);
    }
    return at;
}

static uint64_t power_of_five(int power)
{
    uint64_t result = 1;
    for (uint64_t square = 5; power; power >>= 1, square *= square)
        result *= power & 1 ? square : 1;
    return result;
}

/* digits × 10^power = digits × 5^power × 2^power, rounded once. */
static double scale(uint64_t digits, int power)
{
    if (power == 0 || digits == 0)
        return (double)digits;
    if (power > 0)
        return ldexp((double)((Wide)digits * power_of_five(power)), power);

    static const double tens[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    if (digits < (uint64_t)1 << 53 && -power < (int)(sizeof tens / sizeof *tens))
        return (double)(int64_t)digits / tens[-power]; /* both are exact */

    /* The quotient gets 62 or 63 bits. Its last one records a remainder, which is all that rounding to
     * 53 bits needs to know of it. */
    uint64_t divisor = power_of_five(-power);
    int shift = 62 + __builtin_clzll(digits) - __builtin_clzll(divisor);
    Wide dividend = (Wide)digits << shift;
    uint64_t quotient = (uint64_t)(dividend / divisor);
    quotient |= (Wide)quotient * divisor != dividend;
    return ldexp((double)(int64_t)quotient, power - shift);
}

static bool read_slowly(const char *start, const char *end, double *value)
{
    Text text = {0};
    text_add_bytes(&text, start, (size_t)(end - start));
    char *copy = text_finish(&text);
    if (!copy)
        return false;
    *value = number_parse(copy, NULL);
    mem_free(copy);
    return true;
}

/* Appends a run of digits to *digits, and counts those that are significant. */
static const char *take_digits(const char *at, const char *end, uint64_t *digits, long *count)
{
    while (*count == 0 && at < end && *at == '0')
        at++;
    const char *first = at;
    uint64_t taken = *digits;
    for (uint64_t bytes; eight_digits_at(at, end, &bytes); at += 8)
        taken = 100000000 * taken + value_of_eight_digits(bytes);
    for (; digit_at(at, end); at++)
        taken = 10 * taken + (uint64_t)(*at - '0');
    *digits = taken;
    *count += at - first;
    return at;
}

static const char *read_nearest(const char *at, const char *end, double *value)
{
    const char *start = at;
    uint64_t digits = 0;
    long count = 0, power = 0, exponent = 0;
    at = take_digits(at + (*at == '-'), end, &digits, &count);
    if (at < end && *at == '.') {
        const char *fraction = at + 1;
        at = take_digits(fraction, end, &digits, &count);
        power = fraction - at;
    }
    if (at < end && (*at == 'e' || *at == 'E')) {
        bool negative = at[1] == '-';
        for (at += 1 + (negative || at[1] == '+'); digit_at(at, end); at++)
            if (exponent < HUGE_EXPONENT)
                exponent = 10 * exponent + (*at - '0');
        power += negative ? -exponent : exponent;
    }
    if (count > MOST_DIGITS || exponent >= HUGE_EXPONENT || power < -LARGEST_POWER || power > LARGEST_POWER)
        return read_slowly(start, at, value) ? at : NULL;
    double size = scale(digits, (int)power);
    *value = *start == '-' ? -size : size;
    return at;
}

static NumberText place_point(bool is_negative, uint64_t digits, int places)
{
    char reversed[MOST_DIGITS + 2];
    int length = 0;
    for (int place = 0; digits > 0 || place <= places; place++, digits /= 10) {
        if (place == places && places > 0)
            reversed[length++] = '.';
        reversed[length++] = (char)('0' + digits % 10);
    }
    NumberText number = {"-"};
    char *out = number.text + is_negative;
    while (length > 0)
        *out++ = reversed[--length];
    return number;
}

/* Both sides of the division are exact, so it rounds as reading the text would. */
static NumberText write_nearest(double value)
{
    double size = fabs(value), power = 1;
    for (int places = 0; places <= 15 && size * power < 1e15; places++, power *= 10) {
        uint64_t digits = (uint64_t)llround(size * power);
        if ((double)digits / power == size)
            return place_point(signbit(value) != 0, digits, places);
    }
    return number_text(value);
}

/* If a host rounds otherwise, or flushes tiny numbers to 0, text would not read back as the number that it
 * was made from. */
static bool has_usual_arithmetic(void)
{
    return (_mm_getcsr() & (_MM_ROUND_MASK | _MM_FLUSH_ZERO_MASK | _MM_DENORMALS_ZERO_MASK)) == 0;
}

const char *decimal_read(const char *at, const char *end, double *value)
{
    if (has_usual_arithmetic())
        return read_nearest(at, end, value);
    fenv_t hosts;
    fegetenv(&hosts);
    fesetenv(FE_DFL_ENV);
    at = read_nearest(at, end, value);
    fesetenv(&hosts);
    return at;
}

NumberText decimal_text(double value)
{
    if (has_usual_arithmetic())
        return write_nearest(value);
    fenv_t hosts;
    fegetenv(&hosts);
    fesetenv(FE_DFL_ENV);
    volatile double late = value; /* so that no arithmetic moves ahead of the change */
    NumberText number = write_nearest(late);
    fesetenv(&hosts);
    return number;
}
