// A logistic regression with flat priors.
data {
  int N;
  vector[N] dist, arsenic, educ;
  array[N] int switched;
}
transformed data {
  matrix[N, 3] X = [dist' / 100, arsenic', educ' / 4]';
}
parameters {
  real alpha;
  vector[3] beta;
}
model {
  switched ~ bernoulli_logit_glm(X, alpha, beta);
}
