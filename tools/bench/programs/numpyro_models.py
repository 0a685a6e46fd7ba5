"""The benchmark's models for NumPyro. Work on the data alone is done in NumPy, once, while JAX traces."""

from types import SimpleNamespace as Data
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
from jax.scipy.linalg import solve_triangular
from jax.scipy.special import logit
from numpyro import factor, sample
from numpyro.distributions import constraints

__all__ = [
    "ar5", "bym2", "capture", "diamonds", "eight_schools", "election", "garch", "gauss_mix", "germination",
    "gp_poisson", "hier_irt", "hmm", "horseshoe", "irt", "itp", "kidiq", "lda", "radon", "relapse",
    "seedlings", "wells",
]  # fmt: skip


def flat(name: str, support: Any = constraints.real, shape: tuple[int, ...] = ()) -> Any:
    return sample(name, dist.ImproperUniform(support, (), shape))


def normal(name: str, *shape: int, mean: Any = 0.0, scale: Any = 1.0) -> Any:
    return sample(name, dist.Normal(mean, scale).expand(shape))


def half_student_t(name: str, freedom: float, scale: float, *shape: int) -> Any:
    """Up to a constant, and at half the cost of a FoldedDistribution."""
    value = flat(name, constraints.positive, shape)
    sample(f"{name}_prior", dist.StudentT(freedom, 0, scale), obs=value)
    return value


def ar5(d: Data) -> None:
    lags = np.column_stack([d.y[d.K - lag : d.T - lag] for lag in range(1, d.K + 1)])
    level = normal("alpha", scale=10) + lags @ normal("beta", d.K, scale=10)
    sample("y", dist.Normal(level, sample("sigma", dist.HalfCauchy(2.5))), obs=d.y[d.K :])


def bym2(d: Data) -> None:
    sigma = sample("sigma", dist.HalfNormal(1))
    rho = sample("rho", dist.Beta(0.5, 0.5))
    spatial = flat("spatial", shape=(d.N,))
    factor("neighbours", -0.5 * jnp.sum((spatial[d.node1 - 1] - spatial[d.node2 - 1]) ** 2))
    sample("total", dist.Normal(0, 0.001 * d.N), obs=spatial.sum())
    effect = jnp.sqrt(1 - rho) * normal("local_noise", d.N) + jnp.sqrt(rho / d.scaling_factor) * spatial
    log_rate = np.log(d.E) + normal("beta_0") + sigma * effect
    factor("y", jnp.sum(d.y * log_rate - jnp.exp(log_rate)))


def capture(d: Data) -> None:
    omega, p = flat("omega", constraints.unit_interval), flat("p", constraints.unit_interval)
    eta = logit(p) + sample("sigma", dist.Uniform(0, 5)) * normal("z", d.M)
    present = jnp.log(omega) + d.y * eta - d.T * jax.nn.softplus(eta)
    factor("y", jnp.where(d.y > 0, present, jnp.logaddexp(present, jnp.log1p(-omega))).sum())


def diamonds(d: Data) -> None:
    centred = d.X[:, 1:] - d.X[:, 1:].mean(axis=0)
    mean = sample("alpha", dist.StudentT(3, 8, 10)) + centred @ normal("b", d.K - 1)
    sample("Y", dist.Normal(mean, half_student_t("sigma", 3, 10)), obs=d.Y)


def eight_schools(d: Data) -> None:
    theta = normal("mu", scale=5) + sample("tau", dist.HalfCauchy(5)) * normal("z", d.J)
    sample("y", dist.Normal(theta, d.sigma), obs=d.y)


def election(d: Data) -> None:
    tau = sample("tau", dist.Uniform(0, 100).expand([5]))
    predictors = np.column_stack([np.ones(d.N), d.black, d.female, d.v_prev_full, d.female * d.black])
    eta = predictors @ normal("beta", 5, scale=100)
    eta += normal("by_age", d.n_age, scale=tau[0])[d.age - 1]
    eta += normal("by_edu", d.n_edu, scale=tau[1])[d.edu - 1]
    eta += normal("by_age_edu", d.n_age_edu, scale=tau[2])[d.age_edu - 1]
    eta += normal("by_state", d.n_state, scale=tau[3])[d.state - 1]
    eta += normal("by_region", d.n_region_full, scale=tau[4])[d.region_full - 1]
    sample("y", dist.Bernoulli(logits=eta), obs=d.y)


