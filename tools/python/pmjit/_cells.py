"""Turns a Python value into numbers or labels. pandas and polars are used only if the caller loaded them."""

import datetime
import numbers
import sys
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

_DATES = "it holds dates or times; turn them into numbers in a unit of your choice"
_TOO_LARGE = "it holds a number that is too large to keep exactly"


class Unusable(Exception):
    """Says why a value cannot be data, as a clause."""


@dataclass
class Numbers:
    cells: NDArray[Any]  # of bool, int64 or float64
    missing: NDArray[np.bool_]


@dataclass
class Labels:
    cells: list[str | None]
    levels: list[str] | None = None  # if the user chose their order


def is_from(value: object, package: str, *types: str) -> bool:
    module = sys.modules.get(package)
    return module is not None and isinstance(value, tuple(getattr(module, name) for name in types))


def _is_missing(cell: object) -> bool:
    if isinstance(cell, float | np.floating | Decimal):
        return bool(cell != cell)
    pandas = sys.modules.get("pandas")
    return cell is None or cell is np.ma.masked or (pandas is not None and cell is pandas.NA)


def _from_objects(array: NDArray[Any], masked: NDArray[np.bool_]) -> Numbers | Labels:
    missing = masked | np.array([_is_missing(cell) for cell in array.flat], bool).reshape(array.shape)
    present = array[~missing].tolist()
    types = set(map(type, present))
    if types and all(issubclass(each, str) for each in types):
        if array.ndim != 1:
            raise Unusable("it holds text, which must be a vector")
        return Labels([None if absent else cell for cell, absent in zip(array, missing, strict=True)])
    for each in types:
        if issubclass(each, str):
            raise Unusable("it mixes text with other values")
        if issubclass(each, list | tuple | np.ndarray):
            raise Unusable("its rows are lists, and not those of one rectangular array")
        if issubclass(each, datetime.date | datetime.time | datetime.timedelta):
            raise Unusable(_DATES)
        if not issubclass(each, numbers.Real | Decimal | np.bool_):
            raise Unusable(f"it holds values of type {each.__name__}, and not numbers or text")
    are_flags = types and types <= {bool, np.bool_}
    are_whole = all(issubclass(each, numbers.Integral) for each in types)
    cells = np.zeros(array.shape, bool if are_flags else np.int64 if are_whole else np.float64)
    try:
        cells[~missing] = present
    except OverflowError:
        raise Unusable(_TOO_LARGE) from None
    return Numbers(cells, missing)


def _from_array(array: NDArray[Any], masked: NDArray[np.bool_]) -> Numbers | Labels:
    kind = array.dtype.kind
    if kind == "b":
        return Numbers(array, masked)
    if kind == "f":
        return Numbers(array.astype(np.float64, copy=False), masked | np.isnan(array))
    if kind == "u" and np.any(array[~masked] > np.uint64(2**63 - 1)):
        raise Unusable(_TOO_LARGE)
    if kind in "iu":
        return Numbers(array.astype(np.int64, copy=False), masked)
    if kind == "S":
        array = np.char.decode(array, "utf-8", "surrogateescape")
    if kind in "SUTO":
        return _from_objects(array.astype(object), masked)
    if kind in "Mm":
        raise Unusable(_DATES)
    raise Unusable(f"it holds values of type {array.dtype}, and not real numbers or text")


def _from_categories(cells: list[Any], categories: list[Any]) -> Labels:
    return Labels([None if cell is None else str(cell) for cell in cells], [str(each) for each in categories])


def _from_pandas(column: Any) -> Numbers | Labels:
    if column.dtype.name == "category":
        coded = sys.modules["pandas"].Categorical(column)
        categories = list(coded.categories)
        return _from_categories([categories[code] if code >= 0 else None for code in coded.codes], categories)
    is_plain = isinstance(column.dtype, np.dtype)
    return _from_array(column.to_numpy(None if is_plain else object), np.asarray(column.isna()))


def _from_polars(column: Any) -> Numbers | Labels:
    if is_from(column.dtype, "polars", "Enum"):
        return _from_categories(column.to_list(), column.dtype.categories.to_list())
    if column.dtype.is_numeric() and not column.null_count():
        return convert(column.to_numpy())
    return convert(column.to_list())


def _from_sequence(items: list[Any] | tuple[Any, ...]) -> NDArray[Any]:
    try:
        if any(isinstance(item, np.ma.MaskedArray) for item in items):
            return np.ma.stack(items)
        array = np.asarray(items)
    except ValueError:
        raise Unusable("its rows differ in length") from None
    # NumPy would spell out any number or NaN among text.
    return np.array(items, object) if array.dtype.kind == "U" else array


def convert(value: Any) -> Numbers | Labels:
    if is_from(value, "pandas", "Series", "Index", "Categorical"):
        return _from_pandas(value)
    if is_from(value, "polars", "Series"):
        return _from_polars(value)
    if isinstance(value, list | tuple):
        value = _from_sequence(value)
    elif hasattr(value, "toarray"):  # a sparse matrix
        value = value.toarray()
    array = np.asarray(value)
    is_masked = isinstance(value, np.ma.MaskedArray) and array.dtype.names is None
    return _from_array(array, np.ma.getmaskarray(value) if is_masked else np.zeros(array.shape, bool))
