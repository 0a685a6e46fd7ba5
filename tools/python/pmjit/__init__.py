"""pmjit compiles a Bayesian model to machine code, and samples its posterior.

fit = pmjit.Model("μ ~ Normal(0, 5); y ~ Normal(μ, 1)", data={"y": [1.2, 0.7]}).sample(seed=1)
fit["μ"]    # chains × draws
fit.summary()
"""

from ._binding import lib as _lib
from .draws import Draws, read_draws
from .errors import (
    ArgumentError,
    DataError,
    Error,
    FileError,
    InternalError,
    ModelError,
    OutOfMemoryError,
    PmjitWarning,
    RunError,
)
from .fit import Fit, Interrupted
from .layout import Variable
from .loo import Comparison, Loo, compare
from .mode import Mode
from .model import Model, load, resume
from .progress import Progress
from .report import Report
from .summary import Summary
from .table import Table

__version__: str = _lib.version()

__all__ = [
    "ArgumentError",
    "Comparison",
    "DataError",
    "Draws",
    "Error",
    "FileError",
    "Fit",
    "InternalError",
    "Interrupted",
    "Loo",
    "Mode",
    "Model",
    "ModelError",
    "OutOfMemoryError",
    "PmjitWarning",
    "Progress",
    "Report",
    "RunError",
    "Summary",
    "Table",
    "Variable",
    "compare",
    "load",
    "read_draws",
    "resume",
]
