"""pmjit, through its shared library."""

from ctypes import CDLL, CFUNCTYPE, byref, c_bool, c_char_p, c_double, c_size_t, c_void_p
from typing import Any

from tools.bench.cases import ascii_name, nest
from tools.bench.engine import CannotRun, Job, Parameter, Reference, Setup, Values, Vector
from tools.bench.engines.native import declare, doubles, time_loop

GradientFunction = CFUNCTYPE(c_double, c_void_p, c_void_p, c_void_p)


class Pmjit(Reference):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.library = CDLL(str(setup.build / "libpmjit.so"))

    def call(self, name: str, result: Any, *arguments: Any) -> Any:
        """A plain integer among the arguments is a handle or an index, which are equally wide."""
        return declare(self.library, f"pmjit_{name}", result, *[c_void_p] * len(arguments))(*arguments)

    def attempt(self, name: str, result: Any, *arguments: Any) -> Any:
        error = c_void_p()
        answer = self.call(name, result, *arguments, byref(error))
        if not answer:
            raise CannotRun(self.call("error_message", c_char_p, error).decode())
        return answer

    def version(self) -> str:
        return str(self.call("version", c_char_p).decode())

    def start(self, job: Job) -> None:
        self.job = job
        data = self.attempt("data_new", c_void_p)
        self.attempt("data_add_file", c_bool, data, bytes(job.data))
        self.model = self.attempt("compile", c_void_p, job.model.read_bytes(), data, None)
        self.call("data_free", None, data)
        self.workspace = self.attempt("workspace_new", c_void_p, self.model)
        self.function = self.call("gradient_function", GradientFunction, self.model)
        self.layout = self.call("model_layout", c_void_p, self.model)
        self.gradient([0.0] * self.call("dimension", c_size_t, self.model))

    def size(self, name: str, *arguments: int) -> int:
        return int(self.call(name, c_size_t, *arguments))

    def variables(self) -> dict[str, int]:
        """The handles of those that have a part of the unconstrained vector."""
        count = self.size("layout_variable_count", self.layout)
        handles = [self.call("layout_variable", c_void_p, self.layout, index) for index in range(count)]
        return {
            ascii_name(self.call("variable_name", c_char_p, handle).decode()): handle
            for handle in handles
            if self.size("variable_unconstrained_size", handle)
        }

    def parameters(self) -> list[Parameter]:
        result = []
        for name, handle in self.variables().items():
            first = self.size("variable_unconstrained_offset", handle)
            result.append(
                Parameter(name, range(first, first + self.size("variable_unconstrained_size", handle)))
            )
        return result

    def constrain(self, point: Vector) -> Values:
        draw = doubles([0.0] * self.size("layout_value_count", self.layout))
        self.attempt("constrain", c_bool, self.workspace, doubles(point), draw, None)
        values = {}
        for name, handle in self.variables().items():
            first, rank = self.size("variable_offset", handle), self.size("variable_rank", handle)
            shape = [self.size("variable_extent", handle, axis) for axis in range(rank)]
            values[name] = nest(draw[first : first + self.size("variable_size", handle)], shape)
            if name in self.job.transposed:
                values[name] = [list(column) for column in zip(*values[name], strict=True)]
        return values

    def gradient(self, point: Vector) -> tuple[float, Vector]:
        gradient = doubles(point)
        return self.function(self.workspace, doubles(point), gradient), list(gradient)

    def time_gradients(self, points: list[Vector], calls: int) -> float:
        return time_loop(self.setup, "repeat_returning", self.function, self.workspace, points, calls)
