"""Engines for one small model, with derivatives worked by hand and clocks that give set answers.

The model is x ~ Normal(0, 0.001) and p ~ Beta(3, 2).
"""

import math
import os
import signal

from tools.bench.engine import CannotRun, Engine, Job, Parameter, Peer, Reference, Run, Values, Vector

PRECISION = 1e6


class Timed(Engine):
    seconds = 1e-3

    def version(self) -> str:
        return "1.0"

    def start(self, job: Job) -> None:
        pass

    def time_start(self, job: Job) -> float:
        return 100 * self.seconds

    def time_gradients(self, points: list[Vector], calls: int) -> float:
        return calls * self.seconds

    def sample(self, job: Job, seed: int) -> Run:
        return Run(seed, 5000 * self.seconds, bytes(seed), gradients=1000)


class Ours(Timed, Reference):
    """The coordinates are x and logit(p)."""

    def parameters(self) -> list[Parameter]:
        return [Parameter("x", range(1)), Parameter("p", range(1, 2))]

    def least_ess(self, run: Run) -> float:
        return 100.0 * len(run.cells)

    def constrain(self, point: Vector) -> Values:
        return {"x": point[0], "p": 1 / (1 + math.exp(-point[1]))}

    def gradient(self, point: Vector) -> tuple[float, Vector]:
        x, p = self.constrain(point).values()
        return -PRECISION * x * x / 2 + 3 * math.log(p) + 2 * math.log(1 - p), [-PRECISION * x, 3 - 5 * p]


class Theirs(Timed, Peer):
    """The coordinates are -logit(p) / 2 and x, and the density has another constant."""

    seconds = 4e-3
    successes = 3.0

    def build(self, job: Job) -> float:
        return 20.0

    def unconstrain(self, values: Values) -> Vector:
        return [math.log(1 / values["p"] - 1) / 2, values["x"]]

    def gradient(self, point: Vector) -> tuple[float, Vector]:
        p, x = 1 / (1 + math.exp(2 * point[0])), point[1]
        density = 7 - PRECISION * x * x / 2 + self.successes * math.log(p) + 2 * math.log(1 - p)
        return density, [4 * p - 2 * self.successes * (1 - p), -PRECISION * x]


class SlightlyWrong(Theirs):
    successes = 3.00001


class WrongDensity(Theirs):
    def gradient(self, point: Vector) -> tuple[float, Vector]:
        density, gradient = super().gradient(point)
        return 2 * density, gradient


class NotANumber(Theirs):
    successes = math.nan


class Wider(Theirs):
    def unconstrain(self, values: Values) -> Vector:
        return [*super().unconstrain(values), 0.0]


class Refuses(Theirs):
    def build(self, job: Job) -> float:
        raise CannotRun("no such function")


class Crashes(Theirs):
    def time_gradients(self, points: list[Vector], calls: int) -> float:
        os._exit(3)


class Slow(Theirs):
    seconds = 1.0


class Hangs(Theirs):
    def sample(self, job: Job, seed: int) -> Run:
        signal.pause()
        return super().sample(job, seed)
