/* Quantiles that have no closed form. Each takes the level as log odds, log(P / (1 - P)), which keeps its
 * digits far into both tails. Arguments outside the domain give NaN. */
#ifndef LIB_MATH_QUANTILE_H
#define LIB_MATH_QUANTILE_H

double normal_quantile(double odds);
double log_gamma_quantile(double odds, double shape);
double logit_beta_quantile(double odds, double a, double b);

/* The least count whose CDF reaches the level. */
double poisson_quantile(double odds, double log_mean);
double binomial_quantile(double odds, double trials, double logit_p);
double negative_binomial_quantile(double odds, double log_mean, double dispersion);

#endif
