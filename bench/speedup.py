#!/usr/bin/env python3
"""Two workers against one, on a count and on a proof of optimality: speedup.py DML [ranks]

With `ranks` it compares MPI ranks on loopback instead, and then gives the messages of 2, 4 and 8 ranks;
DML must be built with the feature mpi. Times are of the search alone, as --stats gives them.
A shared machine's cores change speed from second to second, so the figure is the median ratio of paired runs.
"""
import re
import sys
from pathlib import Path
from statistics import median

from timing import run

PROGRAMS = Path(__file__).resolve().parent / "search"
JOBS = [("queens", 13, "73712"), ("golomb", 10, "55"), ("golomb", 11, "72")]
MPIRUN = ("mpirun --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,tcp "
          "--mca btl_tcp_if_include lo --mca oob_tcp_if_include lo -n").split()


def statistics(dml: str, unit: str, count: int, job: tuple[str, int, str]) -> str:
    name, size, answer = job
    program = [dml, "run", "--stats", PROGRAMS / f"{name}.dml", "--workers"]
    command = [*MPIRUN, str(count), *program, "1"] if unit == "ranks" else [*program, str(count)]
    output = run([*command, "--", str(size)]).output
    if answer not in output.splitlines():
        sys.exit(f"{name} {size} on {count} {unit} did not give {answer}:\n{output}")
    return output


def main(dml: str, unit: str = "workers") -> None:
    for job in JOBS:
        rounds: list[list[float]] = []
        while len(rounds) < 3 or len(rounds) < 15 and sum(map(sum, rounds)) < 20:
            outputs = (statistics(dml, unit, count, job) for count in (1, 2))
            rounds.append([float(re.search(r"search: .* time (\S+) s", text)[1]) for text in outputs])
        ratios = [one / two for one, two in rounds]
        print(f"{job[0]} {job[1]}: {median(one for one, _ in rounds):.2f} s on one, {median(ratios):.2f}x on two {unit} "
              f"({min(ratios):.2f} to {max(ratios):.2f} in {len(rounds)} pairs)", flush=True)
    for count in (2, 4, 8) if unit == "ranks" else ():
        print(count, re.search(r"ranks: .*", statistics(dml, unit, count, JOBS[0]))[0])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
