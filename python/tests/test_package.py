"""The command, the examples and the manual's samples, as installed."""

import doctest
import itertools
import runpy
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import dml

PYTHON_FOLDER = Path(__file__).parents[1]
COMMANDS = [[str(Path(sysconfig.get_path("scripts"), "dml"))], [sys.executable, "-m", "dml"]]


def run(*words, text=""):
    done = subprocess.run(words, input=text, text=True, capture_output=True, check=False)
    return done.returncode, done.stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_the_command_gives_its_output_and_its_status(command):
    assert run(*command, "-e", "Search.all (fn () => FD.range (1, 3))") == (0, "[1, 2, 3]\n")
    assert run(*command, "--version") == (0, f"dml {dml.__version__}\n")
    assert run(*command, "-e", "hd []") == (1, "")


@pytest.mark.parametrize("command", COMMANDS)
def test_minizinc_can_start_the_command(command, tmp_path):
    assert run(*command, "minizinc", tmp_path)[0] == 0
    model = "var 1..3: x :: output_var; solve maximize x;"
    assert run(tmp_path / "fzn-dml", "-", text=model) == (0, "x = 3;\n----------\n==========\n")


def test_the_propagator_keeps_three_queens_off_one_line():
    points = list(enumerate(runpy.run_path(PYTHON_FOLDER / "examples/propagator.py")["rows"].value()))
    for (ax, ay), (bx, by), (cx, cy) in itertools.combinations(points, 3):
        assert (bx - ax) * (cy - ay) != (by - ay) * (cx - ax)


def test_the_engine_proves_the_best_order():
    example = runpy.run_path(PYTHON_FOLDER / "examples/engine.py")

    def fines(order):
        ends = itertools.accumulate(example["HOURS"][job] for job in order)
        late = [(job, end - example["DUE"][job]) for job, end in zip(order, ends, strict=True)]
        return sum(example["FINES"][job] * max(0, hours) for job, hours in late)

    solver = example["solver"]
    assert solver.objective_value() == solver.bound == min(map(fines, itertools.permutations(example["JOBS"])))


def test_the_manual_shows_what_its_samples_give():
    page = (PYTHON_FOLDER.parent / "docs/python.md").read_text().replace("```", "\n")
    samples = doctest.DocTestParser().get_doctest(page, {}, "python.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(samples)
    assert (failed, attempted > 0) == (0, True)
