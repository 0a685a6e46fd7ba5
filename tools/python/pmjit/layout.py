"""A model's variables, and their places among the cells of a draw."""

import difflib
import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ._binding import Floats, Handle, lib, texts

AxisLabels = tuple[tuple[str, ...] | None, ...]


@dataclass(frozen=True)
class Variable:
    """A name in a model."""

    name: str
    role: str  #: "parameter", "missing", "recorded", "predicted" or "data"
    type: str  #: as a model would declare it, such as "PositiveVector{3}"
    shape: tuple[int, ...]
    labels: AxisLabels = field(repr=False)  #: for each axis, those of the text column that indexes it
    cells: slice = field(repr=False)  #: its part of a draw
    unconstrained: slice = field(repr=False)  #: its part of the unconstrained vector


def _read_variable(variable: Handle, roles: dict[int, str]) -> Variable:
    shape = tuple(lib.variable_extent(variable, axis) for axis in range(lib.variable_rank(variable)))
    offset, free_offset = lib.variable_offset(variable), lib.variable_unconstrained_offset(variable)
    return Variable(
        lib.variable_name(variable),
        roles[lib.variable_role(variable)],
        lib.variable_type(variable),
        shape,
        tuple(tuple(texts(lib.variable_label, variable, axis)) or None for axis in range(len(shape))),
        slice(offset, offset + math.prod(shape)),
        slice(free_offset, free_offset + lib.variable_unconstrained_size(variable)),
    )


def read_variables(layout: Handle) -> dict[str, Variable]:
    roles = {number: name for name, number in lib.enumeration("ROLE").items()}
    handles = (lib.layout_variable(layout, index) for index in range(lib.layout_variable_count(layout)))
    return {variable.name: variable for variable in (_read_variable(each, roles) for each in handles)}


def shaped(cells: Floats, shape: tuple[int, ...]) -> Floats:
    """A copy whose last axis, which runs column by column, is unfolded into `shape`."""
    return np.array(cells.reshape(cells.shape[:-1] + shape, order="F"), order="C")


def by_name(values: Floats, variables: Iterable[Variable]) -> dict[str, Floats]:
    """Splits the cells of one draw."""
    return {each.name: shaped(values[each.cells], each.shape) for each in variables if each.role != "data"}


def suggestion(name: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    names = list(known)
    close = difflib.get_close_matches(str(name), names, 1)
    if close:
        return f"; did you mean `{close[0]}`?"
    return f"; there are {', '.join(names[:12])}{', …' if len(names) > 12 else ''}" if names else ""
