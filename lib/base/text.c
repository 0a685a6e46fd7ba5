#include "lib/base/text.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/pmjit.h"

/* glibc hands out its built-in C locale without allocating, so this is cheap and cannot fail. */
static locale_t enter_c_locale(void)
{
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static void leave_c_locale(locale_t hosts)
{
    freelocale(uselocale(hosts));
}

static bool reserve(Text *text, size_t extra)
{
    if (text->failed)
        return false;
    size_t needed = text->length + extra + 1;
    if (needed <= text->capacity)
        return true;
    char *grown = mem_resize(text->bytes, needed + 32, 2);
    if (!grown) {
        text->failed = true;
        return false;
    }
    text->bytes = grown;
    text->capacity = 2 * (needed + 32);
    return true;
}

void text_add_bytes(Text *text, const char *bytes, size_t count)
{
    if (!reserve(text, count))
        return;
    memcpy(text->bytes + text->length, bytes, count);
    text->length += count;
    text->bytes[text->length] = '\0';
}

void text_add(Text *text, const char *string)
{
    text_add_bytes(text, string, strlen(string));
}

void text_vformat(Text *text, const char *format, va_list values)
{
    locale_t hosts = enter_c_locale();
    va_list trial;
    va_copy(trial, values);
    int count = vsnprintf(NULL, 0, format, trial);
    va_end(trial);
    if (count < 0)
        text->failed = true;
    else if (reserve(text, (size_t)count))
        text->length += (size_t)vsnprintf(text->bytes + text->length, (size_t)count + 1, format, values);
    leave_c_locale(hosts);
}

void text_format(Text *text, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    text_vformat(text, format, values);
    va_end(values);
}

char *text_finish(Text *text)
{
    text_add(text, "");
    char *string = text->failed ? NULL : text->bytes;
    if (string)
        text->bytes = NULL;
    text_discard(text);
    return string;
}

void text_discard(Text *text)
{
    mem_free(text->bytes);
    *text = (Text){0};
}

void pmjit_text_free(char *text)
{
    mem_free(text);
}

NumberText number_text(double value)
{
    NumberText number;
    if (!isfinite(value)) {
        snprintf(number.text, sizeof number.text, "%s", isnan(value) ? "NaN" : value > 0 ? "Inf" : "-Inf");
        return number;
    }
    locale_t hosts = enter_c_locale();
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(number.text, sizeof number.text, "%.*g", digits, value);
        if (strtod(number.text, NULL) == value)
            break;
    }
    leave_c_locale(hosts);
    return number;
}

double number_parse(const char *digits, const char **end)
{
    locale_t hosts = enter_c_locale();
    char *stop;
    double value = strtod(digits, &stop);
    leave_c_locale(hosts);
    if (end)
        *end = stop;
    return value;
}
