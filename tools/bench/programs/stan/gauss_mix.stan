// A mixture of two normals. Stan has no elementwise normal density, so it is written out.
data {
  int N;
  vector[N] y;
}
parameters {
  ordered[2] mu;
  vector<lower=0>[2] sigma;
  real<lower=0, upper=1> w;
}
model {
  vector[N] low = log(w / sigma[1]) - (0.5 / square(sigma[1])) * square(y - mu[1]);
  vector[N] high = log((1 - w) / sigma[2]) - (0.5 / square(sigma[2])) * square(y - mu[2]);
  mu ~ normal(0, 2);
  sigma ~ normal(0, 2);
  w ~ beta(5, 5);
  target += sum(log_sum_exp(low, high));
}
