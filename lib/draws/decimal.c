#include "lib/draws/decimal.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "lib/base/text.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "digits are packed with the first one lowest");

static const uint64_t ZEROS = 0x3030303030303030; /* "00000000" */

/* The eight digits of n < 10⁸, one to a byte. Each stage halves all the groups at once, and divides by
 * multiplying. */
static inline uint64_t spread_digits(uint64_t n)
{
    uint64_t fours = n / 10000 | n % 10000 << 32;
    uint64_t high = fours * 10486 >> 20 & 0x0000007f0000007f;
    uint64_t twos = high | (fours - 100 * high) << 16;
    high = twos * 103 >> 10 & 0x000f000f000f000f;
    return high | (twos - 10 * high) << 8;
}

static void put_digits(char *out, uint64_t digits)
{
    digits |= ZEROS;
    memcpy(out, &digits, sizeof digits);
}

/* How many of the eight are left without trailing zeros. */
static int significant_count(uint64_t digits)
{
    return digits ? 8 - __builtin_clzll(digits) / 8 : 0;
}

/* A point and the digits, or nothing if all are 0. */
static char *write_fraction(char *out, uint64_t digits)
{
    *out = '.';
    put_digits(out + 1, digits);
    return out + (digits != 0) + significant_count(digits);
}

/* For 0 < n < 10⁸. */
static char *write_short_integer(char *out, uint64_t n)
{
    uint64_t digits = spread_digits(n);
    int leading_zeros = __builtin_ctzll(digits) / 8;
    put_digits(out, digits >> 8 * leading_zeros);
    return out + 8 - leading_zeros;
}

/* For 1,000 ≤ size < 10¹⁵. */
static char *write_large(char *out, double size)
{
    uint64_t whole = (uint64_t)(int64_t)size;
    uint64_t millionths = (uint64_t)llrint((size - (double)whole) * 1e6);
    whole += millionths / 1000000;
    if (whole < 100000000) {
        out = write_short_integer(out, whole);
    } else {
        out = write_short_integer(out, whole / 100000000);
        put_digits(out, spread_digits(whole % 100000000));
        out += 8;
    }
    return write_fraction(out, spread_digits(millionths % 1000000 * 100));
}

static double power_of_ten(int exponent)
{
    static const double exact[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                   1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    return exponent < (int)(sizeof exact / sizeof *exact) ? exact[exponent] : pow(10, exponent);
}

/* Nine digits with no exponent. Whether a draw is below 1 is a coin toss, so this has no branches. */
static char *write_plain(char *out, char first, uint64_t rest, int exponent)
{
    int is_below_one = exponent < 0, zeros = -exponent & -is_below_one, before_point = exponent + zeros;
    put_digits(out, 0);
    out[zeros + is_below_one] = first;
    put_digits(out + zeros + is_below_one + 1, rest);
    uint64_t fraction = rest >> 8 * before_point;
    char *after_point = out + zeros + before_point + 2;
    put_digits(after_point, fraction);
    out[before_point + 1] = '.';
    return after_point + significant_count(fraction) - (!fraction & !is_below_one);
}

/* For 10⁻²⁹⁰ ≤ size < 1,000. Scaling rounds once more than printf does, which can only decide a near tie. */
static char *write_small(char *out, double size)
{
    uint64_t bits;
    memcpy(&bits, &size, sizeof bits);
    int exponent = ((int)(bits >> 52) - 1023) * 78913 >> 18; /* × log₁₀ 2: right, or one too low */
    exponent += size * power_of_ten(8 - exponent) >= 999999999.5;
    uint64_t nine = (uint64_t)llrint(size * power_of_ten(8 - exponent));
    char first = (char)('0' + nine / 100000000);
    uint64_t rest = spread_digits(nine % 100000000);

    if (exponent >= -4)
        return write_plain(out, first, rest, exponent);
    *out++ = first;
    out = write_fraction(out, rest);
    *out++ = 'e';
    *out++ = '-';
    *out = '0';
    return write_short_integer(out + (exponent > -10), (uint64_t)-exponent);
}

char *decimal_write(char *out, double value)
{
    double size = fabs(value);
    *out = '-';
    out += value < 0;
    if (size >= 1e-290 && size < 1e3)
        return write_small(out, size);
    if (size >= 1e3 && size < 1e15)
        return write_large(out, size);
    if (size == 0) {
        *out = '0';
        return out + 1;
    }
    NumberText exact = number_text(size);
    return mempcpy(out, exact.text, strlen(exact.text));
}
