"""NumPyro, jitted, in double precision. The data are constants of the compiled code, as in its MCMC."""

import json
from functools import partial
from types import SimpleNamespace
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from jax.flatten_util import ravel_pytree
from numpyro import handlers
from numpyro.infer import NUTS, init_to_feasible
from numpyro.infer.util import potential_energy, unconstrain_fn

from tools.bench.engine import CHAINS, DRAWS, CannotRun, Job, Peer, Run, Setup, Values, Vector, clock
from tools.bench.programs import numpyro_models

WARMUP = 1000


def load_model(job: Job) -> Any:
    if job.name not in numpyro_models.__all__:
        raise CannotRun(f"there is no NumPyro model called {job.name} among the benchmark's programs")
    fields = json.loads(job.data.read_text())
    data = SimpleNamespace(**{k: np.array(v) if isinstance(v, list) else v for k, v in fields.items()})
    return partial(getattr(numpyro_models, job.name), data)


class NumPyro(Peer):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        numpyro.set_platform("cpu")
        numpyro.enable_x64()
        numpyro.enable_validation(False)
        jax.config.update("jax_enable_compilation_cache", False)
        jax.config.update("jax_cpu_enable_async_dispatch", False)
        jax.devices()  # starts the runtime

    def version(self) -> str:
        return f"{numpyro.__version__}, JAX {jax.__version__}"

    def start(self, job: Job) -> None:
        model = load_model(job)
        to_unconstrained = partial(unconstrain_fn, model, (), {})

        def any_point() -> Any:
            feasible = handlers.substitute(handlers.seed(model, 0), substitute_fn=init_to_feasible)
            sites = handlers.trace(feasible).get_trace().values()
            free = [site for site in sites if site["type"] == "sample" and not site["is_observed"]]
            return to_unconstrained({site["name"]: site["value"] for site in free})

        # Only shapes are traced here, so the gradient is all that gets compiled.
        shapes = jax.eval_shape(any_point)

        def density(point: Any) -> Any:
            unravel = ravel_pytree({name: jnp.zeros(like.shape) for name, like in shapes.items()})[1]
            return -potential_energy(model, (), {}, unravel(point))

        self.function = jax.jit(jax.value_and_grad(density))
        self.to_point = jax.jit(lambda values: ravel_pytree(to_unconstrained(values))[0])
        self.repeat = jax.jit(self.loop)
        self.gradient([0.0] * sum(like.size for like in shapes.values()))

    def loop(self, points: Any, calls: Any) -> Any:
        def step(call: Any, totals: Any) -> Any:
            # Each result is added to a total, or XLA could leave the call out.
            return jax.tree.map(jnp.add, totals, self.function(points[call % len(points)]))

        return jax.lax.fori_loop(0, calls, step, (0.0, jnp.zeros(points.shape[1])))

    def unconstrain(self, values: Values) -> Vector:
        return list(self.to_point({name: np.array(value) for name, value in values.items()}).tolist())

    def gradient(self, point: Vector) -> tuple[float, Vector]:
        density, gradient = self.function(np.array(point))
        return float(density), gradient.tolist()

    def time_gradients(self, points: list[Vector], calls: int) -> float:
        on_device = jax.block_until_ready(jax.device_put(np.array(points)))
        before = clock()
        jax.block_until_ready(self.repeat(on_device, calls))
        return clock() - before

    def sample(self, job: Job, seed: int) -> Run:
        """A whole chain is one jitted call, compiled beforehand so that sampling can be timed alone."""
        before = clock()
        kernel = NUTS(load_model(job))

        def step(state: Any, _: None) -> Any:
            state = kernel.sample(state, (), {})
            return state, state.z

        def chain(key: Any) -> Any:
            first = kernel.init(key, WARMUP, model_args=(), model_kwargs={})
            points = jax.lax.scan(step, first, length=WARMUP + DRAWS)[1]
            constrain = kernel.postprocess_fn((), {})
            kept = jax.tree.map(lambda cells: cells[WARMUP:], points)
            return jax.vmap(lambda point: ravel_pytree(constrain(point))[0])(kept)

        keys = list(jax.random.split(jax.random.PRNGKey(seed), CHAINS))
        compiled = jax.jit(chain).lower(keys[0]).compile()
        ready = clock()
        chains = [np.asarray(compiled(key)) for key in keys]
        return Run(ready - before, clock() - ready, np.stack(chains).tobytes())
