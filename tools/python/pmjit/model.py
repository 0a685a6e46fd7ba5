"""Compiled models: the package's entry point."""

import os
import re
import threading
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._binding import FilePath, Floats, Handle, configure, lib, texts
from ._data import Data, DataSet, add_json, arrays_of, cells_of, labels_of
from ._density import Evaluator, Point, floats
from ._predict import predict
from ._run import metropolis_sampler, nuts_sampler, seed_or_fresh, set_target
from .draws import Draws, read_files
from .errors import ArgumentError, Error, warn
from .fit import Fit, Interrupted
from .layout import Variable, by_name, read_variables
from .mode import Mode
from .progress import Job, Observer

# A run's folder keeps these, as the command's does, since they change the rounding of its draws.
_NOTED_OPTIONS = ("disable", "cpu", "tuning")


def _read_source(source: str | os.PathLike[str]) -> tuple[str, str]:
    """The text, and what messages call it. A string never opens a file, as it may come from anyone."""
    if isinstance(source, os.PathLike):
        return lib.text_from_file(source), os.fspath(source)
    if not isinstance(source, str):
        raise ArgumentError(f"`source` must be a model's text or a Path, not {type(source).__name__}")
    if re.fullmatch(r"[^\n#=]*\.pmj", source):
        raise ArgumentError(f"a string is a model's text; to read a file, pass pathlib.Path({source!r})")
    return source, "model"


def _options_handle(options: Mapping[str, str | int]) -> Handle:
    handle: Handle = lib.options_new()
    for name, value in options.items():
        lib.options_set(handle, name, str(value))
    return handle


def _with_warnings(fit: Fit, threads: int) -> Fit:
    fit.warnings = texts(lib.summary_warning, lib.summarise(fit._handle, threads))
    warn(fit.warnings)
    return fit


