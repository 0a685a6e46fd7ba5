// A two-arm longitudinal trial. One product gives every block of the covariance, which is factorised once.
data {
  int domains_rows, time_rows, AvailableData_rows, Y_1_rows, Y_1_columns, Y_2_columns;
  array[domains_rows] int domains;
  vector[time_rows] time;
  array[AvailableData_rows] int AvailableData;
  matrix[Y_1_rows, Y_1_columns] Y_1;
  matrix[Y_1_rows, Y_2_columns] Y_2;
}
transformed data {
  int D = domains_rows;
  int K = sum(domains);
  int T = time_rows;
  int n = Y_1_rows;
  array[K] int domain;
  array[n] int measure, visit;
  array[K * K] int left, right;
  array[n * n] int cell;
  vector[T * T] lag = to_vector(abs(rep_matrix(time, T) - rep_matrix(time', T)));
  array[Y_1_columns] vector[n] arm_1;
  array[Y_2_columns] vector[n] arm_2;
  int filled = 0;
  for (d in 1:D) {
    for (i in 1:domains[d]) {
      filled += 1;
      domain[filled] = d;
    }
  }
  filled = 0;
  for (k in 1:K) {
    for (t in 1:T) {
      if (AvailableData[(k - 1) * T + t]) {
        filled += 1;
        measure[filled] = k;
        visit[filled] = t;
      }
    }
    for (l in 1:K) {
      left[(k - 1) * K + l] = k;
      right[(k - 1) * K + l] = l;
    }
  }
  for (j in 1:n) {
    for (i in 1:n) {
      int pair = (measure[j] - 1) * K + measure[i];
      cell[(j - 1) * n + i] = (pair - 1) * T * T + (visit[j] - 1) * T + visit[i];
    }
  }
  for (s in 1:Y_1_columns) {
    arm_1[s] = Y_1[:, s];
  }
  for (s in 1:Y_2_columns) {
    arm_2[s] = Y_2[:, s];
  }
}
parameters {
  vector<lower=0, upper=1>[K] rho;
  vector[K] lkappa;
  vector<lower=0>[K] sigma;
  vector[K] theta;
  cholesky_factor_corr[K] L;
  real mu_h1, mu_h2;
  real<lower=0> sigma_h;
  vector[D] mu_r1, mu_r2;
  real<lower=0> sigma_beta;
  vector[K] beta_r1, beta_r2;
}
model {
  vector[K] u = 1.5271796258079011 - 1.5 - lkappa;
  vector[K] beta_1 = (mu_h1 + sigma_h * mu_r1)[domain] + sigma_beta * beta_r1;
  vector[K] beta_2 = (mu_h2 + sigma_h * mu_r2)[domain] + sigma_beta * beta_r2;
  vector[n] progress = -expm1(-time[visit] .* exp(lkappa)[measure]);
  matrix[K, K] A = diag_pre_multiply(sigma, L);
  matrix[T * T, K * K] blocks = exp(lag * log(rho)') * (A[left] .* A[right])';
  matrix[n, n] root = cholesky_decompose(to_matrix(to_vector(blocks)[cell], n, n));
  rho ~ beta(3, 1);
  target += 8.5 * sum(u) - sum(exp(3 * u));
  sigma ~ gamma(1.5, 0.25);
  theta ~ normal(0, 10);
  L ~ lkj_corr_cholesky(2);
  [mu_h1, mu_h2, sigma_h, sigma_beta] ~ normal(0, 10);
  mu_r1 ~ std_normal();
  mu_r2 ~ std_normal();
  beta_r1 ~ std_normal();
  beta_r2 ~ std_normal();
  arm_1 ~ multi_normal_cholesky(theta[measure] + beta_1[measure] .* progress, root);
  arm_2 ~ multi_normal_cholesky(theta[measure] + beta_2[measure] .* progress, root);
}
