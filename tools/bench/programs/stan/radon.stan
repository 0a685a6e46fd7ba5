// An intercept and a slope for each county, non-centred.
data {
  int N, J;
  array[N] int county_idx;
  vector[N] floor_measure, log_radon;
}
parameters {
  real<lower=0> sigma, sigma_a, sigma_b;
  real mu_a, mu_b;
  vector[J] z_a, z_b;
}
model {
  vector[J] a = mu_a + sigma_a * z_a;
  vector[J] b = mu_b + sigma_b * z_b;
  [sigma, sigma_a, sigma_b] ~ std_normal();
  [mu_a, mu_b] ~ normal(0, 10);
  z_a ~ std_normal();
  z_b ~ std_normal();
  log_radon ~ normal(a[county_idx] + b[county_idx] .* floor_measure, sigma);
}
