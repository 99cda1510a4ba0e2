#!/usr/bin/env python3
"""Solves random mixed-integer programs with DML and with SciPy's HiGHS, and compares: mixed.py DML [COUNT]

Run it with a Python that has scipy. Each program is solved twice, by `Solver` and by `dml fzn`. Half have whole
coefficients, and some are degenerate, infeasible or unbounded. Exits 1 if any verdict or optimum differs.
"""
import math
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from typing import NamedTuple

from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp

SECONDS = 20
TOLERANCE = 1e-5
PROGRAMS_PER_RUN = 100
OPTIMAL, INFEASIBLE = 0, 2

SOLVER = """
fun solve (columns, cost, rows) =
  let
    fun variable (true, SOME low, SOME high) = real (FD.range (round low, round high))
      | variable (_, low, high) =
          let val x = realvar ()
          in Option.app (fn low => tell x >= low) low; Option.app (fn high => tell x <= high) high; x end
    fun sum xs terms = foldl (fn ((place, factor), sum) => sum + factor * Vector.sub (xs, place)) 0.0 terms
    fun state xs (terms, true, bound) = (tell sum xs terms = bound)
      | state xs (terms, false, bound) = (tell sum xs terms <= bound)
    fun script () =
      let val xs = Vector.fromList (map variable columns) in app (state xs) rows; xs end
    val verdict =
      (case Solver.minimizeWith [Solver.Seconds SECONDS] (script, fn xs => sum xs cost) of
         {status = Solver.Optimal, cost = SOME least, ...} => show least
       | {status = Solver.Infeasible, ...} => "infeasible"
       | _ => "unknown")
      handle Fail "the objective is unbounded" => "unbounded" | Fail other => other
  in print (verdict ^ "\\n") end
""".replace("SECONDS", f"{SECONDS}.0")

Terms = dict[int, float]
Verdict = str | float


class Column(NamedTuple):
    is_integer: bool
    low: float
    high: float


class Row(NamedTuple):
    terms: Terms
    is_equation: bool
    bound: float


class Program(NamedTuple):
    columns: list[Column]
    cost: Terms
    rows: list[Row]


