// An autoregression, as a regression on a matrix of lags.
data {
  int K, T;
  vector[T] y;
}
transformed data {
  vector[T - K] later = tail(y, T - K);
  matrix[T - K, K] lags;
  for (k in 1:K) {
    lags[:, k] = segment(y, K + 1 - k, T - K);
  }
}
parameters {
  vector[K] beta;
  real<lower=0> sigma;
  real alpha;
}
model {
  alpha ~ normal(0, 10);
  beta ~ normal(0, 10);
  sigma ~ cauchy(0, 2.5);
  later ~ normal_id_glm(lags, alpha, beta, sigma);
}
