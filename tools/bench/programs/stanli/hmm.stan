// A hidden Markov model. stanli has no hmm_marginal, so the forward algorithm is written out.
data {
  int N, K;
  vector[N] y;
}
parameters {
  array[K] simplex[K] P;
  positive_ordered[K] mu;
}
model {
  array[K] vector[K] log_into;
  vector[K] forward = -0.5 * square(y[1] - mu);
  for (k in 1:K) {
    log_into[k] = log(to_vector(P[:, k]));
  }
  for (t in 2:N) {
    vector[K] arrived;
    for (k in 1:K) {
      arrived[k] = log_sum_exp(forward + log_into[k]);
    }
    forward = arrived - 0.5 * square(y[t] - mu);
  }
  mu ~ normal([3, 10]', 1);
  target += log_sum_exp(forward);
}
