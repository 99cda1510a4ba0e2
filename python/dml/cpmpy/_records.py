"""A model as two arrays of integers, in the format that the crate `dml-packed` describes."""

from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeGuard

import numpy as np
from cpmpy.exceptions import NotSupportedError

from .._native import IS_BOOLEAN, IS_DECISION, OPERATIONS

_WORDS_PER_VARIABLE = 3

# The next integers on both sides stand for "no bound".
_LARGEST = 2**63 - 2

_CONSTANT = OPERATIONS["Constant"]
_NUMBERS = OPERATIONS["Numbers"]
_REQUIRE = OPERATIONS["Require"]
_REQUIRE_IF = OPERATIONS["RequireIf"]


class UnsupportedError(NotSupportedError, NotImplementedError):
    """DML cannot take an expression. CPMpy's solvers raise either of its two bases for that."""


def integer(value: Any) -> int:
    """A constant of a model, which may be a Boolean, a NumPy integer or a whole float."""
    if type(value) is int and -_LARGEST <= value <= _LARGEST:
        return value
    try:
        whole = int(value)
    except (TypeError, ValueError, OverflowError):
        whole = None
    if whole is None or whole != value:
        raise UnsupportedError(f"DML needs an integer constant, but found {value!r}")
    if abs(whole) > _LARGEST:
        raise UnsupportedError(f"DML's constraints take 64-bit integers, but found {whole}")
    return whole


def flat(items: Iterable[Any]) -> Iterable[Any]:
    """The items of a list, or of an array of any shape."""
    if isinstance(items, np.ndarray):
        cells: list[Any] = items.ravel().tolist()
        return cells
    return items


def is_numeric(items: object) -> TypeGuard[np.ndarray]:
    """Whether it is an array whose type alone shows that it holds only integers of 64 bits."""
    return isinstance(items, np.ndarray) and items.dtype.kind in "bi"


def _packed(values: Iterable[Any]) -> bytes:
    if is_numeric(values):
        return values.astype(np.int64, copy=False).tobytes()
    return array("q", map(integer, flat(values))).tobytes()


class Records:
    """The variables and the records so far. A record that is stated twice gets the same number."""

    def __init__(self) -> None:
        self.variables = array("q")
        self.words = array("q")
        self._numbers: dict[tuple[int, ...] | bytes, int] = {}

    def declare(self, least: int, greatest: int, is_boolean: bool) -> int:
        """Adds a variable that is not a decision, and gives its number as an operand. Its place is `~number`."""
        number = ~(len(self.variables) // _WORDS_PER_VARIABLE)
        self.variables.extend((integer(least), integer(greatest), IS_BOOLEAN if is_boolean else 0))
        return number

    def mark_decision(self, place: int) -> None:
        self.variables[(place + 1) * _WORDS_PER_VARIABLE - 1] |= IS_DECISION

    def add(self, operation: str, *operands: int) -> int:
        """The number of the record with the operation of this name."""
        code = OPERATIONS[operation]
        count = len(self._numbers)
        number = self._numbers.setdefault((code, *operands), count)
        if number == count:
            self.words.extend((code, len(operands), *operands))
        return number

    def constant(self, value: Any) -> int:
        known = self._numbers.get((_CONSTANT, value)) if type(value) is int else None
        return self.add("Constant", integer(value)) if known is None else known

    def numbers(self, values: Iterable[Any]) -> int:
        """The record of a table of constants, which may be an array of any shape."""
        cells = _packed(values)
        count = len(self._numbers)
        number = self._numbers.setdefault(cells, count)
        if number == count:
            self.words.extend((_NUMBERS, len(cells) // self.words.itemsize))
            self.words.frombytes(cells)
        return number

    def require(self, truth: int) -> None:
        self.words.extend((_REQUIRE, 1, truth))

    def require_if(self, condition: int, truth: int) -> None:
        self.words.extend((_REQUIRE_IF, 2, condition, truth))

    @contextmanager
    def all_or_nothing(self, *caches: dict[Any, Any] | list[Any]) -> Iterator[None]:
        """After an exception, takes back what was added meanwhile, here and in the caches."""
        collections: tuple[Any, ...] = (self.variables, self.words, self._numbers, *caches)
        lengths = [len(collection) for collection in collections]
        try:
            yield
        except BaseException:
            for collection, length in zip(collections, lengths, strict=True):
                while len(collection) > length:
                    if isinstance(collection, dict):
                        collection.popitem()
                    else:
                        collection.pop()
            raise
