#!/usr/bin/env python3
"""Races the job-shop example against OR-Tools CP-SAT, each proving optimality.

usage: jobshop.py DML INSTANCE...

Ours is the whole process. CP-SAT's is its solve call alone, with a worker for each core.
"""
import os
import sys
import time
from pathlib import Path
from statistics import geometric_mean

from ortools.sat.python import cp_model

from timing import best_of

EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "jobshop.dml"


def cp_sat(instance: str) -> tuple[float, int]:
    lines = [line for line in Path(instance).read_text().splitlines() if line.strip() and not line.startswith("#")]
    jobs = [list(zip(row[::2], row[1::2])) for row in ([int(word) for word in line.split()] for line in lines[1:])]
    horizon = sum(length for job in jobs for _, length in job)
    model, machines = cp_model.CpModel(), {}
    makespan = model.new_int_var(0, horizon, "")
    for job in jobs:
        starts = [model.new_int_var(0, horizon, "") for _ in job]
        for (machine, length), start, following in zip(job, starts, [*starts[1:], makespan]):
            model.add(start + length <= following)
            machines.setdefault(machine, []).append(model.new_fixed_size_interval_var(start, length, ""))
    for tasks in machines.values():
        model.add_no_overlap(tasks)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = os.cpu_count()
    began = time.perf_counter()
    assert solver.solve(model) == cp_model.OPTIMAL
    return time.perf_counter() - began, solver.value(makespan)


def main(dml: str, *instances: str) -> None:
    ratios = []
    for instance in instances:
        (ours,), (seconds, optimum) = best_of(1, [dml, "run", EXAMPLE, "--", instance]), cp_sat(instance)
        if not ours.output.endswith(f"makespan {optimum} (optimal)\n"):
            sys.exit(f"{instance}: the optimum is {optimum}, and we printed {ours.output!r}")
        ratios.append(ours.seconds / seconds)
        print(f"{Path(instance).name:6} {ours.seconds:6.3f} s  CP-SAT {seconds:6.3f} s  ratio {ratios[-1]:.2f}", flush=True)
    print(f"geometric mean {geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 2 else __doc__)
