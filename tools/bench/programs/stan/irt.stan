// Item responses, one vectorised statement for each item.
data {
  int I, J;
  array[I, J] int y;
}
parameters {
  vector<lower=0>[3] tau;
  real mu_b;
  vector[J] theta;
  vector<lower=0>[I] a;
  vector[I] b;
}
model {
  tau ~ cauchy(0, 2);
  mu_b ~ normal(0, 5);
  theta ~ normal(0, tau[1]);
  a ~ lognormal(0, tau[2]);
  b ~ normal(mu_b, tau[3]);
  for (i in 1:I) {
    y[i] ~ bernoulli_logit(a[i] * (theta - b[i]));
  }
}
