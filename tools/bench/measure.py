"""Times one case on all engines. They take turns, so that a slow spell of the machine falls on all alike."""

import math
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from tools.bench import agreement
from tools.bench.cases import Case, peer_job
from tools.bench.engine import CannotRun, Engine, Job, Peer, Reference, Run, Setup, Vector
from tools.bench.worker import Worker


@dataclass(frozen=True)
class Effort:
    starts: int = 3
    rounds: int = 15
    batch_seconds: float = 0.02
    runs: int = 1
    run_seconds: float = 150


@dataclass
class Result:
    """One engine on one case."""

    version: str | None = None
    failure: str | None = None
    unfinished: str | None = None  # why it has no whole runs
    difference: float | None = None
    samples: dict[str, list[float]] = field(default_factory=dict)  # by measure, one for each round


class Contender:
    def __init__(self, engine_class: str, setup: Setup, job: Job) -> None:
        self.engine_class, self.setup, self.job = engine_class, setup, job
        self.result = Result()
        self.worker = Worker(engine_class, setup)
        self.build_seconds = 0.0
        self.points: list[Vector] = []
        self.calls = 0
        self.gradients_in_run = 0

    @property
    def engine(self) -> Engine:
        return cast(Engine, self.worker)

    def attempt(self, action: Callable[["Contender"], None]) -> None:
        """After its first failure a contender has no figures, and sits out."""
        if self.result.failure is None:
            try:
                action(self)
            except CannotRun as reason:
                self.result.failure = str(reason)
                self.result.samples.clear()

    def record(self, measure: str, value: float) -> None:
        self.result.samples.setdefault(measure, []).append(value)

    def build(self) -> None:
        self.result.version = self.engine.version()
        self.build_seconds = self.engine.build(self.job)

    def restart(self) -> None:
        self.worker.close()
        self.worker = Worker(self.engine_class, self.setup)

    def time_start(self) -> None:
        self.restart()
        self.record("start", self.build_seconds + self.engine.time_start(self.job))

    def check(self, ours: agreement.Probe, tolerance: float) -> None:
        self.points, self.result.difference = agreement.check(cast(Peer, self.worker), ours, tolerance)

    def size_batch(self, seconds: float) -> None:
        """Finds a number of calls that lasts about that long, and visits each point equally often."""
        count = len(self.points)
        self.engine.time_gradients(self.points, count)  # the first batch may compile
        cycles = 1
        while (taken := self.engine.time_gradients(self.points, cycles * count)) < seconds / 4:
            cycles *= 4
        self.calls = math.ceil(cycles * seconds / taken) * count

    def time_gradient(self) -> None:
        self.record("gradient", self.engine.time_gradients(self.points, self.calls) / self.calls)

    def time_run(self, reference: "Contender", seconds: float) -> None:
        """A run that fails leaves the other figures standing."""
        if self.result.unfinished is not None:
            return
        try:
            if self is not reference:
                self.refuse_if_too_slow(reference, seconds)
            self.restart()
            seed = len(self.result.samples.get("run", [])) + 1
            run: Run = self.worker.call("sample", (self.job, seed), seconds)
            ess = cast(Reference, reference.worker).least_ess(run)
            if not ess > 0:
                raise CannotRun("its draws have no ESS")
        except CannotRun as reason:
            self.result.unfinished = str(reason)
            return
        self.gradients_in_run = run.gradients or 0
        self.record("run", self.build_seconds + run.preparing + run.sampling)
        self.record("effective draw", run.sampling / ess)

    def refuse_if_too_slow(self, reference: "Contender", seconds: float) -> None:
        if reference.result.unfinished is not None:
            raise CannotRun("there is nothing to compare it with")
        least = reference.gradients_in_run * min(self.result.samples["gradient"])
        if least > seconds:
            raise CannotRun(f"not tried, as our count of gradients would take it {least:.0f} s")


def take_turns(contenders: list[Contender], rounds: int, action: Callable[[Contender], None]) -> None:
    """Each round starts one contender further on."""
    for first in range(rounds):
        for turn in range(len(contenders)):
            contenders[(first + turn) % len(contenders)].attempt(action)


def check_peers(reference: Contender, peers: list[Contender], tolerance: float) -> None:
    ours = agreement.probe(cast(Reference, reference.worker))
    reference.points = ours.points
    take_turns(peers, 1, lambda peer: peer.check(ours, tolerance))


def compete(contenders: list[Contender], tolerance: float, effort: Effort) -> None:
    reference, *peers = contenders
    take_turns(contenders, 1, Contender.build)
    take_turns(contenders, effort.starts, Contender.time_start)
    reference.attempt(lambda _: check_peers(reference, peers, tolerance))
    if reference.result.failure is not None:
        for peer in peers:
            peer.result = Result(
                peer.result.version, peer.result.failure or "there is nothing to check it by"
            )
        return
    take_turns(contenders, 1, lambda contender: contender.size_batch(effort.batch_seconds))
    take_turns(contenders, effort.rounds, Contender.time_gradient)
    for _ in range(effort.runs if reference.result.failure is None else 0):
        for contender in contenders:
            contender.attempt(lambda one: one.time_run(reference, effort.run_seconds))


def measure(case: Case, engines: dict[str, str], setup: Setup, effort: Effort) -> dict[str, Result]:
    """`engines` gives each name's class. The first is the reference, whose module reads our data."""
    with tempfile.TemporaryDirectory(prefix="pmjit-bench-") as folder:
        theirs = peer_job(case.job, Path(folder))
        ours = next(iter(engines.values())).rpartition(".")[0] + "."
        contenders = [
            Contender(engine_class, setup, case.job if engine_class.startswith(ours) else theirs)
            for engine_class in engines.values()
        ]
        try:
            compete(contenders, case.tolerance, effort)
        finally:
            for contender in contenders:
                contender.worker.close()
    return {name: contender.result for name, contender in zip(engines, contenders, strict=True)}