def garch(d: Data) -> None:
    mu, alpha_0 = flat("mu"), flat("alpha_0", constraints.positive)
    alpha_1 = flat("alpha_1", constraints.unit_interval)
    beta_1 = flat("beta_1", constraints.interval(0, 1 - alpha_1))

    def step(variance: Any, shock: Any) -> tuple[Any, Any]:
        return shock + beta_1 * variance, variance

    _, variances = jax.lax.scan(step, d.sigma1**2, alpha_0 + alpha_1 * (d.y - mu) ** 2)
    sample("y", dist.Normal(mu, jnp.sqrt(variances)), obs=d.y)


def gauss_mix(d: Data) -> None:
    mu = flat("mu", constraints.ordered_vector, (2,))
    sample("mu_prior", dist.Normal(0, 2), obs=mu)
    sigma = sample("sigma", dist.HalfNormal(2).expand([2]))
    w = sample("w", dist.Beta(5, 5))
    low, high = (dist.Normal(mu[k], sigma[k]).log_prob(d.y) for k in range(2))
    factor("y", jnp.logaddexp(jnp.log(w) + low, jnp.log1p(-w) + high).sum())


def germination(d: Data) -> None:
    distance = normal("midpoint", mean=np.log(5)) - np.log(d.salt)
    share = jax.nn.sigmoid(sample("steepness", dist.LogNormal(0.5, 0.7)) * distance)
    sample("germinated", dist.Binomial(d.sown, sample("best", dist.Beta(4, 1)) * share), obs=d.germinated)


def gp_poisson(d: Data) -> None:
    alpha, rho = sample("alpha", dist.HalfNormal(2)), sample("rho", dist.Gamma(25, 4))
    covariance = alpha**2 * jnp.exp(-0.5 * np.subtract.outer(d.x, d.x) ** 2 / rho**2) + 1e-10 * np.eye(d.N)
    f = jnp.linalg.cholesky(covariance) @ normal("z", d.N)
    factor("k", jnp.sum(d.k * f - jnp.exp(f)))


def hier_irt(d: Data) -> None:
    mu = normal("mu", 2, scale=np.array([1.0, 5.0]))
    tau = sample("tau", dist.Exponential(0.1).expand([2]))
    root = tau[:, None] * sample("L", dist.LKJCholesky(2, 4.0))
    item = sample("item", dist.MultivariateNormal(mu, scale_tril=root).expand([d.I]))
    eta = jnp.exp(item[:, 0])[d.ii - 1] * (normal("theta", d.J)[d.jj - 1] - item[:, 1][d.ii - 1])
    sample("y", dist.Bernoulli(logits=eta), obs=d.y)


def hmm(d: Data) -> None:
    transition = sample("P", dist.Dirichlet(np.ones(d.K)).expand([d.K]))
    mu = flat("mu", constraints.positive_ordered_vector, (d.K,))
    sample("mu_prior", dist.Normal(np.array([3.0, 10.0]), 1), obs=mu)
    # NumPyro orders the logarithms. This changes its Jacobian to ours, which is that of the increments.
    steps = jnp.diff(jnp.log(mu))
    factor("increments", jnp.sum(jnp.log(-jnp.expm1(-steps) / steps)))
    emissions = dist.Normal(mu, 1).log_prob(d.y[:, None])
    peaks = jax.lax.stop_gradient(emissions.max(axis=1, keepdims=True))

    def step(belief: Any, emission: Any) -> tuple[Any, Any]:
        joint = belief * emission
        total = joint.sum()
        return ((joint / total)[:, None] * transition).sum(axis=0), total

    _, totals = jax.lax.scan(step, np.ones(d.K), jnp.exp(emissions - peaks))
    factor("y", jnp.log(totals).sum() + peaks.sum())


def horseshoe(d: Data) -> None:
    tau = half_student_t("tau", d.nu_global, 2 * d.scale_global)
    local = half_student_t("lambda", d.nu_local, 1, d.d)
    slab = d.slab_scale**2 * sample("slab", dist.InverseGamma(d.slab_df / 2, d.slab_df / 2))
    beta = normal("z", d.d) * jax.lax.rsqrt((tau * local) ** -2 + 1 / slab)
    sample("y", dist.Bernoulli(logits=normal("beta_0", scale=d.scale_icept) + d.x @ beta), obs=d.y)


def irt(d: Data) -> None:
    tau = sample("tau", dist.HalfCauchy(2).expand([3]))
    theta = normal("theta", d.J, scale=tau[0])
    a = sample("a", dist.LogNormal(0, tau[1]).expand([d.I]))
    b = normal("b", d.I, mean=normal("mu_b", scale=5), scale=tau[2])
    sample("y", dist.Bernoulli(logits=a[:, None] * (theta - b[:, None])), obs=d.y)


