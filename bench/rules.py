#!/usr/bin/env python3
"""Races the rule engine against SWI-Prolog's CHR: rules.py DML [NAME...]

Processor time, best of three. DML is charged for its whole process. Prolog is charged for the goal alone,
not for loading and compiling the rules. Then it measures what unrelated objects cost.
"""
import resource
import statistics
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent / "rules"
NAMES = ["closure", "sieve", "paths"]
TIMED_GOAL = "statistics(process_cputime, A), main, statistics(process_cputime, B), T is B - A, writeln(T)"


def output(*command: str | Path) -> list[str]:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


def spent() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def ours(dml: str, name: str) -> tuple[float, str]:
    before = spent()
    [answer] = output(dml, "run", HERE / f"{name}.dml")
    return spent() - before, answer


def theirs(name: str) -> tuple[float, str]:
    answer, seconds = output("swipl", "-O", "-g", TIMED_GOAL, "-t", "halt", HERE / f"{name}.pl")
    return float(seconds), answer


def main(dml: str, *names: str) -> str | None:
    ratios = []
    for name in names or NAMES:
        rounds = [(ours(dml, name), theirs(name)) for _ in range(3)]
        (mine, answer), (peer, expected) = (min(side) for side in zip(*rounds))
        if answer != expected:
            return f"{name}: {answer}, but CHR gives {expected}"
        ratios.append(mine / peer)
        print(f"{name:8} {mine:5.2f} s  CHR {peer:5.2f} s  {ratios[-1]:.2f}x", flush=True)
    print(f"geometric mean {statistics.geometric_mean(ratios):.2f}x", flush=True)
    if not names:
        subprocess.run([dml, "run", HERE / "bystanders.dml"], check=True)
    return None


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
