// A logistic regression under a regularised horseshoe prior.
data {
  int n, d;
  array[n] int y;
  matrix[n, d] x;
  real scale_icept, scale_global, nu_global, nu_local, slab_scale, slab_df;
}
parameters {
  real<lower=0> tau;
  vector<lower=0>[d] lambda;
  real beta_0;
  vector[d] z;
  real<lower=0> slab;
}
model {
  vector[d] beta = z .* inv_sqrt(inv_square(tau * lambda) + inv(square(slab_scale) * slab));
  beta_0 ~ normal(0, scale_icept);
  z ~ std_normal();
  tau ~ student_t(nu_global, 0, 2 * scale_global);
  lambda ~ student_t(nu_local, 0, 1);
  slab ~ inv_gamma(slab_df / 2, slab_df / 2);
  y ~ bernoulli_logit_glm(x, beta_0, beta);
}
