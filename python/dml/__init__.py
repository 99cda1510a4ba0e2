"""DML, a concurrent constraint language. `Runtime` runs its programs, and `dml.cpmpy` solves CPMpy's models."""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import (
    CompileError,
    ConversionError,
    DeadlockError,
    Error,
    ExitError,
    Interrupted,
    MemoryLimitError,
    ProgramWarning,
    TimeLimitError,
    UncaughtError,
)
from ._native import VERSION as __version__
from ._runtime import Runtime
from ._values import Expression, Tag, Tagged

__all__ = [
    "CompileError",
    "ConversionError",
    "DeadlockError",
    "Error",
    "ExitError",
    "Expression",
    "Interrupted",
    "MemoryLimitError",
    "ProgramWarning",
    "Runtime",
    "Tag",
    "Tagged",
    "TimeLimitError",
    "UncaughtError",
    "__version__",
]

if TYPE_CHECKING:
    from . import cpmpy as cpmpy
else:
    # CPMpy takes long to import, and the command has no need of it.
    def __getattr__(name: str) -> object:
        if name == "cpmpy":
            return import_module(".cpmpy", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
