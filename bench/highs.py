#!/usr/bin/env python3
"""Solves random linear programs with DML and with SciPy's HiGHS, and compares: highs.py DML [COUNT]

Run it with a Python that has scipy. A third of the programs are built to be degenerate, and some are
unbounded or infeasible. Exits 1 if any verdict or optimum differs.
"""
import random
import subprocess
import sys
import tempfile
from collections import Counter
from typing import NamedTuple

from scipy.optimize import linprog

SOLVER = """
fun solve (size, cost, rows) =
  let
    fun script () =
      let
        val xs = Vector.tabulate (size, fn _ => realvar ())
        fun sum terms = foldl (fn ((place, factor), sum) => sum + factor * Vector.sub (xs, place)) 0.0 terms
      in
        app (fn (terms, isEquation, bound) => tell (if isEquation then sum terms = bound else sum terms <= bound)) rows;
        show (Linear.minimize (fn () => sum cost))
        handle Fail "the objective is unbounded" => "unbounded" | Fail other => other
      end
  in
    print (getOpt (Search.one script, "infeasible") ^ "\\n")
  end
"""


class Program(NamedTuple):
    size: int
    cost: dict[int, float]
    rows: list[tuple[dict[int, float], bool, float]]  # terms, whether it is an equation, bound


def generate(seed: int) -> Program:
    rng = random.Random(seed)
    size = rng.randint(30, 60) if seed % 20 == 0 else rng.randint(2, 20)
    degenerate, whole = seed % 3 == 0, seed % 2 == 0

    def form(density: float) -> dict[int, float]:
        places = [place for place in range(size) if rng.random() < density] or [rng.randrange(size)]
        return {place: float(rng.randint(-5, 5)) if whole else rng.randint(-640, 640) / 64 for place in places}

    point, density, rows = [rng.randint(-3, 3) for _ in range(size)], rng.uniform(0.1, 0.8), []
    for _ in range(rng.randint(size // 2, 3 * size)):
        terms, is_equation = form(density), rng.random() < 0.1
        slack = 0 if is_equation or degenerate and rng.random() < 0.8 else rng.randint(-4 if seed % 5 == 0 else 0, 9)
        rows.append((terms, is_equation, sum(factor * point[place] for place, factor in terms.items()) + slack))
    if rng.random() < 0.5:
        rows += [({place: sign}, False, 10.0) for place in range(size) for sign in (1.0, -1.0)]
    return Program(size, form(0.8), rows)


def highs(program: Program) -> str | float:
    def dense(terms: dict[int, float]) -> list[float]:
        return [terms.get(place, 0.0) for place in range(program.size)]

    def part(equations: bool) -> tuple:
        rows = [row for row in program.rows if row[1] == equations]
        return ([dense(row[0]) for row in rows], [row[2] for row in rows]) if rows else (None, None)

    def solve(cost: dict[int, float]):
        return linprog(dense(cost), *part(False), *part(True), bounds=(None, None), method="highs")

    result = solve(program.cost)
    if result.status == 0:
        return result.fun
    # Presolve does not always tell an unbounded program from an infeasible one.
    return "unbounded" if solve({}).status == 0 else "infeasible"


def source(program: Program) -> str:
    rows = ", ".join(f"({list(terms.items())}, {str(equation).lower()}, {float(bound)})" for terms, equation, bound in program.rows)
    return f"val () = solve ({program.size}, {list(program.cost.items())}, [{rows}])\n".replace("-", "~")


def agrees(ours: str, theirs: str | float) -> bool:
    if isinstance(theirs, str) or not ours[-1].isdigit():
        return ours == theirs
    return abs(float(ours.replace("~", "-")) - theirs) <= 1e-6 * max(1, abs(theirs))


def answers(dml: str, programs: list[Program]) -> list[str]:
    with tempfile.NamedTemporaryFile("w", suffix=".dml") as file:
        file.write(SOLVER + "".join(map(source, programs)))
        file.flush()
        return subprocess.run([dml, "run", file.name], text=True, stdout=subprocess.PIPE, check=True).stdout.splitlines()


def main(dml: str, count: str = "1000") -> int:
    programs = [generate(seed) for seed in range(int(count))]
    ours = [line for first in range(0, len(programs), 100) for line in answers(dml, programs[first:first + 100])]
    tally = Counter()
    for seed, (program, answer) in enumerate(zip(programs, ours, strict=True)):
        expected = highs(program)
        if agrees(answer, expected):
            tally[expected if isinstance(expected, str) else "optimal"] += 1
        else:
            tally["different"] += 1
            print(f"seed {seed}: {answer}, but HiGHS has {expected}")
    print(", ".join(f"{tally[kind]} {kind}" for kind in ("optimal", "unbounded", "infeasible", "different")))
    return 1 if tally["different"] else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
