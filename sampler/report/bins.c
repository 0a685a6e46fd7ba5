#include "sampler/report/bins.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "sampler/report/web/markup.h"
#include "sampler/summary/column.h"
#include "sampler/summary/sort.h"

Bins bins_between(double low, double high, size_t count, bool are_whole)
{
    if (are_whole) {
        double values = ceil(high) - floor(low) + 1, width = ceil(values / (double)count);
        return (Bins){floor(low) - 0.5, width, (size_t)ceil(values / width), true};
    }
    double width = high / (double)count - low / (double)count;
    double finest = fabs(low) * 4 * DBL_EPSILON; /* whose edges doubles can still tell apart */
    if (width > finest)
        return (Bins){low, width, count, false};
    width = width > 0 ? 2 * finest : fmax(fabs(low), 1) / 1000;
    return (Bins){low - width * (double)count / 2, width, count, false};
}

Bins bins_for(const double *sorted, size_t length, size_t count, bool are_whole)
{
    double least = sorted[0], most = sorted[length - 1];
    double low = quantile_of_sorted(sorted, length, 0.025), high = quantile_of_sorted(sorted, length, 0.975);
    double reach = 0.6 * (high - low);
    if (reach == 0 || (are_whole && most - least < (double)count))
        return bins_between(least, most, count, are_whole);
    return bins_between(fmax(least, low - reach), fmin(most, high + reach), count, are_whole);
}

void bins_fill(Bins bins, const double *values, size_t length, double *shares)
{
    memset(shares, 0, bins.count * sizeof *shares);
    double end = (double)bins.count;
    for (size_t i = 0; i < length; i++) {
        double place = (values[i] - bins.low) / bins.width;
        if (place >= 0 && place <= end + 1e-6) /* the last bin includes its upper edge */
            shares[place < end ? (size_t)place : bins.count - 1]++;
    }
    for (size_t i = 0; length > 0 && i < bins.count; i++)
        shares[i] /= (double)length;
}

void bins_write(Text *json, const char *key, Bins bins)
{
    json_open(json, key, "[");
    json_number(json, NULL, bins.low, bins.are_whole ? 17 : digits_to_resolve(bins.low, bins.width));
    json_number(json, NULL, bins.width, bins.are_whole ? 17 : 5);
    json_count(json, NULL, bins.count);
    json_count(json, NULL, bins.are_whole);
    text_add(json, "]");
}

bool are_whole_numbers(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!(fabs(values[i]) < 0x1p50) || values[i] != (double)(int64_t)values[i])
            return false;
    return true;
}

void sort_values(const double *values, size_t count, double *sorted, uint64_t *order)
{
    sort_indices(values, count, order, order + count);
    for (size_t i = 0; i < count; i++)
        sorted[i] = values[order[i]];
}
