"""The native model: all that a solver has been told, as data for the DML structure `Packed`."""

import itertools
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from cpmpy.expressions.core import Expression, Operator
from cpmpy.expressions.globalconstraints import DirectConstraint, GlobalConstraint
from cpmpy.expressions.variables import NegBoolView

from .. import _values
from ._globals import CONSTRAINTS
from ._records import Records
from ._terms import FUNCTIONS, NATIVE, OPERATORS, Terms

Pin = tuple[int, int | bool]

SUPPORTED = NATIVE | frozenset(CONSTRAINTS)

_keys = itertools.count()


def _truth(terms: Terms, constraint: Any) -> int:
    parts = CONSTRAINTS[constraint.name](terms, constraint)
    return parts[0] if len(parts) == 1 else terms.records.add("All", *parts)


_RULES = OPERATORS | FUNCTIONS | dict.fromkeys(CONSTRAINTS, _truth)


def optional(value: object) -> _values.Tagged | None:
    """As a DML option."""
    return None if value is None else _values.Tagged("SOME", value)


def replaced(data: Any, replace: Callable[[Expression], object]) -> object:
    """The same data, with the function's result in place of each CPMpy expression."""
    if isinstance(data, Expression):
        return replace(data)
    if isinstance(data, np.ndarray):
        return replaced(data.tolist(), replace)
    if isinstance(data, dict):
        return {key: replaced(item, replace) for key, item in data.items()}
    if isinstance(data, list | tuple):
        items = [replaced(item, replace) for item in data]
        return tuple(items) if isinstance(data, tuple) else items
    return data


class PackedModel:
    """Takes expressions whose partial functions are safe, and whose unsupported globals are decomposed."""

    def __init__(self) -> None:
        self.records = Records()
        self.terms = Terms(self.records, _RULES)
        self._calls: list[tuple[_values.Expression, object]] = []
        # The variables that stand for expressions, by record.
        self._stand_ins: dict[int, int] = {}
        self._key = (0, 0, next(_keys))

    def all_or_nothing(self) -> AbstractContextManager[None]:
        """After an exception the model is as it was."""
        return self.records.all_or_nothing(self.terms.named, self._calls, self._stand_ins)

    def require(self, constraint: Expression) -> None:
        if isinstance(constraint, DirectConstraint):
            arguments = constraint.args[0] if len(constraint.args) == 1 else constraint.args
            self._calls.append((_values.Expression(constraint.name), replaced(arguments, self.mark)))
        elif constraint.name == "->" and isinstance(constraint, Operator):
            condition = self.terms.term(constraint.args[0])
            for part in self._parts(constraint.args[1]):
                self.records.require_if(condition, part)
        else:
            for part in self._parts(constraint):
                self.records.require(part)

    def _parts(self, constraint: Any) -> list[int]:
        """Apart, a conjunction's global constraints need no Booleans to say whether they hold."""
        if isinstance(constraint, Operator) and constraint.name == "and":
            return [part for conjunct in constraint.args for part in self._parts(conjunct)]
        if isinstance(constraint, GlobalConstraint) and constraint.name in CONSTRAINTS:
            return CONSTRAINTS[constraint.name](self.terms, constraint)
        return [self.terms.term(constraint)]

    def place(self, expression: Expression) -> int:
        """The place of a variable that equals the expression."""
        record = self.terms.term(expression)
        if record >= 0 and record not in self._stand_ins:
            least, greatest = expression.get_bounds()
            self._stand_ins[record] = self.records.declare(least, greatest, expression.is_bool())
            self.records.require(self.records.add("Equal", self._stand_ins[record], record))
        return ~self._stand_ins.get(record, record)

    def mark(self, expression: Expression) -> _values.Tagged:
        return _values.Tagged("PackedVariable", self.place(expression))

    def pin(self, expression: Expression, value: int) -> Pin:
        """Says that the expression has the value."""
        if isinstance(expression, NegBoolView):
            return self.pin(expression._bv, not value)
        return self.place(expression), bool(value) if expression.is_bool() else value

    def key(self) -> int:
        """A number that changes when the model may have. DML code can give another model on each run."""
        size = len(self.records.variables), len(self.records.words)
        if self._calls or size != self._key[:2]:
            self._key = (*size, next(_keys))
        return self._key[2]

    def data(self, cost: int | None) -> dict[str, object]:
        """A `Packed.model`."""
        return {
            "variables": self.records.variables.tobytes(),
            "records": self.records.words.tobytes(),
            "calls": list(self._calls),
            "cost": optional(cost),
        }
