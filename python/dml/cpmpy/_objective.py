"""Objectives. DML's cost is an integer, so a sum with real factors is scaled."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from cpmpy.expressions.core import Operator
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import argval

from ._records import UnsupportedError

# Past this, a float could not tell two values of the objective apart anyway.
_LARGEST_COST = 2**53


@dataclass(frozen=True)
class Objective:
    """The record `cost` is `scale * (expression - offset)`."""

    expression: Any
    cost: int
    is_minimised: bool
    scale: Fraction = Fraction(1)
    offset: float = 0

    def value(self, cost: int | None) -> int | None:
        """Of the variables' values, whose cost may be known. Like CPMpy's own solvers, it gives only whole values."""
        if isinstance(self.expression, FloatSum):
            total = self.expression.value()
            return int(total) if total is not None and total.is_integer() else None
        return int(argval(self.expression)) if cost is None else cost

    def bound(self, cost: int) -> float:
        return float(cost / self.scale) + self.offset if isinstance(self.expression, FloatSum) else cost


def scaled(total: FloatSum) -> tuple[Operator, Fraction]:
    """An integer sum, and the scale. Decimal factors are exact if their common denominator is small enough."""
    if not all(map(math.isfinite, total.coeffs)):
        raise UnsupportedError(f"the factors of an objective must be finite: {total}")
    factors = [Fraction(str(factor)) for factor in total.coeffs.tolist()]
    sizes = [max(1, *map(abs, variable.get_bounds())) for variable in total.vars]
    largest = sum(abs(factor) * size for factor, size in zip(factors, sizes, strict=True))
    scale = Fraction(math.lcm(*(factor.denominator for factor in factors)))
    if largest * scale > _LARGEST_COST:
        scale = _LARGEST_COST / Fraction(largest)
    return Operator("wsum", [[round(factor * scale) for factor in factors], list(total.vars)]), scale
