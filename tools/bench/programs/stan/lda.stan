// Latent Dirichlet allocation. A matrix product sums the topics out, and the priors are flat.
data {
  int V, M, N;
  array[N] int w, doc;
}
transformed data {
  int K = 2;
  array[N] int cell;
  for (n in 1:N) {
    cell[n] = (doc[n] - 1) * V + w[n];
  }
}
parameters {
  array[M] simplex[K] theta;
  array[K] simplex[V] phi;
}
model {
  matrix[K, M] topics;
  matrix[V, K] words;
  for (m in 1:M) {
    topics[:, m] = theta[m];
  }
  for (k in 1:K) {
    words[:, k] = phi[k];
  }
  target += sum(log(to_vector(words * topics))[cell]);
}
