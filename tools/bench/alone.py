"""`make bench-alone`: pmjit against itself, by spelling, rows, threads and pass."""

import argparse
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from ctypes import c_bool
from pathlib import Path
from typing import Any

from tools.bench.cases import find_cases
from tools.bench.engine import Job, Setup, Vector
from tools.bench.engines.pmjit import Pmjit
from tools.bench.report import digits, duration, lay_out, with_spread

ROUNDS, BATCH_SECONDS = 21, 1e-3
PREDICTORS, GROUPS = 4, 100
PRIORS = f"α ~ Normal()\nβ ~ filldist(Normal(), {PREDICTORS})\n"
SPELLINGS = {
    "loop": f"""for i in eachindex(z)
                    η = α
                    for k in 1:{PREDICTORS}
                        η += X[i, k] * β[k]
                    end
                    z[i] ~ BernoulliLogit(η)
                end""",
    "broadcast": "z ~ Bernoulli(logistic.(α .+ vec(sum(X .* β', dims = 2))))",
    "comprehension": "z ~ BernoulliLogit([α + dot(X[i, :], β) for i in eachindex(z)])",
    "matrix algebra": "z ~ BernoulliLogit(α + X * β)",
}
# Each with the data that it reads.
GROWING = {
    "logistic": (PRIORS + SPELLINGS["matrix algebra"], ("X", "z")),
    "hierarchical": (
        f"{PRIORS}τ ~ HalfNormal(1)\na ~ filldist(Normal(α, τ), {GROUPS})\nz ~ BernoulliLogit(a[g] + X * β)",
        ("X", "z", "g"),
    ),
}


class Variant(Pmjit):
    """One model, compiled without some optimisations."""

    def __init__(self, setup: Setup, job: Job, disabled: str = "") -> None:
        super().__init__(setup)
        self.disabled = disabled
        self.start(job)

    def options(self, job: Job) -> int | None:
        return self.options_with("disable", self.disabled)


def relative_times(variants: list[Variant]) -> list[float]:
    """Each one's time for a gradient over the first's: the median of rounds in which they take turns."""
    generator = random.Random(1)
    dimension = variants[0].size("dimension", variants[0].model)
    points: list[Vector] = [[generator.uniform(-1, 1) for _ in range(dimension)] for _ in range(8)]
    counts = [math.ceil(BATCH_SECONDS / max(one.time_gradients(points, 8) / 8, 1e-8)) for one in variants]
    rounds = [
        [one.time_gradients(points, calls) / calls for one, calls in zip(variants, counts, strict=True)]
        for _ in range(ROUNDS)
    ]
    return [statistics.median(times[i] / times[0] for times in rounds) for i in range(len(variants))]


def write_data(path: Path, rows: int, names: tuple[str, ...]) -> None:
    """In blocks, so that this process stays small. The numbers repeat, but no row of X does."""
    generator = random.Random(1)
    normals = [f"{generator.gauss(0, 1):.6f}" for _ in range(1 << 16)]
    cells: dict[str, Callable[[int], list[str]]] = {
        "X": lambda n: [
            f"[{','.join(row)}]"
            for row in zip(*(generator.choices(normals, k=n) for _ in range(PREDICTORS)), strict=True)
        ],
        "z": lambda n: generator.choices("01", k=n),
        "g": lambda n: generator.choices([str(group + 1) for group in range(GROUPS)], k=n),
    }
    block = min(rows, 10_000)
    with path.open("w") as file:
        for name in names:
            file.write(f'{"{" if name == names[0] else "],"}"{name}":[')
            for first in range(0, rows, block):
                file.write("," * (first > 0) + ",".join(cells[name](block)))
        file.write("]}")


def spellings(setup: Setup, folder: Path) -> str:
    write_data(folder / "data.json", 10_000, ("X", "z"))
    variants = []
    for text in SPELLINGS.values():
        (folder / "model.pmj").write_text(PRIORS + text)
        variants.append(Variant(setup, Job("spelling", folder / "model.pmj", folder / "data.json")))
    times = relative_times(variants)
    rows = [[name, f"{one / min(times):.2f}"] for name, one in zip(SPELLINGS, times, strict=True)]
    return lay_out([["spelling", "time over the fastest"], *rows])


