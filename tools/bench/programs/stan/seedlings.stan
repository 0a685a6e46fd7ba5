// A regression with an intercept for each tray.
data {
  int trays, tray_rows;
  array[tray_rows] int tray;
  vector[tray_rows] light, height;
}
transformed data {
  matrix[tray_rows, 1] X = rep_matrix(light - 12, 1);
}
parameters {
  real alpha, beta;
  real<lower=0> tau, sigma;
  vector[trays] tray_mean;
}
model {
  alpha ~ normal(10, 5);
  beta ~ normal(0, 2);
  tau ~ normal(0, 3);
  sigma ~ normal(0, 3);
  tray_mean ~ normal(alpha, tau);
  height ~ normal_id_glm(X, tray_mean[tray], [beta]', sigma);
}
