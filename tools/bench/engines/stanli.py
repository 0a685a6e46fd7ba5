"""stanli in its fast mode, on the Stan program, unless it has a spelling of its own that suits it better."""

from importlib import metadata

import stanli

from tools.bench.engine import CHAINS, DRAWS, PROGRAMS, Job, Peer, Run, Values, Vector, clock
from tools.bench.engines.native import time_loop
from tools.bench.engines.stan import stan_program


class Stanli(Peer):
    def version(self) -> str:
        return f"{metadata.version('stanli')}, fast mode"

    def start(self, job: Job) -> None:
        own = PROGRAMS / "stanli" / f"{job.name}.stan"
        program = own if own.exists() else stan_program(job)
        self.model = stanli.Model(stan_file=program, data=job.data, fast_math=True)
        self.gradient([0.0] * self.model.n_unconstrained)

    def unconstrain(self, values: Values) -> Vector:
        return list(self.model.unconstrain(values).tolist())

    def gradient(self, point: Vector) -> tuple[float, Vector]:
        density, gradient = self.model.log_prob_grad(point)
        return density, gradient.tolist()

    def time_gradients(self, points: list[Vector], calls: int) -> float:
        # The C function and the handle behind log_prob_grad, which the package has no public way to reach.
        return time_loop(self.setup, "repeat_writing", stanli._lib.stanli_grad, self.model._m, points, calls)

    def sample(self, job: Job, seed: int) -> Run:
        preparing = self.time_start(job)
        before = clock()
        fit = self.model.sample(chains=CHAINS, samples=DRAWS, seed=seed, parallel_chains=1, refresh=0)
        return Run(preparing, clock() - before, fit.draws().tobytes())
