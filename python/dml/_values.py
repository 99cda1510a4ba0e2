"""The DML values that Python has no type for, and the Python objects that cross as something plainer."""

import dataclasses
import enum
import numbers
import os
from collections.abc import Mapping, Sequence, Set, ValuesView
from typing import Any

from ._errors import ConversionError


class Tag(str):
    """A constructor without an argument, such as `Optimal`. It equals its name as a string."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"Tag({str.__repr__(self)})"


@dataclasses.dataclass(frozen=True)
class Tagged:
    """A constructor with its argument, such as `Tagged("SOME", 3)`."""

    name: str
    argument: Any


@dataclasses.dataclass(frozen=True)
class Expression:
    """An argument that is DML source, such as a function's name. It is evaluated once until the next load."""

    source: str


def plain(value: object) -> object:
    """The same data with a built-in type on the outside. The native module calls this for any other type."""
    if isinstance(value, enum.Enum) and not isinstance(value, int | str):
        return Tag(value.name)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, bytes | bytearray):
        return bytes(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational):
        return float(value)
    # NumPy's arrays and Booleans, and their kin, without importing NumPy.
    if hasattr(value, "tolist") and not isinstance(value, type):
        return value.tolist()
    if isinstance(value, tuple):
        return tuple(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Sequence | Set | ValuesView):
        return list(value)
    raise ConversionError(f"DML has no value for a Python {type(value).__name__}")
