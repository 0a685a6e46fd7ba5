"""libpmjit through ctypes. Signatures and constants are read from the header that lies beside the library.

`lib.name(...)` calls `pmjit_name` without the GIL, and follows the header's conventions: a last `error`
becomes an exception, text is `str`, and a handle frees itself.
"""

import ctypes
import operator
import os
import re
import weakref
from collections.abc import Callable, Iterable
from itertools import count, takewhile
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from . import errors

Floats = NDArray[np.float64]
FilePath = str | os.PathLike[str]

NOT_FOUND = ctypes.c_size_t(-1).value

_NUMBERS: dict[str, Any] = {
    "void": None,
    "bool": ctypes.c_bool,
    "double": ctypes.c_double,
    "size_t": ctypes.c_size_t,
    "uint64_t": ctypes.c_uint64,
}
_CELLS: dict[str, Any] = {"double": np.float64, "size_t": np.uintp, "int32_t": np.int32, "bool": np.bool_}
_EXCEPTIONS: dict[str, type[errors.Error]] = {
    "ERROR_MODEL": errors.ModelError,
    "ERROR_DATA": errors.DataError,
    "ERROR_ARGUMENT": errors.ArgumentError,
    "ERROR_RUN": errors.RunError,
    "ERROR_FILE": errors.FileError,
    "ERROR_MEMORY": errors.OutOfMemoryError,
    "ERROR_INTERNAL": errors.InternalError,
}
# Any other text must be there.
_MAY_BE_NULL = {"cells", "source_name"}
# What these return must be freed before their arguments.
_BORROWERS = {"workspace_new", "model_density", "laplace_sampler", "report_new", "model_report"}


class Handle:
    """A pointer of the library's. It keeps its `owners` alive, and `free` releases it once it is unused."""

    def __init__(self, address: int, owners: list["Handle"], free: Callable[[int], None] | None) -> None:
        self._as_parameter_ = ctypes.c_void_p(address)
        self._owners = owners
        if free is not None:
            # The finalizer holds the owners too, as the collector takes a cycle apart in any order.
            finalizer = weakref.finalize(self, lambda _: free(address), owners)
            finalizer.atexit = False  # a daemon thread may still be using it

    def __reduce__(self) -> NoReturn:
        raise TypeError("a result of pmjit cannot be pickled or copied; use its arrays, or `save` and `load`")


def whole_number(value: Any, name: str) -> int:
    """Checks for a size_t or a uint64_t, which ctypes would wrap around."""
    try:
        number = operator.index(value)
    except TypeError:
        number = -1
    if not 0 <= number < 2**64:
        raise errors.ArgumentError(f"`{name}` must be a whole number from 0 to 2^64 - 1, not {value!r}")
    return number


def _encode(text: Any, name: str) -> bytes | None:
    if text is None and name in _MAY_BE_NULL:
        return None
    if isinstance(text, os.PathLike):
        text = os.fspath(text)
    if not isinstance(text, str):
        raise errors.ArgumentError(f"`{name}` must be text, not {type(text).__name__}")
    if "\0" in text:
        raise errors.ArgumentError(f"`{name}` holds a NUL character")
    return os.fsencode(text) if name in ("path", "paths", "folder") else text.encode(errors="surrogatepass")


def _real(value: Any, name: str) -> float:
    if not hasattr(value, "__float__"):
        raise errors.ArgumentError(f"`{name}` must be a number, not {value!r}")
    return float(value)


def _to_c(kind: str, name: str, value: Any) -> Any:
    """The result holds whatever memory it points to."""
    if kind in ("size_t", "uint64_t"):
        return whole_number(value, name)
    if kind == "double":
        return _real(value, name)
    if kind == "char*":
        return _encode(value, name)
    if value is None or not kind.endswith("*"):
        return value
    if kind == "char**":
        return (ctypes.c_char_p * len(value))(*(_encode(text, name) for text in value))
    if kind.endswith("**"):
        return (ctypes.c_void_p * len(value))(*(handle._as_parameter_ for handle in value))
    if kind[:-1] in _CELLS or isinstance(value, np.ndarray):
        return np.asarray(value, _CELLS.get(kind[:-1]), order="C").ctypes
    return value


def _kind(declared: str) -> str:
    return re.sub(r"\bconst\b|\s", "", declared)


def _c_type(kind: str) -> Any:
    return ctypes.c_void_p if kind.endswith(("*", "_fn")) else _NUMBERS.get(kind, ctypes.c_int)


