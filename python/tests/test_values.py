"""How values cross between Python and DML."""

import collections
import dataclasses
import enum
import fractions
import math
import pathlib
import random

import numpy as np
import pytest

import dml

IDENTITY = "fn value => value"


@dataclasses.dataclass
class Task:
    name: str
    hours: int
    after: list


class Colour(enum.Enum):
    Red = 1


class Size(enum.IntEnum):
    Large = 3


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (-3, "~3"),
        (2**200, str(2**200)),
        (1.5, "1.5"),
        (True, "true"),
        (None, "NONE"),
        ("tea", '"tea"'),
        (b"\xff", '"\\255"'),
        ([1, [2]], "[1, [2]]"),
        ((1, "a"), '(1, "a")'),
        ({"b": 1, "a": []}, "{a = [], b = 1}"),
        (dml.Tag("LESS"), "LESS"),
        (dml.Tagged("Fail", "x"), 'Fail "x"'),
    ],
)
def test_a_value_crosses_both_ways(runtime, value, shown):
    assert runtime.call("show", value) == shown
    returned = runtime.call(IDENTITY, value)
    assert returned == value
    assert type(returned) is type(value)


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (
            Task("saw", 2, [Task("buy", 1, [])]),
            '{after = [{after = [], hours = 1, name = "buy"}], hours = 2, name = "saw"}',
        ),
        ({1: "a", 2: "b"}, '[(1, "a"), (2, "b")]'),
        (collections.Counter("aab"), "{a = 2, b = 1}"),
        (collections.namedtuple("Point", "x y")(1, 2), "(1, 2)"),
        (range(3), "[0, 1, 2]"),
        ({7}, "[7]"),
        (pathlib.PurePosixPath("a/b"), '"a/b"'),
        (Colour.Red, "Red"),
        (Size.Large, "3"),
        (dml.Tagged("SOME", 3), "SOME 3"),
        (dml.Expression("1 + 2"), "3"),
        (np.arange(4).reshape(2, 2).T, "[[0, 2], [1, 3]]"),
        (np.array([0.5], dtype=np.float32), "[0.5]"),
        (np.array([True, False]), "[true, false]"),
        (np.array(["a"]), '["a"]'),
        ((np.uint64(2**63), np.float64(2), np.bool_(True), np.str_("s")), f'({2**63}, 2.0, true, "s")'),
    ],
)
def test_other_objects_become_plain_data(runtime, value, shown):
    runtime.load("colour.dml", "datatype colour = Red")
    assert runtime.call("show", value) == shown


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("()", None),
        ("SOME [SOME 1, NONE]", [1, None]),
        ('(#"a", 0w7)', ("a", 7)),
        ("(Vector.fromList [1], Array.array (2, 0))", ([1], [0, 0])),
        ("Space.Restrict (1, Space.Eq, 2)", dml.Tagged("Restrict", (1, "Eq", 2))),
        ("let val x = lvar () in x <- 3; [x] end", [3]),
    ],
)
def test_results_become_python_objects(runtime, source, value):
    assert runtime.eval(source) == value


def test_random_values_come_back_equal(runtime):
    draw = random.Random(1)

    def value(depth):
        items = [] if depth == 0 else [value(depth - 1) for _ in range(draw.randint(2, 4))]
        text = "".join(chr(draw.choice([0, 34, 92, 97, 233, 0x1F600])) for _ in range(draw.randint(0, 5)))
        scalars = [draw.randint(-(2**70), 2**70) >> draw.randint(0, 70), draw.uniform(-9, 9), -math.inf, text, None]
        compounds = [items, tuple(items), {f"{text}k{place}": item for place, item in enumerate(items)}]
        return draw.choice(compounds if items else scalars)

    for _ in range(300):
        sample = value(draw.randint(0, 4))
        assert runtime.call(IDENTITY, sample) == sample


def test_a_long_list_is_one_level(runtime):
    assert runtime.call("rev", list(range(300_000))) == list(range(300_000))[::-1]


@pytest.mark.parametrize("value", [object(), print, 1j, fractions.Fraction(1, 3), dml.Tag("Nowhere"), Task])
def test_an_object_without_a_counterpart_is_refused(runtime, value):
    with pytest.raises(dml.ConversionError):
        runtime.call(IDENTITY, [value])


@pytest.mark.parametrize("source", ["[print]", "ref 1", "(1, lvar ())", "let val x = lvar () in x <- (1, x); x end"])
def test_a_result_without_a_counterpart_is_refused(runtime, source):
    with pytest.raises(dml.ConversionError):
        runtime.eval(source)


def test_a_cyclic_object_is_refused(runtime):
    cycle = []
    cycle.append(cycle)
    with pytest.raises(dml.ConversionError, match="cyclic"):
        runtime.call(IDENTITY, cycle)


def test_a_value_with_a_huge_copy_meets_the_memory_limit():
    runtime = dml.Runtime(memory_limit=32 << 20)
    shared = []
    for _ in range(100):
        shared = [shared, shared]
    with pytest.raises(dml.MemoryLimitError):
        runtime.call(IDENTITY, shared)
    with pytest.raises(dml.MemoryLimitError):
        runtime.eval("foldl (fn (_, half) => (half, half)) () (List.tabulate (100, ignore))")
    assert runtime.eval("1") == 1
