"""What the benchmark asks of pmjit and of each peer."""

import resource
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Vector = list[float]
# A point on the constrained scale: numbers or nested lists, by the names that the peers' programs use.
Values = dict[str, Any]

SOURCES = Path(__file__).resolve().parent
PROGRAMS = SOURCES / "programs"
CHAINS, DRAWS = 4, 1000


def clock() -> float:
    """Processor seconds of this process and its finished children, so that waiting for the core is free."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


class CannotRun(Exception):
    """Says why an engine has no figures for a model."""


@dataclass(frozen=True)
class Setup:
    build: Path
    reuse_builds: bool = False

    @property
    def folder(self) -> Path:
        return self.build / "bench"


@dataclass(frozen=True)
class Job:
    """One model, with its data in the form that the engine reads."""

    name: str
    model: Path
    data: Path
    transposed: tuple[str, ...] = ()  # the matrices that the peers' programs hold the other way round


@dataclass(frozen=True)
class Run:
    """CHAINS chains of DRAWS draws, one after another, with the engine's default sampler and warm-up."""

    preparing: float  # the seconds from the files to a sampler that is ready, but for `Engine.build`
    sampling: float
    cells: bytes  # doubles: the parameters on their own scale, by chain, then draw, then cell
    gradients: int | None = None


class Engine(ABC):
    """Holds one model, in a process of its own. Making one loads its runtime, which is not timed."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    @abstractmethod
    def version(self) -> str: ...

    def build(self, job: Job) -> float:
        """Does what is too slow to repeat for each `start`, and returns the seconds to add to each."""
        return 0.0

    @abstractmethod
    def start(self, job: Job) -> None:
        """Goes from the files to a first gradient, at the origin."""

    def time_start(self, job: Job) -> float:
        before = clock()
        self.start(job)
        return clock() - before

    @abstractmethod
    def gradient(self, point: Vector) -> tuple[float, Vector]:
        """The log density, with its Jacobian and up to a constant, and its gradient."""

    @abstractmethod
    def time_gradients(self, points: list[Vector], calls: int) -> float:
        """The seconds for `calls` gradients at the points in turn, with no Python between them."""

    def sample(self, job: Job, seed: int) -> Run:
        """Goes from the files to the draws."""
        raise CannotRun("it has no sampler of its own")


@dataclass(frozen=True)
class Parameter:
    name: str
    coordinates: range


class Reference(Engine):
    """The engine that the others are checked against."""

    @abstractmethod
    def parameters(self) -> list[Parameter]: ...

    @abstractmethod
    def constrain(self, point: Vector) -> Values: ...

    @abstractmethod
    def least_ess(self, run: Run) -> float:
        """The least bulk ESS among the cells of any engine's run."""


class Peer(Engine):
    @abstractmethod
    def unconstrain(self, values: Values) -> Vector: ...
