"""Estimates and diagnostics of draws."""

import math

from ._binding import Handle, lib, texts
from .table import Table, spell

_QUANTILES = {"q2.5": "q2_5", "q25": "q25", "q50": "q50", "q75": "q75", "q97.5": "q97_5"}
_CHAIN_FIGURES = ("acceptance", "step_size", "divergences", "max_depth_hits", "ebfmi")


class Summary(Table):
    """A row for each cell, with mean, sd, mcse, quantiles such as q2.5, ess_bulk, ess_tail and rhat."""

    def __init__(self, summary: Handle, chain_numbers: list[int]) -> None:
        rows, figures = range(lib.summary_row_count(summary)), lib.enumeration("FIGURE")

        def column(name: str) -> list[float]:
            return [lib.summary_figure(summary, row, figures[name]) for row in rows]

        quantiles = {
            f"q{100 * lib.summary_level(summary, at):g}": [
                lib.summary_quantile(summary, row, at) for row in rows
            ]
            for at in range(lib.summary_level_count(summary))
        }
        columns = {name: column(name) for name in ("mean", "sd", "mcse")}
        columns |= quantiles or {key: column(name) for key, name in _QUANTILES.items()}
        columns |= {name: column(name) for name in ("ess_bulk", "ess_tail", "rhat")}
        super().__init__(texts(lib.summary_name, summary), columns)

        of_chains, chains = lib.enumeration("CHAIN"), range(len(chain_numbers))
        #: each chain's acceptance, step_size, divergences, max_depth_hits and ebfmi
        self.chains: Table = Table(
            [f"chain {number}" for number in chain_numbers],
            {
                name: [lib.summary_chain_figure(summary, chain, of_chains[name]) for chain in chains]
                for name in _CHAIN_FIGURES
            },
        )
        #: reasons to distrust the draws, with what to try
        self.warnings: list[str] = texts(lib.summary_warning, summary)

    def _spell(self, key: str, row: int) -> str:
        value = float(self.columns[key][row])
        if math.isfinite(value) and key in ("ess_bulk", "ess_tail", "rhat"):
            # Rounded down as in the warnings, so that an ESS just short of a limit does not seem to meet it.
            return f"{value:.3f}" if key == "rhat" else str(math.floor(value))
        return spell(value, self.columns["sd"][row])

    def _notes(self) -> list[str]:
        return self.warnings
