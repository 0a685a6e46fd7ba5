"""The exceptions and the warning that carry the library's messages."""

import inspect
import re
import warnings
from collections.abc import Iterable


class Error(Exception):
    """The base of all that pmjit raises."""


class ModelError(Error):
    """A fault in the model's text, or in its fit with the data."""


class DataError(Error, ValueError):
    """Data that cannot be read."""


class ArgumentError(Error, ValueError):
    """A wrong setting or argument."""


class RunError(Error, RuntimeError):
    """A failure to evaluate or to sample."""


class FileError(Error, OSError):
    """A file that cannot be read or written."""


class OutOfMemoryError(Error, MemoryError):
    """An allocation failed."""


class InternalError(Error):
    """A bug in pmjit."""


class PmjitWarning(UserWarning):
    """A likely slip in a model or its data, or a reason to distrust a result."""


def reworded(message: str) -> str:
    """Drops a prefix that the type already says, and spells the command's options as keywords."""
    message = re.sub(r"^(error|warning): ", "", message)
    message = re.sub(r"`--labels ([^`]+)`", lambda found: f"`labels=[{found[1].split(',')}]`", message)
    message = re.sub(r"`--limit ([\w-]+)=N`", r"`options={'\1': N}`", message)
    return re.sub(r"`--decimal (\w+)`", r"`decimal='\1'`", message).replace("`--decimal`", "`decimal`")


def warn(messages: Iterable[str]) -> None:
    """Issues each message from the nearest line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(reworded(message), PmjitWarning, stacklevel=level)
