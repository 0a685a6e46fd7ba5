// Partial pooling, non-centred.
data {
  int J;
  vector[J] y, sigma;
}
parameters {
  vector[J] z;
  real<lower=0> tau;
  real mu;
}
model {
  mu ~ normal(0, 5);
  tau ~ cauchy(0, 5);
  z ~ std_normal();
  y ~ normal(mu + tau * z, sigma);
}
