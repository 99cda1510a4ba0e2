"""Seeded random CPMpy expressions over a few small variables. CPMpy's `value()` is their oracle."""

import itertools
import random

import cpmpy as cp
from cpmpy.expressions.core import Operator
from cpmpy.expressions.globalfunctions import Element, NDElement
from cpmpy.expressions.utils import STAR, argval


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        lows = [self.random.randint(-2, 1) for _ in range(3)]
        self.integers = [cp.intvar(low, low + self.random.randint(1, 3)) for low in lows]
        self.booleans = list(cp.boolvar(shape=2))

    def constant(self):
        return self.random.randint(-2, 3)

    def constants(self, least=1, most=3):
        return [self.constant() for _ in range(self.random.randint(least, most))]

    def item(self, depth):
        return self.constant() if self.random.random() < 0.25 else self.number(depth)

    def items(self, depth, count=None):
        count = count or self.random.randint(2, 3)
        return [self.number(depth), *(self.item(depth) for _ in range(count - 1))]

    def numbers(self, depth, count):
        return [self.number(depth) for _ in range(count)]

    def truths(self, depth, count=None):
        return [self.truth(depth) for _ in range(count or self.random.randint(1, 3))]

    def divisor(self, depth):
        """CPMpy refuses one that can only be 0."""
        divisor = self.number(depth)
        return 2 if divisor.get_bounds() == (0, 0) else divisor

    def number(self, depth):
        if depth <= 0 or self.random.random() < 0.3:
            return self.random.choice(self.integers)
        below = depth - 1
        makers = [
            lambda: Operator("sum", self.items(below)),
            lambda: Operator("wsum", [self.constants(2, 2), self.numbers(below, 2)]),
            lambda: Operator("sub", self.items(below, 2)),
            lambda: -self.number(below),
            lambda: self.number(below) + self.truth(below),
            lambda: cp.Multiplication(*self.items(below, 2)),
            # CPMpy's `value()` of a product lets an undefined part of a Boolean factor escape.
            lambda: cp.Multiplication(self.truth(0), self.number(0) <= self.item(0)),
            lambda: cp.Division(self.item(below), self.divisor(below)),
            lambda: cp.Modulo(self.item(below), self.divisor(below)),
            lambda: cp.Power(self.number(below), self.random.randint(0, 3)),
            lambda: cp.Abs(self.number(below)),
            lambda: cp.Minimum(self.items(below)),
            lambda: cp.Maximum(self.items(below)),
            lambda: Element(self.items(0), self.number(below)),
            lambda: Element(self.constants(), self.number(below)),
            lambda: NDElement([self.items(0, 2), self.items(0, 2)], self.numbers(below, 2)),
            lambda: cp.Count(self.items(below), self.item(below)),
            lambda: cp.Among(self.items(below), list(set(self.constants()))),
            lambda: cp.NValue(self.items(below)),
            lambda: cp.NValueExcept(self.numbers(below, 2), self.constant()),
        ]
        return self.random.choice(makers)()

    def truth(self, depth):
        if depth <= 0 or self.random.random() < 0.1:
            variable = self.random.choice(self.booleans)
            return self.random.choice([variable, ~variable])
        below = depth - 1
        comparison = self.random.choice(["__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__"])
        makers = [
            *[lambda: getattr(self.number(depth), comparison)(self.item(below))] * 4,
            lambda: getattr(self.truth(below), comparison)(self.truth(below)),
            lambda: Operator("not", [self.truth(below)]),
            lambda: Operator("and", self.truths(below)),
            lambda: Operator("or", self.truths(below)),
            lambda: self.truth(below).implies(self.truth(depth)),
            lambda: cp.Xor(self.truths(below)),
            lambda: cp.IfThenElse(*self.truths(below, 3)),
            *[lambda: self.global_constraint(below)] * 8,
        ]
        return self.random.choice(makers)()

    def rows(self, has_stars=False):
        def cell():
            return STAR if has_stars and self.random.random() < 0.3 else self.constant()

        return [[cell(), cell()] for _ in range(self.random.randint(1, 8))]

    def transitions(self):
        moves = itertools.product("abc", range(-1, 3))
        kept = [(state, symbol) for state, symbol in moves if self.random.random() < 0.7 or symbol == 0]
        return [(state, symbol, self.random.choice("abc")) for state, symbol in kept]

    def diagram(self):
        first = [("root", value, self.random.choice("ab")) for value in set(self.constants(2, 4))]
        middles = sorted({middle for _, _, middle in first})
        return first + [(middle, value, "end") for middle in middles for value in set(self.constants(2, 4))]

    def times(self, depth):
        """Starts, durations and perhaps ends, of two tasks."""
        ends = self.random.choice([None, self.numbers(depth, 2)])
        return self.numbers(depth, 2), [self.random.choice([1, 2, self.item(depth)]) for _ in range(2)], ends

    def global_constraint(self, depth):
        values = list(set(self.constants()))
        capacity = self.random.choice([1, 2, cp.Abs(self.number(0))])
        chains = [cp.AllDifferent, cp.AllDifferentExcept0, cp.AllEqual, cp.Circuit, cp.Increasing, cp.Decreasing]
        chains += [cp.IncreasingStrict, cp.DecreasingStrict]
        makers = [
            *[lambda: self.random.choice(chains)(self.items(depth))] * 4,
            lambda: cp.AllDifferentExceptN(self.items(depth), values),
            lambda: cp.AllEqualExceptN(self.numbers(depth, 3), values),
            lambda: cp.Inverse(self.items(depth, 2), self.items(depth, 2)),
            lambda: cp.Table(self.numbers(depth, 2), self.rows()),
            lambda: cp.NegativeTable(self.numbers(depth, 2), self.rows()),
            lambda: cp.ShortTable(self.numbers(depth, 2), self.rows(has_stars=True)),
            lambda: cp.Regular(self.numbers(depth, 3), self.transitions(), "a", self.random.sample("abc", 2)),
            lambda: cp.MDD(self.numbers(depth, 2), self.diagram()),
            lambda: cp.InDomain(self.number(depth), values),
            lambda: cp.Precedence(self.numbers(depth, 3), self.constants(2, 3)),
            lambda: cp.GlobalCardinalityCount(
                self.numbers(depth, 3), values, self.items(depth, len(values)), closed=self.random.random() < 0.5
            ),
            lambda: self.random.choice([cp.LexLess, cp.LexLessEq])(self.items(depth, 2), self.items(depth, 2)),
            lambda: cp.LexChainLessEq([self.numbers(depth, 2) for _ in range(3)]),
            lambda: cp.NoOverlap(*self.times(depth)),
            lambda: cp.NoOverlapOptional(*self.times(depth), self.truths(depth, 2)),
            lambda: cp.Cumulative(*self.times(depth), self.items(depth, 2), capacity),
            lambda: cp.CumulativeOptional(*self.times(depth), self.items(depth, 2), capacity, self.truths(depth, 2)),
        ]
        return self.random.choice(makers)()


def assignments(variables):
    """Gives the variables each combination of values in turn."""
    for values in itertools.product(*(range(variable.lb, variable.ub + 1) for variable in variables)):
        for variable, value in zip(variables, values, strict=True):
            variable._value = bool(value) if variable.is_bool() else value
        yield values


def solutions(constraints, variables):
    return [values for values in assignments(variables) if all(map(argval, constraints))]
