"""Stan, as a shared library for each model."""

import json
from ctypes import CDLL, c_bool, c_char_p, c_double, c_size_t, c_uint, c_void_p
from pathlib import Path

from tools.bench.engine import (
    CHAINS,
    DRAWS,
    PROGRAMS,
    CannotRun,
    Job,
    Peer,
    Run,
    Setup,
    Values,
    Vector,
    clock,
)
from tools.bench.engines.native import declare, doubles, time_loop
from tools.bench.engines.stan_build import Toolchain


def stan_program(job: Job) -> Path:
    program = PROGRAMS / "stan" / f"{job.name}.stan"
    if not program.exists():
        raise CannotRun(f"there is no {program.name} among the benchmark's programs")
    return program


class Stan(Peer):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.toolchain = Toolchain(setup.folder / "stan")

    def version(self) -> str:
        return f"{self.toolchain.version}, built with precompiled headers"

    def build(self, job: Job) -> float:
        return self.toolchain.build(stan_program(job), self.setup.reuse_builds)

    def failure(self) -> CannotRun:
        return CannotRun(declare(self.library, "driver_error", c_char_p)().decode())

    def start(self, job: Job) -> None:
        self.library = CDLL(str(self.toolchain.library(stan_program(job))))
        self.driver = declare(self.library, "driver_new", c_void_p, c_char_p)(bytes(job.data))
        if not self.driver:
            raise self.failure()
        self.dimension = declare(self.library, "driver_dimension", c_size_t, c_void_p)(self.driver)
        self.function = declare(self.library, "driver_gradient", c_double, c_void_p, c_void_p, c_void_p)
        self.gradient([0.0] * self.dimension)

    def unconstrain(self, values: Values) -> Vector:
        point = doubles([0.0] * self.dimension)
        function = declare(self.library, "driver_unconstrain", c_bool, c_void_p, c_char_p, c_void_p)
        if not function(self.driver, json.dumps(values).encode(), point):
            raise self.failure()
        return list(point)

    def gradient(self, point: Vector) -> tuple[float, Vector]:
        gradient = doubles(point)
        return self.function(self.driver, doubles(point), gradient), list(gradient)

    def time_gradients(self, points: list[Vector], calls: int) -> float:
        return time_loop(self.setup, "repeat_returning", self.function, self.driver, points, calls)

    def sample(self, job: Job, seed: int) -> Run:
        preparing = self.time_start(job)
        count = declare(self.library, "driver_cell_count", c_size_t, c_void_p)(self.driver)
        function = declare(self.library, "driver_sample", c_bool, c_void_p, c_uint, c_uint, c_uint, c_void_p)
        chains = [(c_double * (DRAWS * count))() for _ in range(CHAINS)]
        before = clock()
        for number, cells in enumerate(chains, 1):
            if not function(self.driver, seed, number, DRAWS, cells):
                raise self.failure()
        return Run(preparing, clock() - before, b"".join(map(bytes, chains)))
