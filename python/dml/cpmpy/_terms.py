"""CPMpy's variables, arithmetic, logic and global functions as records."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl

from ._records import Records, UnsupportedError, flat, integer, is_numeric

Rule = Callable[["Terms", Any], int]

# The operations that take CPMpy's arguments as they are.
_DIRECT = {
    "==": "Equal",
    "!=": "Unequal",
    "<": "Less",
    "<=": "AtMost",
    "not": "Not",
    "and": "All",
    "or": "Any",
    "xor": "Odd",
    "sum": "Sum",
    "abs": "Absolute",
    "min": "Minimum",
    "max": "Maximum",
    "div": "Quotient",
    "mod": "Remainder",
}


class Terms:
    """Turns expressions into records. A partial function rules out the values for which it is not defined."""

    def __init__(self, records: Records, rules: dict[str, Rule]) -> None:
        self.records = records
        self.named: dict[str, int] = {}
        """The number of each variable and negated variable, by its name."""
        self._rules = rules

    def term(self, expression: Any) -> int:
        if isinstance(expression, _NumVarImpl):
            known = self.named.get(expression.name)
            return self._name(expression) if known is None else known
        if not isinstance(expression, Expression):
            return self.records.constant(expression)
        operation = _DIRECT.get(expression.name)
        if operation is not None:
            return self.records.add(operation, *map(self.term, expression.args))
        rule = self._rules.get(expression.name)
        if rule is None:
            raise UnsupportedError(f"DML does not support `{expression.name}` here: {expression}")
        return rule(self, expression)

    def terms(self, expressions: Iterable[Any]) -> list[int]:
        return list(map(self.term, flat(expressions)))

    def listed(self, expressions: Iterable[Any]) -> int:
        return self.records.add("List", *self.terms(expressions))

    def implication(self, condition: int, consequence: int) -> int:
        return self.records.add("Any", self.records.add("Not", condition), consequence)

    def _name(self, variable: _NumVarImpl) -> int:
        if isinstance(variable, NegBoolView):
            record = self.records.add("Not", self.term(variable._bv))
        else:
            record = self.records.declare(variable.lb, variable.ub, variable.is_bool())
        self.named[variable.name] = record
        return record


def _swapped(operation: str) -> Rule:
    return lambda terms, comparison: terms.records.add(operation, *reversed(terms.terms(comparison.args)))


def _weighted(terms: Terms, factors: Iterable[Any], items: Iterable[Any]) -> int:
    operands: list[int] = []
    for factor, item in zip(factors, flat(items), strict=True):
        operands += integer(factor), terms.term(item)
    return terms.records.add("WeightedSum", *operands)


def _product(terms: Terms, product: Any) -> int:
    left, right = product.args
    if isinstance(left, Expression):
        return terms.records.add("Product", *sorted(terms.terms(product.args)))
    return _weighted(terms, [left], [right])


def _power(terms: Terms, power: Any) -> int:
    base, exponent = terms.term(power.args[0]), integer(power.args[1])
    if exponent < 0:
        raise UnsupportedError(f"DML does not support a negative exponent: {power}")
    # The base is evaluated even under the exponent 0, since it may be undefined.
    squares = [base]
    while len(squares) < exponent.bit_length():
        squares.append(terms.records.add("Product", squares[-1], squares[-1]))
    factors = [square for bit, square in enumerate(squares) if exponent >> bit & 1]
    return terms.records.add("Product", *factors) if factors else terms.records.constant(1)


def _array(terms: Terms, array: Iterable[Any]) -> int:
    if not is_numeric(array) and any(isinstance(item, Expression) for item in flat(array)):
        return terms.listed(array)
    return terms.records.numbers(array)


def _element(terms: Terms, element: Any) -> int:
    array, index = element.args
    return terms.records.add("Element", _array(terms, array), terms.term(index))


def _element_of_many(terms: Terms, element: Any) -> int:
    array, *indices = element.args
    records = terms.records
    for index, length in zip(terms.terms(indices), array.shape, strict=True):
        records.require(records.add("AtMost", records.constant(0), index))
        records.require(records.add("Less", index, records.constant(length)))
    strides = [math.prod(array.shape[axis + 1 :]) for axis in range(len(indices))]
    return records.add("Element", _array(terms, array), _weighted(terms, strides, indices))


def _among(terms: Terms, items: Iterable[Any], values: Iterable[Any]) -> int:
    return terms.records.add("Among", terms.listed(items), terms.records.numbers(values))


def _count(terms: Terms, count: Any) -> int:
    items, value = count.args
    if not isinstance(value, Expression) or isinstance(value, BoolVal):
        return _among(terms, items, [int(value) if isinstance(value, BoolVal) else value])
    sought = terms.term(value)
    return terms.records.add("Sum", *(terms.records.add("Equal", item, sought) for item in terms.terms(items)))


OPERATORS: dict[str, Rule] = {
    "boolval": lambda terms, constant: terms.records.constant(constant.args[0]),
    ">": _swapped("Less"),
    ">=": _swapped("AtMost"),
    "->": lambda terms, implication: terms.implication(*terms.terms(implication.args)),
    "wsum": lambda terms, total: _weighted(terms, *total.args),
    "sub": lambda terms, difference: _weighted(terms, [1, -1], difference.args),
    "-": lambda terms, opposite: _weighted(terms, [-1], opposite.args),
}

FUNCTIONS: dict[str, Rule] = {
    "mul": _product,
    "pow": _power,
    "element": _element,
    "nd_element": _element_of_many,
    "count": _count,
    "among": lambda terms, among: _among(terms, *among.args),
    "nvalue": lambda terms, nvalue: terms.records.add("ValueCount", terms.listed(nvalue.args)),
}

# The global functions and constraints that need no decomposition.
NATIVE = frozenset(FUNCTIONS) | {"xor", "abs", "min", "max", "div", "mod"}
