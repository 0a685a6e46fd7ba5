"""Simulates a model's outcomes, for its own data or for new."""

import difflib
from collections.abc import Iterable

import numpy as np

from ._binding import Handle, lib, texts, view
from ._data import Data, DataSet, arrays_of
from ._run import seed_or_fresh
from .draws import Draws
from .errors import DataError, warn
from .summary import Summary


class Predictions(Draws):
    """Simulated, so there is no convergence to warn of."""

    def __init__(self, draws: Handle, seed: int) -> None:
        super().__init__(draws)
        self.seed, self.warnings = seed, []

    def summary(
        self, variables: str | Iterable[str] = (), *, quantiles: Iterable[float] = (), threads: int = 0
    ) -> Summary:
        summary = super().summary(variables, quantiles=quantiles, threads=threads)
        summary.warnings = []
        return summary


def _check_names(new: Handle, fitted: Handle) -> None:
    """A frame may have columns to spare, but a near miss would leave the fitted values in place unseen."""
    given, used = set(arrays_of(new)), set(arrays_of(fitted))
    if not given & used:
        raise DataError(f"the new data has none of the names that the model was fitted with: {sorted(used)}")
    spare = {name.lower(): name for name in given - used}
    for name in sorted(used - given):
        for close in difflib.get_close_matches(name.lower(), spare, 1, cutoff=0.8):
            warn([f"the new data has `{spare[close]}` but no `{name}`, which keeps its fitted value"])


def predict(
    model: Handle, fitted: Handle, posterior: Handle | None, data: Data | None, count: int, seed: int | None
) -> Draws:
    """From the prior, if there is no `posterior`."""
    new = DataSet(data)
    if data is not None:
        _check_names(new.handle, fitted)
    with new.explaining():
        make = lib.prior_predictor if posterior is None else lib.posterior_predictor
        predictor = make(model, None if data is None else new.handle)
    warn(texts(lib.layout_warning, lib.predictor_layout(predictor)))
    seed = seed_or_fresh(seed)
    handle = lib.predict(predictor, posterior, count, seed)
    width = lib.draws_column_count(handle)
    for chain in range(lib.draws_chain_count(handle)):
        cells = view(lib.draws_values(handle, chain), lib.draws_length(handle, chain) * width)
        if not np.isfinite(cells).all():
            name = lib.draws_column_name(handle, np.isfinite(cells).argmin() % width)
            warn([f"some draws of {name} are not finite: an argument overflowed or left its range"])
            break
    return Predictions(handle, seed)
