// A multilevel logistic regression. The group effects are the GLM's intercepts.
data {
  int N, n_age, n_edu, n_age_edu, n_state, n_region_full;
  array[N] int age, edu, age_edu, state, region_full, y;
  vector[N] black, female, v_prev_full;
}
transformed data {
  matrix[N, 5] X = [rep_row_vector(1, N), black', female', v_prev_full', (female .* black)']';
}
parameters {
  vector<lower=0, upper=100>[5] tau;
  vector[5] beta;
  vector[n_age] by_age;
  vector[n_edu] by_edu;
  vector[n_age_edu] by_age_edu;
  vector[n_state] by_state;
  vector[n_region_full] by_region;
}
model {
  vector[N] varying = by_age[age] + by_edu[edu] + by_age_edu[age_edu] + by_state[state]
                      + by_region[region_full];
  beta ~ normal(0, 100);
  by_age ~ normal(0, tau[1]);
  by_edu ~ normal(0, tau[2]);
  by_age_edu ~ normal(0, tau[3]);
  by_state ~ normal(0, tau[4]);
  by_region ~ normal(0, tau[5]);
  y ~ bernoulli_logit_glm(X, varying, beta);
}
