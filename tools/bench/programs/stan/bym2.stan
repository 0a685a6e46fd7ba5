// Counts on a graph, with a spatial and an independent effect.
data {
  int N, N_edges;
  array[N_edges] int node1, node2;
  array[N] int y;
  vector[N] E;
  real scaling_factor;
}
transformed data {
  vector[N] log_exposure = log(E);
}
parameters {
  real<lower=0> sigma;
  vector[N] spatial;
  real beta_0;
  real<lower=0, upper=1> rho;
  vector[N] local_noise;
}
model {
  beta_0 ~ std_normal();
  sigma ~ std_normal();
  rho ~ beta(0.5, 0.5);
  local_noise ~ std_normal();
  target += -0.5 * dot_self(spatial[node1] - spatial[node2]);
  sum(spatial) ~ normal(0, 0.001 * N);
  y ~ poisson_log(log_exposure + beta_0 + (sigma * sqrt(1 - rho)) * local_noise
                  + (sigma * sqrt(rho / scaling_factor)) * spatial);
}
