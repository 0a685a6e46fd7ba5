"""Evaluates a model at points, and turns values by name into points."""

import ctypes
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._binding import Floats, Handle, lib
from .errors import ArgumentError, Error
from .layout import Variable, suggestion

Point = ArrayLike | Mapping[str, ArrayLike]

_LOGDENSITY = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_void_p)
_GRADIENT = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)


def floats(value: Any, shape: tuple[int, ...], what: str) -> Floats:
    try:
        array = np.asarray(value).astype(np.float64, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise ArgumentError(f"{what} must be real numbers") from None
    if array.shape != shape:
        raise ArgumentError(f"{what} must have the shape {shape}, not {array.shape}")
    return array


class Evaluator:
    """A workspace with its buffers, for one thread."""

    def __init__(self, model: Handle, variables: Mapping[str, Variable]) -> None:
        self.workspace: Handle = lib.workspace_new(model)
        self._layout, self._variables = lib.model_layout(model), variables
        self._logdensity = _LOGDENSITY(lib.logdensity_function(model))
        self._gradient = _GRADIENT(lib.gradient_function(model))
        self._u, self._slope = np.zeros((2, lib.dimension(model)))
        self._addresses = self._u.ctypes.data, self._slope.ctypes.data

    def vector(self, point: Point) -> Floats:
        if not isinstance(point, np.ndarray) and isinstance(point, Mapping):
            return self.unconstrain(point)
        return floats(point, self._u.shape, "the unconstrained vector")

    def logdensity(self, point: Point) -> float:
        self._u[:] = self.vector(point)
        return float(self._logdensity(self.workspace, self._addresses[0]))

    def logdensity_and_gradient(self, point: Point) -> tuple[float, Floats]:
        self._u[:] = self.vector(point)
        value = self._gradient(self.workspace, *self._addresses)
        return value, self._slope.copy() if value > -np.inf else np.full_like(self._slope, np.nan)

    def constrain(self, u: Floats) -> Floats:
        values = np.empty(lib.layout_value_count(self._layout))
        lib.constrain(self.workspace, u, values, None)
        return values

    def _parameters(self) -> list[Variable]:
        return [each for each in self._variables.values() if each.role in ("parameter", "missing")]

    def _read(self, point: Mapping[str, ArrayLike]) -> dict[str, Floats]:
        """The cells of each parameter that is given. A `:=` quantity is passed over, so a draw will do."""
        given = {}
        for name, value in point.items():
            found = lib.layout_find(self._layout, name)
            variable = self._variables[lib.variable_name(found)] if found else None
            if variable is None or variable.role == "data":
                hint = suggestion(name, (each.name for each in self._parameters()))
                raise ArgumentError(f"`{name}` is not a parameter of the model{hint}")
            if variable.role != "recorded":
                given[variable.name] = floats(value, variable.shape, f"`{name}`").ravel("F")
        return given

    def _move(self, u: Floats, given: dict[str, Floats], is_given: NDArray[np.bool_]) -> None:
        """Moves `u` to the given values, as far as they are valid, and then raises if some are not."""
        values, found = self.constrain(u), u.copy()
        for name, cells in given.items():
            values[self._variables[name].cells] = cells
        try:
            lib.unconstrain(self.workspace, values, found)
        finally:
            np.copyto(u, found, where=is_given & ~np.isnan(found))

    def unconstrain(self, point: Mapping[str, ArrayLike]) -> Floats:
        given, u = self._read(point), np.zeros(self._u.size)
        absent = [
            each.name for each in self._parameters() if each.name not in given and u[each.unconstrained].size
        ]
        if absent:
            raise ArgumentError(f"there is no value for {', '.join(f'`{name}`' for name in absent[:8])}")
        self._move(u, given, np.ones(u.size, bool))
        return u

    def start(self, point: Point) -> Floats:
        """Initial values, with NaN for those that are left to chance."""
        if not isinstance(point, Mapping):
            return self.vector(point)
        given, u = self._read(point), np.zeros(self._u.size)
        is_given = np.zeros(u.size, bool)
        for name in given:
            is_given[self._variables[name].unconstrained] = True
        # The bounds of one that is left out may use a given one, and are then right on a later round.
        for _ in self._parameters():
            before = u.copy()
            try:
                self._move(u, given, is_given)
                break
            except Error:
                if np.array_equal(before, u):
                    raise
        else:
            self._move(u, given, is_given)
        if not np.isfinite(u).all():
            raise ArgumentError("initial values must be finite and strictly inside their bounds")
        # If the given values would move with the rest, nothing can be left to chance.
        here, there = self.constrain(u), self.constrain(u + ~is_given / np.arange(1, u.size + 1))
        cells = [self._variables[name].cells for name in given]
        return np.where(is_given, u, np.nan) if all((here[at] == there[at]).all() for at in cells) else u