def generate(seed: int) -> Program:
    rng = random.Random(seed)
    size = rng.randint(20, 30) if seed % 20 == 0 else rng.randint(2, 14)
    is_degenerate, is_whole, is_open = seed % 3 == 0, seed % 2 == 0, seed % 7 == 0

    def column() -> Column:
        if rng.random() < 0.5:
            return Column(True, *rng.choice([(0.0, 1.0), (0.0, 10.0), (-5.0, 5.0), (0.0, 1000.0)]))
        ends = [(0.0, 10.0), (-7.5, 12.25), (0.0, math.inf)] + [(-math.inf, math.inf)] * 3 * is_open
        return Column(False, *rng.choice(ends))

    def form(density: float) -> Terms:
        places = [place for place in range(size) if rng.random() < density] or [rng.randrange(size)]
        return {place: float(rng.randint(-9, 9)) if is_whole else rng.randint(-999, 999) / 100 for place in places}

    columns = [column() for _ in range(size)]
    point = [rng.randint(0, 1) if column.is_integer else rng.randint(0, 30) / 4 for column in columns]
    density, rows = rng.uniform(0.2, 0.8), []
    for _ in range(rng.randint(size // 2, 2 * size)):
        terms, is_equation = form(density), rng.random() < 0.1
        is_tight = is_equation or is_degenerate and rng.random() < 0.6
        slack = 0 if is_tight else rng.randint(-150 if seed % 5 == 0 else 0, 200) / 10
        bound = sum(factor * point[place] for place, factor in terms.items()) + slack
        rows.append(Row(terms, is_equation, round(bound, 6)))
    return Program(columns, form(0.8), rows)


def highs(program: Program) -> Verdict:
    def dense(terms: Terms) -> list[float]:
        return [terms.get(place, 0.0) for place in range(len(program.columns))]

    def solve(cost: Terms, presolve: bool) -> OptimizeResult:
        integrality, lows, highs = zip(*program.columns)
        least = [row.bound if row.is_equation else -math.inf for row in program.rows]
        rows = LinearConstraint([dense(row.terms) for row in program.rows], least, [row.bound for row in program.rows])
        options = {"mip_rel_gap": 0, "presolve": presolve}
        return milp(dense(cost), constraints=rows, integrality=integrality, bounds=Bounds(lows, highs), options=options)

    result = solve(program.cost, True)
    if result.status == OPTIMAL:
        return result.fun
    # Presolve does not always tell an unbounded program from an infeasible one.
    return "infeasible" if solve({}, False).status == INFEASIBLE else "unbounded"


def verdict_of(text: str) -> Verdict:
    return float(text.replace("~", "-")) if text[-1].isdigit() else text


def dml_source(program: Program) -> str:
    def end(bound: float) -> str:
        return f"SOME ({bound})" if math.isfinite(bound) else "NONE"

    columns = ", ".join(f"({str(kind).lower()}, {end(low)}, {end(high)})" for kind, low, high in program.columns)
    rows = ", ".join(f"({list(terms.items())}, {str(kind).lower()}, {bound:.6f})" for terms, kind, bound in program.rows)
    return f"val () = solve ([{columns}], {list(program.cost.items())}, [{rows}])\n".replace("-", "~")


def by_solver(dml: str, programs: list[Program]) -> list[Verdict]:
    with tempfile.NamedTemporaryFile("w", suffix=".dml") as file:
        file.write(SOLVER + "".join(map(dml_source, programs)))
        file.flush()
        output = subprocess.run([dml, "run", file.name], text=True, stdout=subprocess.PIPE, check=True).stdout
    return [verdict_of(line) for line in output.splitlines()]


def flatzinc(program: Program) -> str:
    def linear(relation: str, terms: dict[str, float], bound: float) -> str:
        return f"constraint float_lin_{relation}({list(terms.values())}, [{', '.join(terms)}], {bound:.6f});"

    def named(terms: Terms) -> dict[str, float]:
        return {f"x{place}": factor for place, factor in terms.items()}

    lines = ["var float: cost :: output_var;"]
    for place, (is_integer, low, high) in enumerate(program.columns):
        lines.append(f"var {low}..{high}: x{place};".replace("inf", "infinity") if low > -math.inf else f"var float: x{place};")
        if is_integer:
            lines.append(f"var {low:.0f}..{high:.0f}: n{place}; constraint int2float(n{place}, x{place});")
    lines += [linear("eq" if row.is_equation else "le", named(row.terms), row.bound) for row in program.rows]
    lines += [linear("eq", named(program.cost) | {"cost": -1.0}, 0.0), "solve minimize cost;"]
    return "\n".join(lines)


def by_flatzinc(dml: str, program: Program) -> Verdict:
    command = [dml, "fzn", "-t", str(1000 * SECONDS), "-"]
    output = subprocess.run(command, input=flatzinc(program), text=True, stdout=subprocess.PIPE, check=True).stdout
    if optimum := re.fullmatch(r"cost = (.*);\n-+\n=+\n", output):
        return float(optimum[1])
    return {"=====UNSATISFIABLE=====": "infeasible", "=====UNBOUNDED=====": "unbounded"}.get(output.strip(), "unknown")


def agrees(ours: Verdict, theirs: Verdict) -> bool:
    if isinstance(ours, str) or isinstance(theirs, str):
        return ours == theirs
    return math.isclose(ours, theirs, rel_tol=TOLERANCE, abs_tol=TOLERANCE)


def main(dml: str, count: str = "1000") -> int:
    programs = [generate(seed) for seed in range(int(count))]
    batches = [programs[first:first + PROGRAMS_PER_RUN] for first in range(0, len(programs), PROGRAMS_PER_RUN)]
    solved = [verdict for batch in batches for verdict in by_solver(dml, batch)]
    tally: Counter[str] = Counter()
    for seed, (program, first) in enumerate(zip(programs, solved, strict=True)):
        second, expected = by_flatzinc(dml, program), highs(program)
        if agrees(first, expected) and agrees(second, expected):
            tally[expected if isinstance(expected, str) else "optimal"] += 1
        else:
            tally["different"] += 1
            print(f"seed {seed}: Solver has {first}, FlatZinc {second}, and HiGHS {expected}", flush=True)
    print(", ".join(f"{tally[kind]} {kind}" for kind in ("optimal", "unbounded", "infeasible", "different")))
    return 1 if tally["different"] else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
