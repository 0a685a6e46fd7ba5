"""Draws of any kind, as NumPy arrays by name."""

import ctypes
import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from . import _arviz
from ._binding import NOT_FOUND, FilePath, Floats, Handle, lib, names_of, texts, view
from .errors import ArgumentError, warn
from .layout import AxisLabels, shaped, suggestion
from .report import Report
from .summary import Summary


def _largest_block(lengths: list[int]) -> tuple[list[int], int]:
    """The chains and the length that give the most draws, where a stopped run left the chains uneven."""
    length = max(sorted(set(lengths)), key=lambda each: each * sum(n >= each for n in lengths), default=0)
    return [chain for chain, n in enumerate(lengths) if n >= length], length


class Draws(Mapping[str, Floats]):
    """Maps each variable's name to an array of chains × draws × its shape.

    A cell such as "β[2]" or "a[Oslo]", and a statistic such as "lp__", are found too. Each array is the
    caller's own copy.
    """

    # Mapping would compare the arrays.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __init__(self, draws: Handle) -> None:
        self._handle = draws
        self._names = texts(lib.draws_variable_name, draws)
        self._lengths = [lib.draws_length(draws, chain) for chain in range(lib.draws_chain_count(draws))]
        self._chains, self._length = _largest_block(self._lengths)
        self.name: str = lib.draws_name(draws)
        #: the seed that gives these draws again
        self.seed: int = lib.draws_seed(draws, 0)
        #: "complete", "stopped", "time_limit", "gave_up" or "unfinished"
        self.outcome: str = lib.outcome_name(lib.draws_outcome(draws))

    @property
    def shape(self) -> tuple[int, int]:
        """The number of chains, and of draws in each."""
        return len(self._chains), self._length

    @property
    def gradients(self) -> int:
        """Every evaluation in every chain, warm-up too."""
        return sum(lib.draws_gradients(self._handle, chain) for chain in range(len(self._lengths)))

    def _cells(self, column: int, shape: tuple[int, ...], of_warmup: bool = False) -> Floats:
        values, length = lib.draws_values, self._length
        if of_warmup:
            values = lib.draws_warmup_values
            length = min(lib.draws_warmup_length(self._handle, chain) for chain in self._chains)
        width = lib.draws_column_count(self._handle)
        cells = np.empty((len(self._chains), length, *shape))
        for place, chain in enumerate(self._chains):
            rows = view(values(self._handle, chain), length * width).reshape(length, width)
            cells[place] = shaped(rows[:, column : column + math.prod(shape)], shape)
        return cells

    def _find(self, name: object) -> tuple[int, tuple[int, ...]] | None:
        """The first column and the shape."""
        if not isinstance(name, str) or "\0" in name:
            return None
        variable = lib.draws_find_variable(self._handle, name)
        if variable == NOT_FOUND:
            column = lib.draws_find(self._handle, name)
            return None if column == NOT_FOUND else (column, ())
        rank = lib.draws_variable_rank(self._handle, variable)
        extents = view(lib.draws_variable_extents(self._handle, variable), rank, ctypes.c_size_t)
        return lib.draws_variable_column(self._handle, variable), tuple(extents.tolist())

    def _locate(self, name: str) -> tuple[int, tuple[int, ...]]:
        found = self._find(name)
        if found is None:
            raise KeyError(f"the draws have no `{name}`{suggestion(name, self._names)}")
        return found

    def __getitem__(self, name: str) -> Floats:
        return self._cells(*self._locate(name))

    def __contains__(self, name: object) -> bool:
        return self._find(name) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)

    def warmup(self, name: str) -> Floats:
        """As `draws[name]`, for the warm-up. It has no draws unless the run had `keep_warmup=True`."""
        return self._cells(*self._locate(name), of_warmup=True)

    def labels(self, name: str) -> AxisLabels:
        """For each axis of a variable, the labels of its positions, or None."""
        axes, variable = range(len(self._locate(name)[1])), lib.draws_find_variable(self._handle, name)
        return tuple(
            tuple(texts(lib.draws_variable_label, self._handle, variable, at)) or None for at in axes
        )

    @property
    def statistics(self) -> dict[str, Floats]:
        """The sampler's own figures, such as "lp__" and "divergent__", each as chains × draws."""
        columns = range(lib.draws_statistic_count(self._handle))
        return {lib.draws_column_name(self._handle, column): self._cells(column, ()) for column in columns}

    def summary(
        self, variables: str | Iterable[str] = (), *, quantiles: Iterable[float] = (), threads: int = 0
    ) -> Summary:
        """Estimates and diagnostics of the named variables or cells, or of all. Quantiles are from 0 to 1."""
        selection = lib.selection_new()
        for name in names_of(variables):
            lib.selection_add_name(selection, name)
        for level in quantiles:
            lib.selection_add_quantile(selection, level)
        summary = lib.summarise_selection(self._handle, selection, threads)
        return Summary(
            summary, [lib.draws_chain_number(self._handle, at) for at in range(len(self._lengths))]
        )

    @cached_property
    def warnings(self) -> list[str]:
        """Reasons to distrust the draws, with what to try."""
        return texts(lib.summary_warning, lib.summarise(self._handle, 0))

    def report(self, *, title: str | None = None, show: str | Iterable[str] = (), threads: int = 0) -> Report:
        """The HTML report. The variables in `show` come first."""
        return Report(lib.report_new(self._handle, threads), title, show)

    def save(self, folder: FilePath) -> None:
        """Writes chain-1.csv and so on in Stan's form. A folder that already holds draws is refused."""
        lib.draws_write(self._handle, folder)

    def to_pandas(self) -> Any:
        """A data frame with a column for each cell and statistic, indexed by chain and draw from 0."""
        import pandas

        names = texts(lib.draws_column_name, self._handle)
        index = pandas.MultiIndex.from_product([range(n) for n in self.shape], names=["chain", "draw"])
        return pandas.DataFrame(self._cells(0, (len(names),)).reshape(len(index), len(names)), index, names)

    def to_arviz(self) -> Any:
        """ArviZ's container, with the groups posterior and sample_stats."""
        return _arviz.from_draws(self)

    def __repr__(self) -> str:
        shapes = [name + ("×".join(map(str, self._locate(name)[1])).join("()")) for name in self._names[:12]]
        listed = ", ".join(each.removesuffix("()") for each in shapes) + (", …" if len(self) > 12 else "")
        ending = "" if self.outcome == "complete" else f", {self.outcome}"
        size = "{} × {} draws".format(*self.shape)
        return f"<pmjit.{type(self).__name__} of {self.name}, {size}{ending}: {listed}>"


def read_files(paths: tuple[FilePath, ...]) -> Handle:
    if not paths:
        raise ArgumentError("no file of draws is given")
    draws: Handle = lib.draws_read(paths, len(paths))
    if lib.outcome_name(lib.draws_outcome(draws)) == "unfinished":
        warn([f"the run in `{paths[0]}` is still going or was cut short; these are its draws so far"])
    return draws


def read_draws(*paths: FilePath) -> Draws:
    """Reads CSV files of draws, pmjit's or CmdStan's, or a folder of them."""
    return Draws(read_files(paths))
