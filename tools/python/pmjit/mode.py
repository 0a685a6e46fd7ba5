"""The result of a search for a mode, and the Laplace approximation there."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from ._binding import Floats, Handle, configure, lib, texts, view
from ._run import seed_or_fresh
from .fit import Fit
from .layout import by_name, suggestion
from .progress import Job
from .table import Table

if TYPE_CHECKING:
    from .model import Model


class Mode(Mapping[str, Floats]):
    """Maps each variable's name to its value where the search ended. It can serve as a point."""

    # Mapping would compare the arrays.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __init__(self, model: "Model", density: Handle, mode: Handle) -> None:
        self.model, self._density, self._handle = model, density, mode
        #: "converged", "not_definite", "boundary", "unbounded", "stalled" or "iteration_limit"
        self.outcome: str = lib.search_outcome_name(lib.mode_outcome(mode))
        self.converged: bool = self.outcome == "converged"
        self.logdensity: float = lib.mode_logdensity(mode)
        self.iterations: int = lib.mode_iterations(mode)
        self.unconstrained: Floats = view(lib.mode_position(mode), model.dimension).copy()
        self.warnings: list[str] = texts(lib.mode_warning, mode)

        names, errors = texts(lib.mode_name, mode), lib.mode_standard_errors(mode)
        values = view(lib.mode_values(mode), len(names))
        spread = np.full(len(names), np.nan) if errors is None else view(errors, len(names))
        self._values = by_name(values, model.variables.values())
        #: by the delta method, or NaN if there is no Laplace approximation
        self.standard_errors: dict[str, Floats] = by_name(spread, model.variables.values())
        #: each cell's estimate and se
        self.table: Table = Table(names, {"estimate": values, "se": spread})

    def __getitem__(self, name: str) -> Floats:
        if name not in self._values:
            raise KeyError(f"the mode has no `{name}`{suggestion(name, self)}")
        return self._values[name].copy()

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def covariance(self) -> Floats:
        """That of the Laplace approximation, on the unconstrained scale."""
        lib.laplace_sampler(self._handle)  # refuses a mode that has none before the matrix is allocated
        covariance = np.empty((self.model.dimension,) * 2)
        lib.mode_covariance(self._handle, covariance)
        return covariance

    def sample(self, draws: int = 1000, *, seed: int | None = None) -> Fit:
        """Independent draws from the Laplace approximation, which is best made with `jacobian=True`."""
        run = lib.run_new()
        configure("run", run, chains=1, draws=draws, seed=seed_or_fresh(seed))
        lib.run_add_start(run, self.unconstrained, self.model.dimension)
        return Fit(self.model, Job().sample(lib.laplace_sampler(self._handle), self._density, run, False))

    def __repr__(self) -> str:
        return f"{self.model.name}: {self.outcome}, log density {self.logdensity:.10g}\n\n{self.table!r}"
