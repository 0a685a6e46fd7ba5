// GARCH(1,1). Only the recurrence of the variance is a loop.
data {
  int T;
  vector[T] y;
  real sigma1;
}
parameters {
  real mu;
  real<lower=0> alpha_0;
  real<lower=0, upper=1> alpha_1;
  real<lower=0, upper=1 - alpha_1> beta_1;
}
model {
  vector[T - 1] shock = alpha_0 + alpha_1 * square(head(y, T - 1) - mu);
  vector[T] spread;
  spread[1] = square(sigma1);
  for (t in 2:T) {
    spread[t] = fma(beta_1, spread[t - 1], shock[t - 1]);
  }
  y ~ normal(mu, sqrt(spread));
}
