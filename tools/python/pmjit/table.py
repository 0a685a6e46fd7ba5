"""Named rows of figures, which print as text or as HTML."""

import html
import math
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._binding import Floats
from .layout import suggestion

_MOST_ROWS = 60


def _width(text: str) -> int:
    spacing = (each for each in text if not unicodedata.combining(each))
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in spacing)


def spell(value: float, scale: float) -> str:
    """With the digits that show three of `scale`."""
    if not math.isfinite(value):
        return "n/a" if math.isnan(value) else str(value)
    if not 0 < scale < math.inf:
        return f"{value:.6g}"
    place = math.floor(math.log10(scale)) - 2
    if place >= -7 and abs(value) < 1e9:
        decimals = max(-place, 0)
        return f"{round(value, decimals) + 0.0:.{decimals}f}"  # adding 0 drops the sign of -0.00
    return f"{value:.{min(max(math.floor(math.log10(abs(value) or scale)) - place, 0), 15)}e}"


class Table(Mapping[str, dict[str, float]]):
    """`table["β[1]"]["mean"]` is one figure, and `table.columns["mean"]` has that of every row."""

    def __init__(self, names: Sequence[str], columns: Mapping[str, ArrayLike]) -> None:
        self.names: list[str] = list(names)
        self.columns: dict[str, Floats] = {key: np.array(each, np.float64) for key, each in columns.items()}
        self._rows = {name: row for row, name in enumerate(self.names)}

    def __getitem__(self, name: str) -> dict[str, float]:
        if name not in self._rows:
            raise KeyError(f"there is no row `{name}`{suggestion(name, self.names)}")
        return {key: float(column[self._rows[name]]) for key, column in self.columns.items()}

    def __contains__(self, name: object) -> bool:
        return name in self._rows

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def to_pandas(self) -> Any:
        """A data frame whose index holds the names."""
        import pandas

        return pandas.DataFrame(self.columns, index=self.names)

    def _spell(self, key: str, row: int) -> str:
        value = float(self.columns[key][row])
        return (
            f"{value:.0f}" if value.is_integer() and abs(value) < 1e9 else spell(value, min(abs(value), 10))
        )

    def _notes(self) -> list[str]:
        """What follows the rows."""
        return []

    def _grid(self, most_rows: int) -> list[list[str]]:
        def line(row: int) -> list[str]:
            return [self.names[row], *(self._spell(key, row) for key in self.columns)]

        heading, count, half = ["", *self.columns], len(self.names), most_rows // 2
        if count <= most_rows:
            return [heading, *map(line, range(count))]
        gap = [f"({count - 2 * half} more)", *[""] * len(self.columns)]
        return [heading, *map(line, range(half)), gap, *map(line, range(count - half, count))]

    def to_string(self, most_rows: int | None = None) -> str:
        """The table as text: whole, or with its middle left out."""
        grid = self._grid(len(self.names) if most_rows is None else most_rows)
        widths = [max(map(_width, column)) for column in zip(*grid, strict=True)]
        lines = []
        for name, *cells in grid:
            padded = (cell.rjust(width + 2) for cell, width in zip(cells, widths[1:], strict=True))
            lines.append((name + " " * (widths[0] - _width(name)) + "".join(padded)).rstrip())
        return "\n\n".join(["\n".join(lines), *self._notes()])

    def __repr__(self) -> str:
        return self.to_string(_MOST_ROWS)

    def _repr_html_(self) -> str:
        rows = []
        for row, cells in enumerate(self._grid(_MOST_ROWS)):
            tags = ["td" if row and column else "th" for column in range(len(cells))]
            rows.append(
                "".join(f"<{t}>{html.escape(cell)}</{t}>" for t, cell in zip(tags, cells, strict=True))
            )
        notes = "".join(f"<pre>{html.escape(note)}</pre>" for note in self._notes())
        return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>{notes}"