class Model:
    """A model that is compiled for its data. It never changes, and threads may share it.

    `source` is the model's text, or the `Path` of a file. `data` is a dict, a pandas or polars data frame,
    the path of a CSV or JSON file, or a list of those. NaN, None and masked cells are missing, and text
    becomes codes from 1. Each item of `labels` names a column to read as labels however it looks, or several
    that share one set of codes. `decimal` is the mark in CSV files. `options` are those of
    `pmjit_options_set`, such as {"cache": "on", "max-memory": 8 * 10**9}.

    A point is either the unconstrained vector, or a dict of the parameters' values on their own scale.
    """

    def __init__(
        self,
        source: str | os.PathLike[str],
        data: Data | None = None,
        *,
        labels: Iterable[str | Iterable[str]] = (),
        decimal: Literal["auto", "point", "comma"] = "auto",
        options: Mapping[str, str | int] | None = None,
    ) -> None:
        text, source_name = _read_source(source)
        self._compile(text, DataSet(data, labels, decimal), {"source-name": source_name, **(options or {})})
        warn(texts(lib.layout_warning, lib.model_layout(self._handle)))

    def _compile(self, text: str, data: DataSet, options: dict[str, str | int]) -> None:
        with data.explaining():
            self._handle: Handle = lib.compile(text, data.handle, _options_handle(options))
        self._options, self._threads = options, threading.local()
        self.source: str = text
        self.name: str = lib.layout_name(lib.model_layout(self._handle))
        #: the length of the unconstrained vector
        self.dimension: int = lib.dimension(self._handle)

    @cached_property
    def _data(self) -> Handle:
        """Just the data in use."""
        data: Handle = lib.record_data(lib.record_new(self._handle))
        return data

    def __getstate__(self) -> tuple[str, str, dict[str, str | int]]:
        return self.source, lib.data_to_json(self._data, None, 0), self._options

    def __setstate__(self, state: tuple[str, str, dict[str, str | int]]) -> None:
        text, json, options = state
        data = DataSet(None)
        add_json(data.handle, json)
        self._compile(text, data, options)

    def __repr__(self) -> str:
        unknowns = [
            f"{each.name}::{each.type}" for each in self.variables.values() if each.role == "parameter"
        ]
        return f"<pmjit.Model {self.name}, dimension {self.dimension}: {', '.join(unknowns)}>"

    # ---- What it holds ----

    @cached_property
    def variables(self) -> dict[str, Variable]:
        """Parameters and missing cells in their unconstrained order, then `:=` quantities, then data."""
        return read_variables(lib.model_layout(self._handle))

    @property
    def data(self) -> dict[str, Floats]:
        """A copy of the data in use, with codes for labels and NaN for missing cells."""
        return {name: cells_of(array) for name, array in arrays_of(self._data).items()}

    @property
    def labels(self) -> dict[str, tuple[str, ...]]:
        """The labels of each column of text in use. The first has the code 1."""
        return {name: found for name, array in arrays_of(self._data).items() if (found := labels_of(array))}

    def explain(self, stage: Literal["ast", "ir", "adjoint", "llvm", "asm", "cost"] = "ir") -> str:
        """The model as it stands after a stage of compilation."""
        return str(lib.explain(self.source, self._data, _options_handle(self._options), stage))

    # ---- The density ----

    def _on_scale(self, jacobian: bool) -> Any:
        return (
            self._handle if jacobian else lib.model_on_scale(self._handle, lib.constants["SCALE_NO_JACOBIAN"])
        )

    def _evaluator(self, jacobian: bool = True) -> Evaluator:
        own: dict[str, Evaluator] = self._threads.__dict__
        key = "with" if jacobian else "without"
        if key not in own:
            own[key] = Evaluator(self._on_scale(jacobian), self.variables)
        return own[key]

    def logdensity(self, point: Point, *, jacobian: bool = True) -> float:
        """The log density, which is -inf where the model rules the point out."""
        return self._evaluator(jacobian).logdensity(point)

    def logdensity_and_gradient(self, point: Point, *, jacobian: bool = True) -> tuple[float, Floats]:
        """Both at the cost of one gradient, which is over the unconstrained vector."""
        return self._evaluator(jacobian).logdensity_and_gradient(point)

    def gradient(self, point: Point, *, jacobian: bool = True) -> Floats:
        """The gradient over the unconstrained vector, which is NaN where the model rules the point out."""
        return self.logdensity_and_gradient(point, jacobian=jacobian)[1]

    def hessian(self, point: Point, *, jacobian: bool = True) -> Floats:
        """The Hessian over the unconstrained vector."""
        evaluator, hessian = self._evaluator(jacobian), np.empty((self.dimension,) * 2)
        lib.hessian(evaluator.workspace, evaluator.vector(point), hessian)
        return hessian

    def hessian_vector(self, point: Point, vector: ArrayLike, *, jacobian: bool = True) -> Floats:
        """The Hessian times a vector, at the cost of a few gradients."""
        evaluator, product = self._evaluator(jacobian), np.empty(self.dimension)
        direction = floats(vector, product.shape, "`vector`")
        lib.hessian_vector(evaluator.workspace, evaluator.vector(point), direction, product)
        return product

    def constrain(self, point: Point, *, seed: int | None = None) -> dict[str, Floats]:
        """The parameters on their own scale, and the `:=` quantities. The seed fixes what `rand` draws."""
        evaluator = self._evaluator()
        u = evaluator.vector(point)
        lib.workspace_set_seed(evaluator.workspace, seed_or_fresh(seed))
        return by_name(evaluator.constrain(u), self.variables.values())

    def unconstrain(self, values: Mapping[str, ArrayLike]) -> Floats:
        """The unconstrained vector of the parameters' values."""
        return self._evaluator().unconstrain(values)

    def diagnose(self, point: Point) -> None:
        """Raises an error that names the statement at fault, if the density or its gradient is not finite."""
        evaluator = self._evaluator()
        lib.diagnose(evaluator.workspace, evaluator.vector(point))

    # ---- Inference ----

    def _add_starts(self, run: Handle, init: Any, chains: int) -> None:
        is_list = isinstance(init, Sequence | np.ndarray) and np.iterable(init) and len(init) > 0
        points = list(init) if is_list and np.iterable(init[0]) else [init]
        if len(points) not in (1, chains):
            raise ArgumentError(
                f"`init` has {len(points)} points; give one, or one for each of {chains} chains"
            )
        for point in points:
            lib.run_add_start(run, self._evaluator().start(point), self.dimension)

    def sample(
        self,
        *,
        chains: int = 4,
        draws: int | None = None,
        warmup: int | None = None,
        seed: int | None = None,
        threads: int = 0,
        threads_per_chain: int = 1,
        init: Point | Sequence[Point] | None = None,
        out: FilePath | None = None,
        progress: bool | Observer | None = None,
        thin: int = 1,
        discard: int = 0,
        keep_warmup: bool = False,
        target_ess: float | None = None,
        max_draws: int | None = None,
        time_limit: float | None = None,
        sampler: Literal["nuts", "mala", "metropolis"] = "nuts",
        target_acceptance: float | None = None,
        step_size: float | None = None,
        max_depth: int | None = None,
        metric: Literal["auto", "diagonal", "dense", "low-rank"] | None = None,
        adaptation: str | None = None,
        jitter: float | None = None,
        start: FilePath | None = None,
    ) -> Fit:
        """Draws from the posterior, and warns if the draws should not be trusted.

        The settings and their defaults are those of `pmjit sample`, so each chain keeps 1000 draws. The seed
        fixes them, whatever `threads` is. `init` is one point or one for each chain, and may leave parameters
        out. `out` is a folder that gets the fit as it is made, for `resume`. `time_limit` is in seconds.

        By default a terminal or a notebook shows a bar. `progress` may also be a function of a `Progress`,
        which stops the run by returning False. Ctrl-C raises `Interrupted`, which holds the draws so far.
        """
        run = lib.run_new()
        configure(
            "run", run, chains=chains, draws=draws, seed=seed_or_fresh(seed), threads=threads, thin=thin
        )
        configure(
            "run", run, discard=discard, keep_warmup=bool(keep_warmup), time_limit=time_limit, output=out
        )
        configure("run", run, threads_per_chain=threads_per_chain)
        set_target(run, target_ess, max_draws)
        if init is not None:
            self._add_starts(run, init, chains)
        for name, value in {**self._options, "tuning": lib.model_tuning(self._handle)}.items():
            if name in _NOTED_OPTIONS:
                lib.run_add_note(run, name, str(value))

        shared: dict[str, Any] = dict(warmup=warmup, target_acceptance=target_acceptance, step_size=step_size)
        of_nuts: dict[str, Any] = dict(
            max_depth=max_depth, metric=metric, adaptation=adaptation, jitter=jitter, start=start
        )
        if sampler == "nuts":
            of_run: dict[str, Any] = dict(
                takes_positions=init is None, out=out, keep_warmup=bool(keep_warmup)
            )
            chosen = nuts_sampler(self.dimension, **shared, **of_nuts, **of_run)
        else:
            chosen = metropolis_sampler(sampler, of_nuts, **shared)

        return _with_warnings(self._run(chosen, run, out, progress), threads)

    def _run(
        self, sampler: Handle, run: Handle, out: FilePath | None, progress: bool | Observer | None
    ) -> Fit:
        job, record = Job(), None
        try:
            if out is not None:
                record = lib.record_new(self._handle)
                lib.record_save(record, out)
            return Fit(self, job.sample(sampler, lib.model_density(self._handle), run, progress))
        except KeyboardInterrupt:
            if job.result is None:
                raise
            raise Interrupted(Fit(self, job.result)) from None
        finally:
            del record  # it holds the folder, and a traceback would keep it alive

    def optimize(
        self,
        *,
        jacobian: bool = False,
        seed: int | None = None,
        init: Point | None = None,
        max_iterations: int | None = None,
        hessian_limit: int | None = None,
    ) -> Mode:
        """Finds the mode, with standard errors, and warns if there is none.

        With `jacobian`, it is the mode on the unconstrained scale, which suits approximate draws better.
        """
        optimizer, density = lib.optimizer_new(), lib.model_density(self._on_scale(jacobian))
        configure("optimizer", optimizer, max_iterations=max_iterations, hessian_limit=hessian_limit)
        lib.optimizer_set_seed(optimizer, seed_or_fresh(seed))
        if init is not None:
            lib.optimizer_set_start(optimizer, self._evaluator().start(init), self.dimension)
        mode = Mode(self, density, Job().optimize(density, optimizer))
        warn(mode.warnings)
        return mode

    def predict_prior(self, data: Data | None = None, *, draws: int = 1000, seed: int | None = None) -> Draws:
        """One chain of parameters from their priors, with the outcomes that they give."""
        return predict(self._handle, self._data, None, data, draws, seed)

    def read_fit(self, *paths: FilePath) -> Fit:
        """Takes CSV files, pmjit's or CmdStan's, or a folder of them, as draws of this model's posterior."""
        return Fit(self, read_files(paths))


