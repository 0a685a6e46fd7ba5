"""Hands draws to ArviZ, as the xarray datasets that its schema describes."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._binding import Floats, lib, texts
from ._data import arrays_of, cells_of, labels_of
from .errors import ModelError
from .layout import AxisLabels, read_variables

if TYPE_CHECKING:
    from .draws import Draws
    from .fit import Fit

_SAMPLE = ("chain", "draw")
_STATISTICS: dict[str, tuple[str, type]] = {
    "lp__": ("lp", float),
    "accept_stat__": ("acceptance_rate", float),
    "stepsize__": ("step_size", float),
    "treedepth__": ("tree_depth", int),
    "n_leapfrog__": ("n_steps", int),
    "divergent__": ("diverging", bool),
    "energy__": ("energy", float),
}


class _Groups:
    """`axis_names` says which column of the data has each list of labels."""

    def __init__(self, axis_names: Mapping[tuple[str, ...], str]) -> None:
        try:
            import arviz
            import xarray
        except ImportError as error:
            raise ImportError("`to_arviz` needs ArviZ: pip install arviz") from error
        self._arviz, self._xarray, self._axis_names = arviz, xarray, axis_names
        self._groups: dict[str, dict[str, Any]] = {}

    def add(self, group: str, name: str, cells: Any, labels: AxisLabels = ()) -> None:
        leading = () if group == "observed_data" else _SAMPLE
        axes: dict[str, Any] = {each: np.arange(cells.shape[at]) for at, each in enumerate(leading)}
        for axis, extent in enumerate(cells.shape[len(leading) :]):
            own = labels[axis] if labels else None
            shared = self._axis_names.get(own or ())
            key = f"{name}_dim_{axis}" if shared in (None, name, *axes) else str(shared)
            axes[key] = list(own) if own else np.arange(extent)
        array = self._xarray.DataArray(cells, coords=axes, dims=list(axes))
        # xarray would take a variable that is named after an axis for its coordinate.
        self._groups.setdefault(group, {})[name + "_" if name in _SAMPLE else name] = array

    def add_draws(self, draws: "Draws", missing: Iterable[str] = ()) -> None:
        """The `missing` cells of `y` become one vector, `y_missing`."""
        gathered: dict[str, list[str]] = {}
        for cell in missing:
            gathered.setdefault(cell.partition("[")[0], []).append(cell)
        scattered = {cell for cells in gathered.values() for cell in cells}
        for name in draws:
            if name not in scattered:
                self.add("posterior", name, draws[name], draws.labels(name))
        for outcome, cells in gathered.items():
            name = outcome + "_missing"
            while name in draws:
                name += "_"
            self.add("posterior", name, np.stack([draws[cell] for cell in cells], -1), (tuple(cells),))
        for statistic, values in draws.statistics.items():
            name, kind = _STATISTICS.get(statistic, (statistic.removesuffix("__"), float))
            self.add("sample_stats", name, values.astype(kind))
            if name == "ending":
                self.add("sample_stats", "reached_max_treedepth", values == lib.constants["ENDING_MAX_DEPTH"])

    def finish(self) -> Any:
        about = {"inference_library": "pmjit", "inference_library_version": lib.version()}
        datasets = {group: self._xarray.Dataset(each, attrs=about) for group, each in self._groups.items()}
        if self._arviz.__version__.startswith("0."):
            return self._arviz.InferenceData(**datasets)
        return self._xarray.DataTree.from_dict(datasets)


def _outcomes(fit: "Fit") -> list[str]:
    """The data on the left of a `~`, as far as the library can tell it apart."""
    try:
        layout = lib.predictor_layout(lib.posterior_predictor(fit.model._handle, None))
        return [each.name for each in read_variables(layout).values() if each.role == "predicted"]
    except ModelError:
        pass
    try:
        names = texts(lib.likelihood_name, lib.likelihood_new(fit.model._handle, None))
    except ModelError:
        return []
    return list(dict.fromkeys(name.partition("[")[0] for name in names))


def from_draws(draws: "Draws") -> Any:
    groups = _Groups({})
    groups.add_draws(draws)
    return groups.finish()


def from_fit(
    fit: "Fit", likelihoods: Mapping[str, tuple[Floats, list[str] | None]], predictions: "Draws | None"
) -> Any:
    arrays = arrays_of(fit.model._data)
    outcomes = _outcomes(fit)
    indices = {labels_of(array): name for name, array in reversed(arrays.items()) if name not in outcomes}
    groups = _Groups({labels: name for labels, name in indices.items() if labels})
    missing = [each.name for each in fit.model.variables.values() if each.role == "missing"]
    groups.add_draws(fit, [name for name in missing if name in fit])
    for name, (cells, observations) in likelihoods.items():
        groups.add("log_likelihood", name, cells, (tuple(observations),) if observations else ())
    for name in outcomes:
        if name in arrays:
            groups.add("observed_data", name, cells_of(arrays[name]))
        if predictions is not None and name in predictions:
            groups.add("posterior_predictive", name, predictions[name])
    return groups.finish()
