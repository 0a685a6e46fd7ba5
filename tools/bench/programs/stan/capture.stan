// Capture and recapture. The animals are split once into those seen and those not.
data {
  int M, T;
  array[M] int y;
}
transformed data {
  int n_seen = 0;
  for (i in 1:M) {
    n_seen += y[i] > 0;
  }
  array[M] int ranked = sort_indices_desc(y);
  array[n_seen] int seen = head(ranked, n_seen);
  array[M - n_seen] int unseen = tail(ranked, M - n_seen);
  array[n_seen] int captures = y[seen];
}
parameters {
  real<lower=0, upper=1> omega, p;
  real<lower=0, upper=5> sigma;
  vector[M] z;
}
model {
  vector[M] eta = logit(p) + sigma * z;
  z ~ std_normal();
  target += n_seen * log(omega);
  captures ~ binomial_logit(T, eta[seen]);
  target += sum(log_sum_exp(log(omega) - T * log1p_exp(eta[unseen]), log1m(omega)));
}
