#!/usr/bin/env python3
"""What a second worker gives Solver, and what it costs to make two repeatable: team.py DML

Each figure is the median over three seeds of the time to a proof. Besides the time on the clock it gives the
processor time of the busiest worker, which is what the clock would show at best, and means more on a busy machine.
"""
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

PROGRAM = Path(__file__).resolve().parent / "search" / "team.dml"
SEEDS = ("1", "2", "3")
SECONDS_BETWEEN_LOOKS = 0.01


def thread_seconds(process: int) -> dict[str, float]:
    try:
        files = list(Path(f"/proc/{process}/task").glob("*/schedstat"))
        return {file.parent.name: int(file.read_text().split()[0]) / 1e9 for file in files}
    except (OSError, IndexError):
        return {}


def measure(dml: str, problem: str, mode: str, seed: str) -> tuple[str, float, float]:
    """The answer, the time on the clock, and the processor time of the busiest thread."""
    began = time.monotonic()
    command = [dml, "run", "--workers", "2", str(PROGRAM), "--", problem, mode, seed]
    child = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    threads: dict[str, float] = {}
    while child.poll() is None:
        threads |= thread_seconds(child.pid)
        time.sleep(SECONDS_BETWEEN_LOOKS)
    return child.communicate()[0], time.monotonic() - began, max(threads.values(), default=0.0)


def main(dml: str) -> None:
    for problem in ("ruler", "shop"):
        answers: set[str] = set()
        for mode in ("alone", "free", "repeatable"):
            outputs, clocks, busiest = zip(*(measure(dml, problem, mode, seed) for seed in SEEDS))
            answers |= set(outputs)
            print(f"{problem} {mode}: {median(clocks):.2f} s on the clock, busiest worker {median(busiest):.2f} s "
                  f"({min(busiest):.2f} to {max(busiest):.2f})", flush=True)
        if len(answers) > 1 or not answers.pop().startswith("(Optimal"):
            sys.exit(f"{problem}: not every run proved the same optimum")


if __name__ == "__main__":
    main(*sys.argv[1:])
