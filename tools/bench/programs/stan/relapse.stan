// Censored Weibull times: the log hazard of each relapse, less everyone's cumulative hazard.
data {
  int months_rows;
  vector[months_rows] months, relapsed, treated;
  array[months_rows] int centre;
}
transformed data {
  vector[months_rows] log_months = log(months);
  real relapses = sum(relapsed);
}
parameters {
  real<lower=0> shape;
  real alpha, beta;
  real<lower=0> tau;
  vector[max(centre)] z;
}
model {
  vector[months_rows] log_cumulative = (alpha + tau * z)[centre] + beta * treated + shape * log_months;
  shape ~ gamma(2, 1);
  alpha ~ normal(-2, 2);
  beta ~ std_normal();
  tau ~ normal(0, 0.5);
  z ~ std_normal();
  target += relapses * log(shape) + dot_product(relapsed, log_cumulative) - sum(exp(log_cumulative));
}
