"""CPMpy's examples, solved by DML and by CPMpy's default solver, CP-SAT.

    cpmpy_examples.py CPMPY [--seconds 20] [--only PATTERN]

CPMPY is a checkout of CPMpy/cpmpy, and this Python needs the package dml-lang. Each example runs until it first hands
a model to a solver. Both solvers then take that model untuned, in turns, and the time covers handing over and solving.
One that needs the network or a missing package is left out; matplotlib, plotly, networkx and scipy let more run.
"""

import argparse
import contextlib
import io
import json
import multiprocessing
import os
import re
import statistics
import sys
import time
import types
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import cpmpy as cp
from cpmpy.expressions.utils import argval
from cpmpy.solvers.solver_interface import SolverInterface
from cpmpy.transformations.normalize import toplevel_list

import dml.cpmpy  # noqa: F401 (registers the solver)

SOLVERS = ("dml", "ortools")
FOLDERS = (".", "advanced", "csplib", "sudoku_variants")
SUFFIXES = (".py", ".ipynb")
ROUNDS = 3
LONG_SECONDS = 3


class Task(NamedTuple):
    model: cp.Model
    lists_all: bool
    most: int | None


class Captured(BaseException):
    """Ends an example, and carries its task."""


class Run(NamedTuple):
    seconds: float
    answer: object
    is_finished: bool


class Race(NamedTuple):
    runs: list[Run]
    optimises: bool


def refuse_network(event: str, _: object) -> None:
    if event in ("socket.connect", "socket.getaddrinfo"):
        raise OSError("the example needs the network")


def local_requests(folder: Path) -> types.SimpleNamespace:
    """Some examples fetch their data from CPMpy's repository, which has it beside them."""

    def get(address: str) -> types.SimpleNamespace:
        text = (folder / address.rsplit("/", 1)[-1]).read_text()
        return types.SimpleNamespace(text=text, ok=True, status_code=200, json=lambda: json.loads(text))

    return types.SimpleNamespace(get=get)


def source_of(example: Path) -> str:
    """A notebook's is its cells of code, without the lines that only Jupyter understands."""
    if example.suffix == ".py":
        return example.read_text()
    cells = [
        "".join(cell["source"]) for cell in json.loads(example.read_text())["cells"] if cell["cell_type"] == "code"
    ]
    return re.sub(r"(?m)^[%!].*", "", "\n".join(cells))


def capture(example: Path) -> Task | None:
    original = SolverInterface.__init__

    def construct(solver: SolverInterface, name: str = "", cpm_model: cp.Model | None = None, **others: Any) -> None:
        if cpm_model is not None:
            raise Captured(Task(cpm_model, False, None))
        original(solver, name, cpm_model, **others)

    def solve_all(model: cp.Model, *_: object, solution_limit: int | None = None, **__: object) -> None:
        raise Captured(Task(model, True, solution_limit or None))

    os.chdir(example.parent)
    with (
        mock.patch.object(SolverInterface, "__init__", construct),
        mock.patch.object(cp.Model, "solveAll", solve_all),
        mock.patch.object(sys, "argv", [example.name]),
        mock.patch.dict(sys.modules, requests=local_requests(example.parent)),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        try:
            exec(compile(source_of(example), example, "exec"), {"__name__": "__main__", "__file__": str(example)})
        except Captured as captured:
            return captured.args[0]
    return None


def timed(solver: str, task: Task, seconds: float) -> Run:
    model = task.model
    began = time.perf_counter()
    if task.lists_all:
        answer = model.solveAll(solver=solver, time_limit=seconds, solution_limit=task.most)
    else:
        answer = model.solve(solver=solver, time_limit=seconds)
    elapsed = time.perf_counter() - began
    if answer and not task.lists_all:
        assert all(map(argval, toplevel_list(model.constraints))), f"{solver} has broken a constraint"
        answer = model.objective_.value() if model.has_objective() else answer
    has_enough = answer == task.most if task.lists_all else answer is True
    return Run(elapsed, answer, has_enough or model.status().exitstatus.name in ("OPTIMAL", "UNSATISFIABLE"))


def measure(example: Path, seconds: float) -> Race | str:
    """The best run of each solver, or why there is none."""
    sys.addaudithook(refuse_network)
    try:
        task = capture(example)
    except (Exception, SystemExit) as error:
        return f"{type(error).__name__}: {error}"[:80]
    if task is None:
        return "it hands no model to a solver"
    for solver in SOLVERS:
        cp.Model(cp.AllDifferent(cp.intvar(0, 3, shape=3))).solve(solver=solver)
    rounds = [[timed(solver, task, seconds) for solver in SOLVERS]]
    while len(rounds) < ROUNDS and max(each.seconds for each in rounds[-1]) < LONG_SECONDS:
        rounds.append([timed(solver, task, seconds) for solver in SOLVERS])
    best = [min(runs, key=lambda each: each.seconds) for runs in zip(*rounds, strict=True)]
    return Race(best, task.model.has_objective())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cpmpy", type=Path)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--only", default="")
    arguments = parser.parse_args()
    folder = arguments.cpmpy.resolve() / "examples"
    examples = [path for place in FOLDERS for path in sorted((folder / place).iterdir()) if path.suffix in SUFFIXES]
    ratios, optimising_ratios, wrong = [], [], 0
    for example in (path for path in examples if re.search(arguments.only, path.name)):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            outcome = pool.apply(measure, (example, arguments.seconds))
        if isinstance(outcome, str):
            print(f"{example.name:36} left out: {outcome}", flush=True)
            continue
        ours, theirs = outcome.runs
        ratio, are_finished = ours.seconds / theirs.seconds, ours.is_finished and theirs.is_finished
        if ours.is_finished or theirs.is_finished:
            ratios.append(ratio)
        if outcome.optimises and are_finished:
            optimising_ratios.append(ratio)
        is_wrong = are_finished and ours.answer != theirs.answer
        wrong += is_wrong
        cells = [f"{run.seconds:8.4f} s {run.answer!s:>8}{' ' if run.is_finished else '?'}" for run in outcome.runs]
        print(f"{example.name:36}", *cells, f"{ratio:6.2f}", "DIFFERENT" if is_wrong else "", flush=True)
    for kind, chosen in (("that either solver finished", ratios), ("optima that both proved", optimising_ratios)):
        if chosen:
            print(f"{len(chosen)} {kind}: {statistics.geometric_mean(chosen):.2f}, worst {max(chosen):.2f}")
    print(f"{wrong} different answers; a ? marks one that the time limit cut short")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
