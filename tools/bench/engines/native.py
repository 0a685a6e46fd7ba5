"""What the engines with a C interface share."""

from ctypes import CDLL, Array, c_double, c_size_t, c_void_p
from typing import Any

from tools.bench.engine import Setup, Vector, clock


def doubles(values: Vector) -> "Array[c_double]":
    return (c_double * len(values))(*values)


def declare(library: CDLL, name: str, result: Any, *arguments: Any) -> Any:
    function = library[name]
    function.restype, function.argtypes = result, arguments
    return function


def time_loop(setup: Setup, loop: str, function: Any, model: Any, points: list[Vector], calls: int) -> float:
    """Times one of the functions in loop.c."""
    signature = (c_void_p, c_void_p, c_void_p, c_size_t, c_size_t, c_void_p, c_size_t)
    repeat = declare(CDLL(str(setup.folder / "loop.so")), loop, None, *signature)
    cells, gradient = doubles([cell for point in points for cell in point]), doubles(points[0])
    before = clock()
    repeat(function, model, cells, len(points), len(gradient), gradient, calls)
    return clock() - before
