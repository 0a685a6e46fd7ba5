/* Random variates as pure functions of a key, which is any number. The compiler may thus copy, move and merge
 * them like any other expression. Each takes any arguments, and gives NaN for those outside its domain. */
#ifndef LIB_RANDOM_VARIATES_H
#define LIB_RANDOM_VARIATES_H

#include <stdint.h>

/* Keys for the draw numbered `index` under a seed, and for the parts of a draw. All are independent. */
double variate_key(uint64_t seed, uint64_t index);
double variate_split(double key, double part);

double variate_uniform(double key); /* never 0 or 1 */
double variate_normal(double key);

/* The logarithm of a Gamma(shape, 1) variate, which itself would underflow for a small shape. */
double variate_log_gamma(double key, double shape);

double variate_poisson(double key, double mean);
double variate_binomial(double key, double trials, double log_odds);

#endif
