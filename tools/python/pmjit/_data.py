"""Gathers dicts, data frames and files into one of the library's sets of data."""

import ctypes
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np

from ._binding import FilePath, Floats, Handle, lib, names_of, texts, view
from ._cells import Labels, Unusable, convert, is_from
from .errors import ArgumentError, DataError, Error


class DataFrame(Protocol):
    """One of pandas or polars."""

    @property
    def columns(self) -> Any: ...


Source = Mapping[str, Any] | DataFrame | FilePath
Data = Source | Sequence[Source]

_CELL_TYPES = {"b": "CELL_BOOL", "i": "CELL_INT64", "f": "CELL_DOUBLE"}


def _add_value(data: Handle, name: str, value: Any) -> None:
    found = convert(value)
    if isinstance(found, Labels):
        levels = found.levels or None
        lib.data_add_labels(data, name, found.cells, len(found.cells), levels, len(levels or ()))
        return
    cells, missing = found.cells, found.missing if found.missing.any() else None
    cell_type, order = lib.constants[_CELL_TYPES[cells.dtype.kind]], lib.constants["ROW_MAJOR"]
    lib.data_add_array(data, name, cells, cell_type, cells.ndim, cells.shape, order, missing)


def _name_of_header(header: str) -> str:
    scratch = lib.data_new()
    _add_value(scratch, header, 0)
    return str(lib.array_name(lib.data_array(scratch, 0)))


def add_json(data: Handle, text: str) -> None:
    lib.data_add_json(data, text, len(text.encode()), None)


def arrays_of(data: Handle) -> dict[str, Handle]:
    arrays = (lib.data_array(data, index) for index in range(lib.data_count(data)))
    return {lib.array_name(array): array for array in arrays}


def cells_of(array: Handle) -> Floats:
    """A copy, with NaN where a cell is missing."""
    shape = [lib.array_extent(array, axis) for axis in range(lib.array_rank(array))]
    cells = view(lib.array_cells(array), lib.array_size(array), ctypes.c_double)
    return np.array(cells.reshape(shape, order="F"))


def labels_of(array: Handle) -> tuple[str, ...]:
    return tuple(texts(lib.array_label, array))


class DataSet:
    """Each item of `labels` names a column to read as labels, or several that share one set of codes."""

    def __init__(
        self, data: Data | None, labels: Iterable[str | Iterable[str]] = (), decimal: str = "auto"
    ) -> None:
        self.handle: Handle = lib.data_new()
        self._unusable: dict[str, str] = {}
        lib.data_set_option(self.handle, "decimal", decimal)
        groups = [names_of(group) for group in ([labels] if isinstance(labels, str) else labels)]
        for name in (name for group in groups for name in group):
            lib.data_set_option(self.handle, "labels", name)
        for source in data if isinstance(data, list | tuple) else [] if data is None else [data]:
            self._add(source)
        for group in groups:
            lib.data_share_labels(self.handle, group, len(group))

    def _add(self, source: Any) -> None:
        if isinstance(source, Handle):
            lib.data_merge(self.handle, source)
        elif isinstance(source, str | os.PathLike):
            lib.data_add_file(self.handle, source)
        else:
            part = lib.data_new()
            self._add_values(part, source)
            lib.data_share_labels(part, None, 0)
            lib.data_merge(self.handle, part)

    def _add_values(self, data: Handle, source: Any) -> None:
        if isinstance(source, Mapping):
            for name, value in source.items():
                try:
                    _add_value(data, name, value)
                except Unusable as reason:
                    raise DataError(f"`{name}` cannot be data: {reason}") from None
        elif is_from(source, "pandas", "DataFrame"):
            for header, column in source.items():
                self._add_column(data, str(header), column)
        elif is_from(source, "polars", "DataFrame"):
            for column in source.get_columns():
                self._add_column(data, column.name, column)
        else:
            raise ArgumentError(
                "`data` must be a dict, a data frame, a file's path or a list of those, "
                f"not {type(source).__name__}"
            )

    def _add_column(self, data: Handle, header: str, column: Any) -> None:
        """A frame may have columns to spare, so a bad one is an error only for a model that uses it."""
        if not any(character.isalnum() for character in header):
            return
        try:
            _add_value(data, header, column)
        except Unusable as reason:
            # Left out, it would pass for a parameter. The library refuses a JSON object on use.
            name = _name_of_header(header)
            add_json(data, json.dumps({name: {}}))
            self._unusable[name] = str(reason)

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Puts the true reason into an error about a column that could not be converted."""
        try:
            yield
        except Error as error:
            message = str(error)
            for name, reason in self._unusable.items():
                fault = lib.array_fault(lib.data_find(self.handle, name)).partition("\n")[0]
                if f"`{name}`" in message and fault in message:
                    raise type(error)(message.replace(fault, reason).partition("\nhelp: ")[0]) from None
            raise
