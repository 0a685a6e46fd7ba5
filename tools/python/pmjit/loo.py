"""Leave-one-out cross-validation, and the comparison of fits by it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ._binding import Handle, lib, texts, view
from .errors import ArgumentError
from .table import Table

if TYPE_CHECKING:
    from .fit import Fit

_POINTWISE = {"elpd": "elpd", "mcse": "mcse", "p": "p", "pareto_k": "k", "r_eff": "r_eff"}


class Loo:
    """How well a fit predicts an observation that is left out, by Pareto-smoothed importance sampling."""

    def __init__(self, loo: Handle) -> None:
        self._handle = loo
        estimates = {name: lib.loo_estimate(loo, figure) for name, figure in lib.enumeration("LOO").items()}
        self.elpd: float = estimates["elpd"]  #: the expected log predictive density
        self.elpd_se: float = estimates["elpd_se"]
        self.p: float = estimates["p"]  #: the effective number of parameters
        self.p_se: float = estimates["p_se"]
        self.mcse: float = estimates["mcse"]  #: of the elpd; NaN if a Pareto k is too high
        self.k_threshold: float = estimates["k_threshold"]  #: the highest Pareto k to trust
        names, figures = texts(lib.loo_name, loo), lib.enumeration("POINTWISE")
        #: each observation's elpd, mcse, p, pareto_k and r_eff
        self.pointwise: Table = Table(
            names,
            {
                key: view(lib.loo_pointwise(loo, figures[name]), len(names))
                for key, name in _POINTWISE.items()
            },
        )
        self.warnings: list[str] = texts(lib.loo_warning, loo)

    def __repr__(self) -> str:
        table = Table(["elpd", "p"], {"estimate": [self.elpd, self.p], "se": [self.elpd_se, self.p_se]})
        k = self.pointwise.columns["pareto_k"]
        high = f"{(k > self.k_threshold).sum()} of {k.size} observations have a Pareto k above"
        return f"{table!r}\n\n{high} {self.k_threshold:.2g}."


class Comparison(Table):
    """A row for each fit, the best first: elpd, elpd_se, p, difference, difference_se and stacking weight."""

    def __init__(self, estimates: Mapping[str, Loo]) -> None:
        names, loos = list(estimates), list(estimates.values())
        comparison = lib.compare([loo._handle for loo in loos], names, len(names))
        order = [lib.comparison_ranked(comparison, rank) for rank in range(len(names))]
        columns = {key: [getattr(loos[fit], key) for fit in order] for key in ("elpd", "elpd_se", "p")}
        for key, figure in lib.enumeration("COMPARISON").items():
            columns[key] = [lib.comparison_estimate(comparison, fit, figure) for fit in order]
        super().__init__([names[fit] for fit in order], columns)
        #: says whether the best fit is clearly the best
        self.verdict: str = lib.comparison_verdict(comparison)

    def _notes(self) -> list[str]:
        return [self.verdict]


def compare(fits: Mapping[str, "Fit | Loo"]) -> Comparison:
    """Compares fits of the same observations, as in `compare({"pooled": a, "by town": b})`."""
    if not isinstance(fits, Mapping) or not all(
        isinstance(v, Loo) or hasattr(v, "loo") for v in fits.values()
    ):
        raise ArgumentError("`compare` takes a dict from names to fits, or to the results of their `loo`")
    return Comparison({name: fit if isinstance(fit, Loo) else fit.loo() for name, fit in fits.items()})