def _saved_model(folder: FilePath, options: Mapping[str, str | int] | None) -> Model:
    record = lib.record_load(folder)
    named = {"source-name": lib.record_source_name(record), **(options or {})}
    return Model(lib.record_text(record), lib.record_data(record), options=named)


def load(folder: FilePath, *, options: Mapping[str, str | int] | None = None) -> Fit:
    """Reads a fit that `Fit.save` or `pmjit sample --out` wrote, and compiles its model."""
    return _saved_model(folder, options).read_fit(folder)


def _noted_options(run: Handle) -> dict[str, str | int]:
    """Those that the run was compiled with, or none if this machine cannot use them."""
    noted = {name: value for name in _NOTED_OPTIONS if (value := lib.run_note(run, name)) is not None}
    try:
        lib.compile("x ~ Normal()", DataSet(None).handle, _options_handle(noted))
    except Error:
        return {}
    return noted


def resume(
    folder: FilePath,
    *,
    draws: int | None = None,
    target_ess: float | None = None,
    max_draws: int | None = None,
    time_limit: float | None = None,
    threads: int = 0,
    threads_per_chain: int = 1,
    progress: bool | Observer | None = None,
    options: Mapping[str, str | int] | None = None,
) -> Fit:
    """Goes on with the run that wrote to `folder`, or extends it, and returns all its draws.

    They are the draws of a run that was never stopped. Raised limits must be given again in `options`.
    """
    run = lib.run_resume(folder)
    model = _saved_model(folder, {**_noted_options(run), **(options or {})})
    configure("run", run, draws=draws, time_limit=time_limit)
    configure("run", run, threads=threads, threads_per_chain=threads_per_chain)
    keeps_target = target_ess is None and max_draws is not None
    set_target(run, 0 if keeps_target else target_ess, max_draws)
    if not lib.run_resumes_exactly(run, lib.model_density(model._handle)):
        warn(["with another processor, build or tuning, the draws are as valid, but will differ"])
    return _with_warnings(model._run(lib.run_sampler(run), run, None, progress), threads)
