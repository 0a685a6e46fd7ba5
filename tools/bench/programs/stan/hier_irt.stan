// Item responses in long form, with a correlated log slope and difficulty for each item.
data {
  int I, J, N;
  array[N] int ii, jj, y;
}
parameters {
  array[I] vector[2] item;
  vector[2] mu;
  vector<lower=0>[2] tau;
  cholesky_factor_corr[2] L;
  vector[J] theta;
}
model {
  vector[I] slope = exp(to_vector(item[:, 1]));
  vector[I] difficulty = to_vector(item[:, 2]);
  mu ~ normal(0, [1, 5]');
  tau ~ exponential(0.1);
  L ~ lkj_corr_cholesky(4);
  item ~ multi_normal_cholesky(mu, diag_pre_multiply(tau, L));
  theta ~ std_normal();
  y ~ bernoulli_logit(slope[ii] .* (theta[jj] - difficulty[ii]));
}
