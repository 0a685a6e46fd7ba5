#include "lib/random/variates.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "lib/math/gamma.h"

enum {
    MOST_TRIES = 1000, /* each try succeeds more often than not */
    SMALL_MEAN = 10    /* below it, counts are found by adding up their probabilities */
};

/* SplitMix64 (Steele, Lea and Flood 2014), started at a hash of the key. */
typedef struct {
    uint64_t state;
} Stream;

static uint64_t next_word(Stream *stream)
{
    uint64_t z = stream->state += 0x9E3779B97F4A7C15U;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31);
}

static uint64_t hashed(uint64_t word)
{
    return next_word(&(Stream){word});
}

static uint64_t bits_of(double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

static Stream stream_of(double key)
{
    return (Stream){hashed(bits_of(key))};
}

static double next_uniform(Stream *stream)
{
    return (double)(int64_t)(next_word(stream) >> 11 | 1) * 0x1p-53;
}

/* The ratio of uniforms, with Leva's (1992) two ellipses, between which alone it needs a logarithm. */
static double next_normal(Stream *stream)
{
    for (;;) {
        double u = next_uniform(stream), v = 1.7156 * (next_uniform(stream) - 0.5);
        double x = u - 0.449871, y = fabs(v) + 0.386595, form = x * x + y * (0.196 * y - 0.25472 * x);
        if (form < 0.27597 || (form <= 0.27846 && v * v <= -4 * log(u) * u * u))
            return v / u;
    }
}

double variate_key(uint64_t seed, uint64_t index)
{
    return (double)(int64_t)(hashed(hashed(seed) ^ index) >> 11);
}

double variate_split(double key, double part)
{
    return isnan(key) || isnan(part) ? NAN : variate_key(bits_of(key), bits_of(part));
}

double variate_uniform(double key)
{
    Stream stream = stream_of(key);
    return isnan(key) ? NAN : next_uniform(&stream);
}

double variate_normal(double key)
{
    Stream stream = stream_of(key);
    return isnan(key) ? NAN : next_normal(&stream);
}

/* Marsaglia and Tsang (2000), with their v as 1 + w, so that the test keeps its digits for a huge shape. */
static double next_log_gamma(Stream *stream, double shape)
{
    if (shape < 1) {
        double shrinking = log(next_uniform(stream)) / shape;
        return next_log_gamma(stream, shape + 1) + shrinking;
    }
    double d = shape - 1.0 / 3, c = 1 / (3 * sqrt(d));
    for (int i = 0; i < MOST_TRIES; i++) {
        double x = next_normal(stream), u = next_uniform(stream), step = c * x;
        double w = step * (3 + step * (3 + step));
        if (step > -1 && (u < 1 - 0.0331 * x * x * x * x || log(u) < 0.5 * x * x + d * log1pmx(w)))
            return log(d) + 3 * log1p(step);
    }
    return NAN;
}

double variate_log_gamma(double key, double shape)
{
    Stream stream = stream_of(key);
    return !isnan(key) && shape > 0 && shape < INFINITY ? next_log_gamma(&stream, shape) : NAN;
}

/* Inversion, for counts whose probabilities go as P(k + 1) = P(k) (rise - k fall) / (k + 1). */
static double next_small_count(Stream *stream, double at_zero, double rise, double fall)
{
    for (int i = 0; i < MOST_TRIES; i++) {
        double left = next_uniform(stream), mass = at_zero;
        for (int k = 0; mass > 0; k++) {
            left -= mass;
            if (left <= 0)
                return k;
            mass *= (rise - k * fall) / (k + 1);
        }
    }
    return NAN;
}

/* The Poisson log probability of k at the mean k + gap, in a form that does not cancel (Loader 2000). */
static double poisson_log_mass(double k, double gap)
{
    return k == 0 ? -gap : k * log1pmx(gap / k) - 0.5 * log(k) - LOG_SQRT_2PI - stirling_remainder(k, 0);
}

/* The hat of Hörmann's transformed rejection (1993), whose two papers give the constants below. */
typedef struct {
    double a, b, centre, squeeze;
} Hat;

typedef struct {
    double count;
    double height; /* to compare with its probability, unless it is sure */
    bool is_sure;
} Proposal;

static Proposal propose(Stream *stream, const Hat *hat)
{
    double u = next_uniform(stream) - 0.5, v = next_uniform(stream), edge = 0.5 - fabs(u);
    return (Proposal){floor((2 * hat->a / edge + hat->b) * u + hat->centre),
                      v / (hat->a / (edge * edge) + hat->b), edge >= 0.07 && v <= hat->squeeze};
}

double variate_poisson(double key, double mean)
{
    if (isnan(key) || !(mean >= 0))
        return NAN;
    if (mean == INFINITY)
        return mean;
    Stream stream = stream_of(key);
    if (mean < SMALL_MEAN)
        return next_small_count(&stream, exp(-mean), mean, 0);
    double b = 0.931 + 2.53 * sqrt(mean), scale = 1.1239 + 1.1328 / (b - 3.4);
    Hat hat = {-0.059 + 0.02483 * b, b, mean + 0.43, 0.9277 - 3.6224 / (b - 2)};
    for (int i = 0; i < MOST_TRIES; i++) {
        Proposal next = propose(&stream, &hat);
        if (next.count >= 0 &&
            (next.is_sure || log(next.height * scale) <= poisson_log_mass(next.count, mean - next.count)))
            return next.count;
    }
    return NAN;
}

/* Up to a constant: two Poisson counts, given their total. */
static double binomial_log_mass(double k, double trials, double mean)
{
    return poisson_log_mass(k, mean - k) + poisson_log_mass(trials - k, k - mean);
}

/* For p up to ½. */
static double next_binomial(Stream *stream, double trials, double p)
{
    double mean = trials * p, odds = p / (1 - p);
    if (mean < SMALL_MEAN)
        return fmin(next_small_count(stream, exp(trials * log1p(-p)), trials * odds, odds), trials);
    double deviation = sqrt(mean * (1 - p)), b = 1.15 + 2.53 * deviation;
    double scale = (2.83 + 5.1 / b) * deviation, mode = floor(mean + p);
    Hat hat = {-0.0873 + 0.0248 * b + 0.01 * p, b, mean + 0.5, 0.92 - 4.2 / b};
    for (int i = 0; i < MOST_TRIES; i++) {
        Proposal next = propose(stream, &hat);
        if (next.count >= 0 && next.count <= trials &&
            (next.is_sure || log(next.height * scale) <= binomial_log_mass(next.count, trials, mean) -
                                                             binomial_log_mass(mode, trials, mean)))
            return next.count;
    }
    return NAN;
}

double variate_binomial(double key, double trials, double log_odds)
{
    if (isnan(key) || isnan(log_odds) || !(trials >= 0 && trials < INFINITY))
        return NAN;
    Stream stream = stream_of(key);
    double rarer = next_binomial(&stream, trials, 1 / (1 + exp(fabs(log_odds))));
    return log_odds > 0 ? trials - rarer : rarer;
}
