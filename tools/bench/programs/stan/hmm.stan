// A hidden Markov model, by Stan's own forward algorithm.
data {
  int N, K;
  row_vector[N] y;
}
transformed data {
  vector[K] first = rep_vector(1.0 / K, K);
}
parameters {
  array[K] simplex[K] P;
  positive_ordered[K] mu;
}
model {
  matrix[K, K] transition;
  matrix[K, N] emission;
  for (k in 1:K) {
    transition[k] = P[k]';
    emission[k] = -0.5 * square(y - mu[k]);
  }
  mu ~ normal([3, 10]', 1);
  target += hmm_marginal(emission, transition, first);
}