class _Function:
    def __init__(self, library: "_Library", name: str, result: str, parameters: str) -> None:
        self._library, self._name = library, name
        self._result, self._is_borrowed = _kind(result), result.startswith("const")
        declared = re.findall(r"([^,]+?[\s*])(\w+)\s*(?:,|$)", parameters)
        self._parameters = [(_kind(kind), parameter) for kind, parameter in declared]
        self._call = library.raw["pmjit_" + name]
        self._call.restype = _c_type(self._result)
        self._call.argtypes = [_c_type(kind) for kind, _ in self._parameters]
        self._can_fail = self._parameters[-1:] == [("pmjit_error**", "error")]
        if self._can_fail:
            self._parameters.pop()
        # The number in `pmjit_run_set_draws(run, draws)` is best named after the setting.
        if "_set_" in name and len(self._parameters) == 2 and not self._parameters[1][0].endswith("*"):
            self._parameters[1] = (self._parameters[1][0], name.partition("_set_")[2])

    def __call__(self, *arguments: Any) -> Any:
        values = [_to_c(*each, value) for each, value in zip(self._parameters, arguments, strict=True)]
        if not self._can_fail:
            return self._from_c(self._call(*values), arguments)
        error = ctypes.c_void_p()
        result = self._call(*values, ctypes.byref(error))
        if error:
            raise self._library.exception(error)
        return self._from_c(result, arguments)

    def _from_c(self, result: Any, arguments: tuple[Any, ...]) -> Any:
        if result is None or not self._result.endswith("*"):
            return result
        if self._result == "char*":
            text = ctypes.string_at(result).decode(errors="replace")
            if not self._is_borrowed:
                self._library.raw.pmjit_text_free(ctypes.c_void_p(result))
            return text
        borrows = self._is_borrowed or self._name in _BORROWERS
        owners = [each for each in arguments if borrows and isinstance(each, Handle)]
        if self._is_borrowed:
            return Handle(result, owners, None)
        return Handle(
            result, owners, getattr(self._library, self._result[len("pmjit_") : -1] + "_free")._call
        )


class _Library:
    def __init__(self, folder: Path) -> None:
        try:
            self.raw = ctypes.CDLL(str(folder / "libpmjit.so"))
        except OSError as error:
            hint = "" if folder.exists() else "; install the package with pip, or run `make python`"
            raise ImportError(f"cannot load pmjit's library: {error}{hint}") from None
        header = (folder / "pmjit.h").read_text(encoding="utf-8")
        header = re.sub(r"/\*.*?\*/", " ", header, flags=re.DOTALL)
        found = re.findall(r"PMJIT_API\s+([^;(]+?)\bpmjit_(\w+)\(([^;]*)\);", header)
        self._declarations = {name: (result, parameters) for result, name, parameters in found}
        self.constants = {name: int(value) for name, value in re.findall(r"PMJIT_(\w+) = (\d+)", header)}

    def __getattr__(self, name: str) -> Any:
        if name not in self._declarations:
            raise AttributeError(f"pmjit.h declares no pmjit_{name}")
        function = _Function(self, name, *self._declarations[name])
        setattr(self, name, function)
        return function

    def enumeration(self, prefix: str) -> dict[str, int]:
        """The constants PMJIT_`prefix`_*, by the rest of their names in lower case."""
        start = prefix + "_"
        return {name[len(start) :].lower(): n for name, n in self.constants.items() if name.startswith(start)}

    def exception(self, error: ctypes.c_void_p) -> errors.Error:
        """Takes over the error."""
        kind, message = self.error_kind_of(error), errors.reworded(self.error_message(error))
        self.error_free(error)
        types = {self.constants[name]: exception for name, exception in _EXCEPTIONS.items()}
        return types.get(kind, errors.Error)(message)


lib = _Library(Path(__file__).parent / "native")


def view(pointer: Handle | None, size: int, cell: Any = ctypes.c_double) -> NDArray[Any]:
    """The cells that a function gave, with no copy. The array keeps their owner alive."""
    if pointer is None:
        return np.empty(0, cell)
    memory = (cell * size).from_address(pointer._as_parameter_.value)
    memory.pointer = pointer
    array = np.frombuffer(memory, cell)
    array.flags.writeable = False
    return array


def texts(function: Callable[..., str | None], *arguments: Any) -> list[str]:
    """What a function gives for the indices 0, 1, … until it gives NULL."""
    found = (function(*arguments, index) for index in count())
    return [str(text) for text in takewhile(lambda text: text is not None, found)]


def names_of(names: str | Iterable[str]) -> list[str]:
    """Lets one name stand for a list of one."""
    return [names] if isinstance(names, str) else list(names)


def configure(kind: str, handle: Handle, **settings: Any) -> None:
    """Calls pmjit_`kind`_set_NAME for each setting that is not None."""
    for name, value in settings.items():
        if value is not None:
            getattr(lib, f"{kind}_set_{name}")(handle, value)
