"""Draws of a model's posterior, and what can be learnt from the two together."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _arviz
from ._binding import FilePath, Floats, Handle, lib, texts
from ._data import Data
from ._predict import predict
from .draws import Draws
from .errors import ModelError, warn
from .layout import shaped
from .loo import Loo
from .report import Report

if TYPE_CHECKING:
    from .model import Model


def _are_all_cells(names: list[str], shape: tuple[int, ...]) -> bool:
    """Whether the names are those of an array's cells, column by column."""
    cells = (",".join(str(at + 1) for at in reversed(index)) for index in np.ndindex(*shape[::-1]))
    return [name.partition("[")[2].removesuffix("]") for name in names] == list(cells)


class Fit(Draws):
    """What `Model.sample` returns: `fit["θ"]` is an array of chains × draws × the shape of θ."""

    def __init__(self, model: "Model", draws: Handle) -> None:
        super().__init__(draws)
        self.model = model

    def _find(self, name: object) -> tuple[int, tuple[int, ...]] | None:
        """Also takes a name's other spellings, as model text does."""
        found = super()._find(name)
        if found is None and isinstance(name, str) and "\0" not in name:
            variable = lib.layout_find(lib.model_layout(self.model._handle), name)
            return super()._find(lib.variable_name(variable)) if variable else None
        return found

    def predict(self, data: Data | None = None, *, draws: int = 0, seed: int | None = None) -> Draws:
        """Simulates the outcomes once for each draw, or for at most `draws` of each chain.

        New `data` may leave out the outcomes and whatever does not change. Its text keeps the fitted codes.
        """
        return predict(self.model._handle, self.model._data, self._handle, data, draws, seed)

    def _likelihoods(self) -> dict[str, tuple[Floats, list[str] | None]]:
        """Each outcome's, with the names of its observations unless they are just its cells."""
        likelihood = lib.likelihood_new(self.model._handle, None)
        names = texts(lib.likelihood_name, likelihood)
        flat = np.empty((len(names), sum(self._lengths)))
        if flat.size:
            lib.likelihood_evaluate(likelihood, self._handle, 0, len(names), flat)
        kept = np.cumsum([0, *self._lengths])[self._chains, None] + np.arange(self._length)
        outcomes: dict[str, list[int]] = {}
        for row, name in enumerate(names):
            outcomes.setdefault(name.partition("[")[0], []).append(row)
        found: dict[str, tuple[Floats, list[str] | None]] = {}
        for outcome, rows in outcomes.items():
            cells, own_names = flat.T[kept[..., None], rows], [names[row] for row in rows]
            variable = self.model.variables.get(outcome)
            if variable is not None and _are_all_cells(own_names, variable.shape):
                found[outcome] = shaped(cells, variable.shape), None
            else:
                found[outcome] = cells, own_names
        return found

    def log_likelihood(self) -> dict[str, Floats]:
        """For each outcome, chains × draws × its shape.

        If it has missing cells, or a distribution takes several at once, the last axis runs over its
        observations instead, in the order of `loo().pointwise`.
        """
        return {outcome: cells for outcome, (cells, _) in self._likelihoods().items()}

    def loo(self, *, threads: int = 0) -> Loo:
        """Leave-one-out cross-validation. See also `pmjit.compare`."""
        loo = Loo(lib.model_loo(self.model._handle, self._handle, threads))
        if lib.draws_sampler(self._handle) == "laplace":
            warn(["these are draws of a Laplace approximation, and Pareto k cannot show its error"])
        warn(loo.warnings)
        return loo

    def report(self, *, title: str | None = None, show: str | Iterable[str] = (), threads: int = 0) -> Report:
        """The HTML report, with the model and predictive checks. The variables in `show` come first."""
        return Report(lib.model_report(self.model._handle, self._handle, self.seed, threads), title, show)

    def save(self, folder: FilePath) -> None:
        """Writes the draws, the model and its data, for `pmjit.load` and for the commands."""
        record = lib.record_new(self.model._handle)
        try:
            lib.record_save(record, folder)
            super().save(folder)
        finally:
            del record  # it holds the folder, and a traceback would keep it alive

    def to_arviz(self, *, log_likelihood: bool | None = None, posterior_predictive: bool = False) -> Any:
        """ArviZ's container: InferenceData before ArviZ 1, and an xarray DataTree since.

        It has the groups posterior, sample_stats and observed_data. By default it has log_likelihood too,
        if the model's splits into observations. The fit's seed fixes the posterior_predictive group.
        """
        try:
            likelihoods = {} if log_likelihood is False else self._likelihoods()
        except ModelError:
            if log_likelihood:
                raise
            likelihoods = {}
        return _arviz.from_fit(
            self, likelihoods, self.predict(seed=self.seed) if posterior_predictive else None
        )


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during sampling. `fit` holds the draws so far."""

    def __init__(self, fit: Fit) -> None:
        super().__init__(
            "sampling was stopped; the `fit` of this exception has {} × {} draws".format(*fit.shape)
        )
        self.fit = fit