def itp(d: Data) -> None:
    count, times = int(d.domains.sum()), len(d.time)
    domain = np.repeat(np.arange(len(d.domains)), d.domains)
    measure, visit = np.divmod(np.flatnonzero(d.AvailableData), times)

    rho = sample("rho", dist.Beta(3, 1).expand([count]))
    lkappa = flat("lkappa", shape=(count,))
    u = 1.5271796258079011 - 1.5 - lkappa
    factor("lkappa_prior", jnp.sum(8.5 * u - jnp.exp(3 * u)))
    sigma = sample("sigma", dist.Gamma(1.5, 0.25).expand([count]))
    theta = normal("theta", count, scale=10)
    loadings = (sigma[:, None] * sample("L", dist.LKJCholesky(count, 2.0)))[measure]
    sigma_h, sigma_beta = sample("sigma_h", dist.HalfNormal(10)), sample("sigma_beta", dist.HalfNormal(10))

    decay = jnp.exp(jnp.log(rho)[:, None, None] * np.abs(np.subtract.outer(d.time, d.time)))
    # A product with rows of the identity picks the visits, and has a cheaper derivative than a gather.
    pick = np.eye(times)[visit]
    spread = loadings.T[:, :, None] * pick
    root = jnp.linalg.cholesky(jnp.einsum("mit,mjt->ij", spread @ decay, spread))

    progress = -jnp.expm1(-d.time[visit] * jnp.exp(lkappa)[measure])
    residuals = []
    for arm, outcomes in ((1, d.Y_1), (2, d.Y_2)):
        means = normal(f"mu_h{arm}", scale=10) + sigma_h * normal(f"mu_r{arm}", len(d.domains))
        beta = means[domain] + sigma_beta * normal(f"beta_r{arm}", count)
        residuals.append(outcomes - (theta[measure] + beta[measure] * progress)[:, None])
    white = solve_triangular(root, jnp.hstack(residuals), lower=True)
    factor("Y", -0.5 * jnp.sum(white**2) - white.shape[1] * jnp.log(jnp.diag(root)).sum())


def kidiq(d: Data) -> None:
    beta, sigma = flat("beta", shape=(2,)), sample("sigma", dist.HalfCauchy(2.5))
    sample("kid_score", dist.Normal(beta[0] + beta[1] * d.mom_iq, sigma), obs=d.kid_score)


def lda(d: Data) -> None:
    topics = 2
    theta = sample("theta", dist.Dirichlet(np.ones(topics)).expand([d.M]))
    phi = sample("phi", dist.Dirichlet(np.ones(d.V)).expand([topics]))
    factor("w", jnp.log(theta @ phi).ravel()[(d.doc - 1) * d.V + d.w - 1].sum())


def radon(d: Data) -> None:
    a = normal("mu_a", scale=10) + sample("sigma_a", dist.HalfNormal(1)) * normal("z_a", d.J)
    b = normal("mu_b", scale=10) + sample("sigma_b", dist.HalfNormal(1)) * normal("z_b", d.J)
    mean = a[d.county_idx - 1] + b[d.county_idx - 1] * d.floor_measure
    sample("log_radon", dist.Normal(mean, sample("sigma", dist.HalfNormal(1))), obs=d.log_radon)


def relapse(d: Data) -> None:
    shape = sample("shape", dist.Gamma(2, 1))
    by_centre = sample("tau", dist.HalfNormal(0.5)) * normal("z", int(d.centre.max()))
    log_hazard = normal("alpha", mean=-2, scale=2) + normal("beta") * d.treated + by_centre[d.centre - 1]
    log_cumulative = log_hazard + shape * np.log(d.months)
    factor("months", jnp.sum(d.relapsed * (jnp.log(shape) + log_cumulative) - jnp.exp(log_cumulative)))


def seedlings(d: Data) -> None:
    alpha, tau = normal("alpha", mean=10, scale=5), sample("tau", dist.HalfNormal(3))
    tray_mean = normal("tray_mean", d.trays, mean=alpha, scale=tau)
    mean = tray_mean[d.tray - 1] + normal("beta", scale=2) * (d.light - 12)
    sample("height", dist.Normal(mean, sample("sigma", dist.HalfNormal(3))), obs=d.height)


def wells(d: Data) -> None:
    predictors = np.column_stack([d.dist / 100, d.arsenic, d.educ / 4])
    eta = flat("alpha") + predictors @ flat("beta", shape=(3,))
    sample("switched", dist.Bernoulli(logits=eta), obs=d.switched)
