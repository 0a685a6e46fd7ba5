// A dose-response curve for binomial counts.
data {
  int salt_rows;
  vector[salt_rows] salt;
  array[salt_rows] int sown, germinated;
}
transformed data {
  vector[salt_rows] log_salt = log(salt);
}
parameters {
  real<lower=0, upper=1> best;
  real midpoint;
  real<lower=0> steepness;
}
model {
  best ~ beta(4, 1);
  midpoint ~ normal(log(5), 1);
  steepness ~ lognormal(0.5, 0.7);
  germinated ~ binomial(sown, best * inv_logit(steepness * (midpoint - log_salt)));
}
