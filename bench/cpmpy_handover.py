"""The time to hand 100,000 constraints to DML and to CP-SAT through CPMpy, and the time to a first answer in a new
Python. This Python needs the package dml-lang.

Each solver's object is made from the same model. A solver may put work off until it solves, so the second figure
includes a solve of at most 20 s. The constraints are random and loose.
"""

import random
import subprocess
import sys
import time
from collections.abc import Callable

import cpmpy as cp

import dml.cpmpy  # noqa: F401 (registers the solver)

SOLVERS = ("dml", "ortools")
CONSTRAINTS = 100_000
VARIABLES = 20_000
ROUNDS = 3

FIRST_ANSWER = """
import cpmpy as cp
{}
assert cp.Model(cp.AllDifferent(cp.intvar(0, 9, shape=8))).solve(solver={!r})
"""


def models() -> dict[str, cp.Model]:
    draw = random.Random(1)
    integers, booleans = list(cp.intvar(0, 100, shape=VARIABLES)), list(cp.boolvar(shape=VARIABLES))

    def of(make: Callable[..., object]) -> cp.Model:
        return cp.Model([make(*draw.sample(integers, 3), *draw.sample(booleans, 3)) for _ in range(CONSTRAINTS)])

    return {
        "differences": of(lambda x, y, *_: x <= y + draw.randint(1, 50)),
        "linear": of(lambda x, y, z, *_: 3 * x + 2 * y - z <= draw.randint(100, 400)),
        "clauses": of(lambda _, __, ___, p, q, r: cp.any([p, ~q, r])),
        "conditions": of(lambda x, y, z, p, *_: p.implies((x + 5 <= y) | (y + 5 <= z))),
        "globals": of(lambda x, y, z, *_: cp.AllDifferent(x, y + 1, z + 2)),
    }


def hand_over(solver: str, model: cp.Model) -> tuple[float, float]:
    began = time.perf_counter()
    native = cp.SolverLookup.get(solver, model)
    handed = time.perf_counter() - began
    native.solve(time_limit=20)
    return handed, time.perf_counter() - began


def first_answer(solver: str) -> float:
    began = time.perf_counter()
    program = FIRST_ANSWER.format("import dml.cpmpy" if solver == "dml" else "", solver)
    subprocess.run([sys.executable, "-c", program], check=True)
    return time.perf_counter() - began


def compare(name: str, ours: float, theirs: float) -> None:
    print(f"{name:28} {ours:6.2f} s {theirs:6.2f} s {ours / theirs:6.2f}", flush=True)


def main() -> None:
    starts = [[first_answer(solver) for solver in SOLVERS] for _ in range(ROUNDS)]
    compare("a first answer", *map(min, zip(*starts, strict=True)))
    for name, model in models().items():
        # The first to see an expression pays for notes that CPMpy keeps on it.
        cp.SolverLookup.get("dml", model)
        ours, theirs = (hand_over(solver, model) for solver in SOLVERS)
        compare(name, ours[0], theirs[0])
        compare(f"{name}, and a solve", ours[1], theirs[1])


if __name__ == "__main__":
    main()
