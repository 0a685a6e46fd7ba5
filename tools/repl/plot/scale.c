#include "tools/repl/plot/scale.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { COLUMNS_FOR_TICK = 11 };

static const double TAIL = 0.005, LARGEST = DBL_MAX / 16, LEAST_SPAN = 1e-300, LEAST_SHARE = 1e-13;

Scale scale_between(double low, double high)
{
    low = isnan(low) ? 0 : fmin(fmax(low, -LARGEST), LARGEST);
    high = isnan(high) ? 0 : fmin(fmax(high, -LARGEST), LARGEST);
    if (high - low > fmax(LEAST_SPAN, LEAST_SHARE * fabs(low)))
        return (Scale){low, high};
    double margin = fmax(1, fabs(low) / 100);
    return (Scale){low - margin, high + margin};
}

Scale scale_of(const Series *series)
{
    double least = series_quantile(series, 0), most = series_quantile(series, 1);
    double low = series_quantile(series, TAIL), high = series_quantile(series, 1 - TAIL), span = high - low;
    bool may_trim = series->fit && span > 0;
    return scale_between(may_trim && low - least > span ? low : least,
                         may_trim && most - high > span ? high : most);
}

int scale_place(Scale scale, double value, int count)
{
    if (!(value >= scale.low && value <= scale.high))
        return -1;
    return (int)fmin((value - scale.low) / (scale.high - scale.low) * count, count - 1);
}

/* The least of 1, 2, 5, 10 and so on that is at least `size`. */
static double round_step(double size)
{
    double power = pow(10, floor(log10(size))), ratio = size / power;
    return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

Ticks scale_ticks(Scale scale, int wanted, bool are_whole)
{
    wanted = wanted < 2 ? 2 : wanted > MOST_TICKS / 2 ? MOST_TICKS / 2 : wanted;
    double step = round_step((scale.high - scale.low) / wanted);
    while (floor(scale.high / step) - ceil(scale.low / step) < 1)
        step = round_step(step / 2.6);
    step = are_whole && floor(scale.high) >= ceil(scale.low) ? fmax(step, 1) : step;
    double size = fmax(fabs(scale.low), fabs(scale.high));
    int digits = (int)(floor(log10(size)) - floor(log10(step))) + 1;
    Ticks ticks = {0};
    for (double i = ceil(scale.low / step); i * step <= scale.high && ticks.count < MOST_TICKS; i++) {
        ticks.values[ticks.count] = fmax(i * step, scale.low) + 0.0; /* never -0 */
        ticks.labels[ticks.count++] = number_digits(i * step + 0.0, digits > 6 ? digits : 6);
    }
    return ticks;
}

void scale_print_axis(Scale scale, int indent, int width, bool is_whole)
{
    Ticks ticks = scale_ticks(scale, width / COLUMNS_FOR_TICK + 1, is_whole);
    printf("%*s", indent, "");
    for (int column = 0; column < width; column++) {
        bool has_tick = false;
        for (int i = 0; i < ticks.count; i++)
            has_tick |= scale_place(scale, ticks.values[i], width) == column;
        fputs(has_tick ? "┬" : "─", stdout);
    }
    putchar('\n');
    for (int i = 0, used = 0; i < ticks.count; i++) {
        int length = (int)strlen(ticks.labels[i].text);
        int start = indent + scale_place(scale, ticks.values[i], width) - (length - 1) / 2;
        start = start + length > indent + width ? indent + width - length : start;
        start = start < 0 ? 0 : start;
        if (used == 0 || start > used)
            used += printf("%*s%s", start - used, "", ticks.labels[i].text);
    }
    putchar('\n');
}