def run_bench(setup: Setup, folder: Path) -> tuple[Any, int]:
    """What `pmjit bench` prints, and its peak memory in bytes."""
    command = [str(setup.build / "pmjit"), "bench", "model.pmj", "--data", "data.json", "--json"]
    process = subprocess.Popen([*command, "--no-cache", "--no-profile"], cwd=folder, stdout=subprocess.PIPE)
    output = process.stdout.read() if process.stdout else b""
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("pmjit bench failed")
    return json.loads(output), usage.ru_maxrss * 1024


def growth(setup: Setup, folder: Path) -> str:
    table = [["model", "rows", "reading", "compiling", "a gradient", "arrays, MB", "peak memory, MB"]]
    for power in range(4, 8):
        rows = 10**power
        for name, (text, names) in GROWING.items():
            write_data(folder / "data.json", rows, names)
            (folder / "model.pmj").write_text(text)
            found, peak = run_bench(setup, folder)
            seconds = found["read_seconds"], found["compile_seconds"], found["gradient_seconds"]["median"]
            arrays = 8 * rows * (PREDICTORS + len(names) - 1)
            table.append(
                [name, f"{rows:,}", *map(duration, seconds), digits(arrays / 1e6), digits(peak / 1e6)]
            )
    return lay_out([table[0], *sorted(table[1:], key=lambda row: row[0])])


def seconds_on_threads(model: Variant, threads: int) -> float:
    """By the wall clock, unlike the other times."""
    model.attempt("workspace_set_threads", c_bool, model.workspace, threads)
    points, calls = [[0.1] * model.size("dimension", model.model)], 20
    model.time_gradients(points, 2)
    began = time.perf_counter()
    model.time_gradients(points, calls)
    return (time.perf_counter() - began) / calls


def threads(setup: Setup, folder: Path) -> str:
    table = [["model", "rows", "one thread", "two", "gain"]]
    for name, (text, names) in GROWING.items():
        for rows in (10**4, 10**5, 10**6):
            write_data(folder / "data.json", rows, names)
            (folder / "model.pmj").write_text(text)
            model = Variant(setup, Job(name, folder / "model.pmj", folder / "data.json"))
            rounds = [(seconds_on_threads(model, 1), seconds_on_threads(model, 2)) for _ in range(ROUNDS)]
            medians = [duration(statistics.median(each)) for each in zip(*rounds, strict=True)]
            table.append([name, f"{rows:,}", *medians, with_spread([one / two for one, two in rounds])])
    return lay_out(table)


def passes(setup: Setup, cases: Path | None) -> str:
    jobs = [case.job for case in find_cases(cases, [])]
    names = Pmjit(setup).optimisations()
    slowdowns = {
        job.name: relative_times([Variant(setup, job, name) for name in ["", *names]])[1:] for job in jobs
    }
    table = [["without", "geometric mean", "most", "on"]]
    for index, name in enumerate(names):
        column = {case: row[index] for case, row in slowdowns.items()}
        worst = max(column, key=lambda case: column[case])
        table.append(
            [f"`{name}`", digits(statistics.geometric_mean(column.values())), digits(column[worst]), worst]
        )
    return lay_out(table)


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench-alone", description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"), help="the folder that make builds in")
    parser.add_argument("--cases", type=Path, help="for the passes (default: some of the examples)")
    parser.add_argument("--only", nargs="*", default=[], choices=["spellings", "rows", "threads", "passes"])
    options = parser.parse_args()
    setup = Setup(options.build.resolve())
    with tempfile.TemporaryDirectory(prefix="pmjit-bench-") as folder:
        tables: dict[str, Callable[[], str]] = {
            "spellings": lambda: spellings(setup, Path(folder)),
            "rows": lambda: growth(setup, Path(folder)),
            "threads": lambda: threads(setup, Path(folder)),
            "passes": lambda: passes(setup, options.cases),
        }
        for name in options.only or tables:
            print(f"## By {name}\n\n{tables[name]()}\n", flush=True)


if __name__ == "__main__":
    main()
