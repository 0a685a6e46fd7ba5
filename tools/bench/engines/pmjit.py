"""pmjit, through its shared library."""

import math
import re
from ctypes import CDLL, CFUNCTYPE, byref, c_bool, c_char_p, c_double, c_size_t, c_void_p, string_at
from pathlib import Path
from typing import Any

from tools.bench.cases import ascii_name, flatten, nest
from tools.bench.engine import (
    CHAINS,
    DRAWS,
    CannotRun,
    Job,
    Parameter,
    Peer,
    Reference,
    Run,
    Setup,
    Values,
    Vector,
    clock,
)
from tools.bench.engines.native import declare, doubles, time_loop

GradientFunction = CFUNCTYPE(c_double, c_void_p, c_void_p, c_void_p)
FIGURE_ESS_BULK = 8
DOUBLE_BYTES = 8


class Pmjit(Reference):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.library = CDLL(str(setup.build / "libpmjit.so"))

    def call(self, name: str, result: Any, *arguments: Any) -> Any:
        """A plain integer among the arguments is a handle or an index, which are equally wide."""
        return declare(self.library, f"pmjit_{name}", result, *[c_void_p] * len(arguments))(*arguments)

    def attempt(self, name: str, result: Any, *arguments: Any) -> Any:
        error = c_void_p()
        answer = self.call(name, result, *arguments, byref(error))
        if not answer:
            raise CannotRun(self.call("error_message", c_char_p, error).decode())
        return answer

    def version(self) -> str:
        return str(self.call("version", c_char_p).decode())

    def read_data(self, job: Job) -> int:
        data: int = self.attempt("data_new", c_void_p)
        self.attempt("data_add_file", c_bool, data, bytes(job.data))
        return data

    def options(self, job: Job) -> int | None:
        return None

    def options_with(self, name: str, value: str) -> int:
        options: int = self.attempt("options_new", c_void_p)
        self.attempt("options_set", c_bool, options, name.encode(), value.encode())
        return options

    def optimisations(self) -> list[str]:
        """The refusal of a wrong name lists the right ones."""
        try:
            self.options_with("disable", "?")
        except CannotRun as refusal:
            return re.findall(r"([a-z-]+), ", str(refusal))
        return []

    def start(self, job: Job) -> None:
        self.job = job
        data = self.read_data(job)
        self.model = self.attempt("compile", c_void_p, job.model.read_bytes(), data, self.options(job))
        self.call("data_free", None, data)
        self.workspace = self.attempt("workspace_new", c_void_p, self.model)
        self.function = self.call("gradient_function", GradientFunction, self.model)
        self.layout = self.call("model_layout", c_void_p, self.model)
        self.gradient([0.0] * self.call("dimension", c_size_t, self.model))

    def size(self, name: str, *arguments: int) -> int:
        return int(self.call(name, c_size_t, *arguments))

    def variables(self) -> dict[str, int]:
        """The handles of those that have a part of the unconstrained vector."""
        count = self.size("layout_variable_count", self.layout)
        handles = [self.call("layout_variable", c_void_p, self.layout, index) for index in range(count)]
        return {
            ascii_name(self.call("variable_name", c_char_p, handle).decode()): handle
            for handle in handles
            if self.size("variable_unconstrained_size", handle)
        }

    def parameters(self) -> list[Parameter]:
        result = []
        for name, handle in self.variables().items():
            first = self.size("variable_unconstrained_offset", handle)
            result.append(
                Parameter(name, range(first, first + self.size("variable_unconstrained_size", handle)))
            )
        return result

    def constrain(self, point: Vector) -> Values:
        draw = doubles([0.0] * self.size("layout_value_count", self.layout))
        self.attempt("constrain", c_bool, self.workspace, doubles(point), draw, None)
        values = {}
        for name, handle in self.variables().items():
            first, rank = self.size("variable_offset", handle), self.size("variable_rank", handle)
            shape = [self.size("variable_extent", handle, axis) for axis in range(rank)]
            values[name] = nest(draw[first : first + self.size("variable_size", handle)], shape)
            if name in self.job.transposed:
                values[name] = [list(column) for column in zip(*values[name], strict=True)]
        return values

    def gradient(self, point: Vector) -> tuple[float, Vector]:
        gradient = doubles(point)
        return self.function(self.workspace, doubles(point), gradient), list(gradient)

    def time_gradients(self, points: list[Vector], calls: int) -> float:
        return time_loop(self.setup, "repeat_returning", self.function, self.workspace, points, calls)

    def sample(self, job: Job, seed: int) -> Run:
        preparing = self.time_start(job)
        before = clock()
        run = self.attempt("run_new", c_void_p)
        self.call("run_set_seed", None, run, seed)
        self.call("run_set_threads", None, run, 1)
        density = self.attempt("model_density", c_void_p, self.model)
        draws = self.attempt("sample", c_void_p, self.attempt("nuts_sampler", c_void_p, None), density, run)
        sampling = clock() - before

        # Parameters come after the statistics, and before the `:=` quantities.
        first = DOUBLE_BYTES * self.size("draws_statistic_count", draws)
        size = DOUBLE_BYTES * sum(self.size("variable_size", handle) for handle in self.variables().values())
        pitch = DOUBLE_BYTES * self.size("draws_column_count", draws)
        chains = [self.call("draws_values", c_void_p, draws, chain) for chain in range(CHAINS)]
        rows = [string_at(chain + draw * pitch + first, size) for chain in chains for draw in range(DRAWS)]
        gradients = sum(self.size("draws_gradients", draws, chain) for chain in range(CHAINS))
        return Run(preparing, sampling, b"".join(rows), gradients)

    def least_ess(self, run: Run) -> float:
        length = len(run.cells) // CHAINS
        columns = c_size_t(length // DRAWS // DOUBLE_BYTES)
        draws = self.attempt("draws_new", c_void_p, b"run", CHAINS)
        self.attempt("draws_add_variable", c_bool, draws, b"x", 1, byref(columns))
        for chain in range(CHAINS):
            rows = run.cells[chain * length : (chain + 1) * length]
            self.attempt("draws_add_rows", c_bool, draws, chain, rows, DRAWS)
        summary = self.attempt("summarise", c_void_p, draws, 1)
        sizes = [
            self.call("summary_figure", c_double, summary, row, FIGURE_ESS_BULK)
            for row in range(columns.value)
        ]
        self.call("summary_free", None, summary)
        self.call("draws_free", None, draws)
        return float(min((size for size in sizes if not math.isnan(size)), default=math.nan))


class Tuned(Pmjit, Peer):
    """With the winner of `--tune`. The tuning is not timed."""

    def version(self) -> str:
        return f"{super().version()}, with the choices of --tune for each model"

    def choices(self, job: Job) -> Path:
        return self.setup.folder / f"{job.name}.tuning"

    def build(self, job: Job) -> float:
        tuning = self.attempt("tune_model", c_void_p, job.model.read_bytes(), self.read_data(job), None)
        self.choices(job).write_bytes(self.call("tuning_choices", c_char_p, tuning))
        return 0.0

    def options(self, job: Job) -> int | None:
        return self.options_with("tuning", self.choices(job).read_text())

    def unconstrain(self, values: Values) -> Vector:
        cells: Vector = []
        for name in self.variables():
            is_transposed = name in self.job.transposed
            cells += (
                [cell for row in values[name] for cell in row] if is_transposed else flatten(values[name])
            )
        draw = doubles(cells + [0.0] * (self.size("layout_value_count", self.layout) - len(cells)))
        point = doubles([0.0] * self.size("dimension", self.model))
        self.attempt("unconstrain", c_bool, self.workspace, draw, point)
        return list(point)
